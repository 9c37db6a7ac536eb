"""A method of moments with a few modes an element."""
