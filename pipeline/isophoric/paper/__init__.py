"""Everything that redraws the paper."""
