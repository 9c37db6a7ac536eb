"""Figures of merit of many layouts at once, for screening."""
