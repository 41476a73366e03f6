"""Benchmarks of drmsim against baselines measured in the same run. Start them with `make bench`."""
