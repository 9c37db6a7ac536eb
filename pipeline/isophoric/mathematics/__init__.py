"""Difference sets, lattices, bounds, patterns and figures of merit. No I/O."""
