"""Difference sets and their constructions."""
