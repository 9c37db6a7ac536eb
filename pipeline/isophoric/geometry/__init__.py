"""Directions, lattices, sites and layouts, in wavelengths."""
