"""The best cyclic shift's figures of merit against the lattice's skew (the paper's Fig. 7)."""

from dataclasses import asdict

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arguments import finite_reals
from isophoric.geometry.arrays import FloatArray, by_column
from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.lattice import Lattice, refuse_unless_lattice
from isophoric.radiation.element import ISOTROPIC, Pattern, refuse_unless_steered_element
from isophoric.radiation.metrics import FIGURE_NAMES
from isophoric.sets.difference_set import DifferenceSet
from isophoric.synthesis.problem import Problem
from isophoric.synthesis.search import search
from isophoric.theory.bounds import closed_form_bounds


def figures_by_skew(
    generator: DifferenceSet,
    lattice: Lattice,
    d2x: ArrayLike,
    element: Pattern = ISOTROPIC,
    steer: Direction = BROADSIDE,
) -> dict[str, FloatArray]:
    """Each of `FIGURE_NAMES` and each field of `Bounds` as [N], for the N values of `d2x`.

    Each value, in wavelengths, replaces the x of the lattice's d2. The shift with the lowest
    `sll_db` is found anew on each lattice.
    """
    refuse_unless_lattice(lattice)
    refuse_unless_steered_element(element, steer)
    refusal = "d2x must be a list of one or more lengths, in wavelengths"
    skews = np.atleast_1d(finite_reals(d2x, refusal))
    if skews.ndim != 1 or not skews.size:
        raise InputError(refusal)
    rows = []
    for skewed in [Lattice(lattice.d1, (x, lattice.d2[1])) for x in skews]:
        best = search(Problem(element, steer), (generator,), skewed).figures
        bounds = closed_form_bounds(generator.shape, generator.count, skewed, element, steer)
        rows.append({name: getattr(best, name) for name in FIGURE_NAMES} | asdict(bounds))
    return by_column(rows)
