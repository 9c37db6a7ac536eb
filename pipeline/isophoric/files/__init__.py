"""The HDF5 store, and one module for each outside format."""
