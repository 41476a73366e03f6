"""The data classes for plans, results and sweeps. They import neither Numba nor pydantic."""
