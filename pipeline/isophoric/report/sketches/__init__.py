"""The page's own pictures, as data that `templates/sketches.html` prints as SVG.

They need no Matplotlib, take milliseconds, and keep their lettering legible at any width.
"""
