"""Difference-set thinned arrays, checked against mutual coupling."""
