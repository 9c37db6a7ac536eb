"""Constructions of difference sets in abelian groups, one module a family."""
