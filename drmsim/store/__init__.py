"""Read and write drmsim's HDF5 files, and keep the finished pieces of long jobs."""
