"""Numba kernels: arrays and floats in, arrays out."""
