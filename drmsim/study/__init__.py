"""Jobs made of pieces: long runs, sweeps and goal solving."""
