"""Thin any aperture by swapping elements; docs/thinning.md describes the method."""
