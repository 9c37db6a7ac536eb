"""NEC-2, the method of moments, through PyNEC."""
