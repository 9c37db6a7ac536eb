"""Patterns, far fields and figures of merit."""
