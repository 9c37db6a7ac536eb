"""The public names, gathered from the rooms that own them. Import them from `isophoric`."""

from isophoric.edge.notebook import difference_set, element_pattern, figures_by_skew, run_design
from isophoric.edge.shipped import SNAKEFILE
from isophoric.errors import InputError, IsophoricError, SolverError
from isophoric.files.result_reader import open_result
from isophoric.mathematics.bounds import closed_form_bounds
from isophoric.mathematics.difference_set import autocorrelation
from isophoric.mathematics.direction import Direction
from isophoric.mathematics.interpolation import (
    estimate_pattern,
    interpolate_pattern,
    predict_samples,
)
from isophoric.mathematics.lattice import Lattice
from isophoric.mathematics.layout import Layout
from isophoric.mathematics.pattern import AnalyticPattern
from isophoric.mathematics.tolerance import Errors
