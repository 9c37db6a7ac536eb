"""`Result` and its HDF5 file."""
