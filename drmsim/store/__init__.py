"""The HDF5 formats, atomic writes and the saved pieces of long jobs."""
