"""Kernels that place planets on their orbits and count those that can be detected."""
