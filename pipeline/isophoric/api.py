"""The public names, gathered from the rooms that own them. Import them from `isophoric`."""

from isophoric.errors import InputError, IsophoricError, SolverError
from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.pattern import AnalyticPattern
from isophoric.results.reader import open_result
from isophoric.scripting import difference_set, element_pattern, figures_by_skew, run_design
from isophoric.sets.difference_set import autocorrelation
from isophoric.study.shipped import SNAKEFILE
from isophoric.theory.bounds import closed_form_bounds
from isophoric.theory.interpolation import (
    estimate_pattern,
    interpolate_pattern,
    predict_samples,
)
from isophoric.verdicts.tolerance import Errors
