"""Printed and user-drawn elements in openEMS."""
