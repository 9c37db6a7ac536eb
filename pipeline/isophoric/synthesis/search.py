"""Pick a layout among the difference sets of one size (the paper's step 4, and beyond it)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isophoric.errors import InputError
from isophoric.mathematics.arrays import BoolArray
from isophoric.mathematics.batch import Aperture
from isophoric.mathematics.difference_set import DifferenceSet
from isophoric.mathematics.element import refuse_null
from isophoric.mathematics.lattice import Lattice
from isophoric.mathematics.layout import Layout
from isophoric.mathematics.metrics import Figures, figures_of_merit
from isophoric.mathematics.pattern import AnalyticPattern
from isophoric.mathematics.verdicts import measure
from isophoric.synthesis.problem import Problem
from isophoric.synthesis.ranking import missed
from isophoric.synthesis.screening import Screen


@dataclass(frozen=True, eq=False)
class Found:
    """A search's winner: a cyclic shift of `generator`, with its figures without coupling."""

    layout: Layout
    generator: DifferenceSet
    figures: Figures
    meets: bool
    notes: tuple[str, ...]


def search(
    problem: Problem,
    generators: tuple[DifferenceSet, ...],
    lattice: Lattice,
    progress: Callable[[str], None] | None = None,
) -> Found:
    """The best layout by `problem.search`; if none meets the requirements, the nearest."""
    refuse_null(problem.element, problem.steer)
    first = generators[0]
    scores: dict[bytes, tuple[Figures, dict[str, float]]] = {}

    def score(mask: BoolArray) -> tuple[Figures, dict[str, float]]:
        if (key := mask.tobytes()) not in scores:
            layout = Layout(mask, lattice)
            pattern = AnalyticPattern(layout, problem.element, problem.steer)
            figures = figures_of_merit(pattern, layout, problem.steer)
            scores[key] = figures, measure(pattern, figures, problem.steer, problem.require)
        return scores[key]

    if problem.search.method == "none":
        mask, note = first.mask, "The set is used as it is, without a search."
    elif problem.search.method == "shifts":
        aperture = Aperture(first.shape, first.count, lattice, problem.element, problem.steer)
        screen = Screen(aperture, problem.require, problem.search.objective, lambda m: score(m)[1])
        screen.offer(first.mask[None], np.zeros(1, int))
        mask = screen.best[0].mask
        note = f"The best of {screen.screened:,} cyclic shifts is {screen.best[0].shift}."
    else:
        raise InputError(f"unknown search method {problem.search.method!r}")
    figures, values = score(mask)
    return Found(
        Layout(mask, lattice), first, figures, not missed(values, problem.require), (note,)
    )
