"""Embedded patterns and S from another program or a chamber, served as a solver's runs."""
