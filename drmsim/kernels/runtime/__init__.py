"""Compiling and caching kernels, and Numba's threads. There is no astronomy here."""
