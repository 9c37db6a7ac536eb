"""The public plots. Each takes a result, and an optional Matplotlib axis as `ax`."""

from isophoric.report.plots import *  # noqa: F403
from isophoric.report.plots import __all__ as __all__
