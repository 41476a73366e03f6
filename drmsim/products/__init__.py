"""What a plan, results and a sweep hold. Imports neither Numba nor the schema."""
