"""Set a pattern beside the requirements and the bounds, keeping *met* and *certified* apart."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.radiation.element import Pattern
from isophoric.radiation.metrics import FIGURE_NAMES, Figures, level_db
from isophoric.theory.bounds import closed_form_bounds, sample_level_db
from isophoric.verdicts.requirements import Requirements, margin, satisfies

# Eq. 24 is an equality, which the ideal pattern must not fail by the last digit.
_BOUND_SLACK = 1e-3


@dataclass(frozen=True)
class Verdict:
    """One quantity of one pattern. A property is None where it has nothing to compare with.

    `certified` means that the bound alone meets the requirement, and that the pattern
    without coupling keeps that bound.
    """

    quantity: str
    value: float
    required: float | None
    bound: float | None
    certified: bool

    @property
    def met(self) -> bool | None:
        if self.required is None:
            return None
        return satisfies(self.quantity, self.value, self.required)

    @property
    def margin(self) -> float | None:
        return None if self.required is None else margin(self.quantity, self.value, self.required)

    @property
    def bound_holds(self) -> bool | None:
        if self.bound is None or math.isnan(self.value):
            return None
        return _keeps(self.quantity, self.value, self.bound)


def measure(
    pattern: Pattern, figures: Figures, steer: Direction, require: Requirements
) -> dict[str, float]:
    """The four figures and each required direction's level, by quantity."""
    return {name: getattr(figures, name) for name in FIGURE_NAMES} | {
        level.quantity: float(level_db(pattern, steer, level.u, level.v))
        for level in require.levels
    }


def bounds_by_quantity(
    shape: tuple[int, int],
    count: int,
    lattice: Lattice,
    element: Pattern,
    steer: Direction,
    require: Requirements,
) -> dict[str, float]:
    """What the closed forms promise for a difference set, by quantity."""
    bounds = closed_form_bounds(shape, count, lattice, element, steer)
    promised = {
        "sll_db": bounds.sll_sup_db,
        "directivity_db": bounds.directivity_inf_db,
        "beamwidth_deg": bounds.beamwidth_sup_deg,
    }
    for level in require.levels:
        fixed = sample_level_db(shape, count, lattice, element, steer, level.u, level.v)
        if fixed is not None:
            promised[level.quantity] = fixed
    return promised


def judge(
    values: Mapping[str, float],
    analytic: Mapping[str, float],
    promised: Mapping[str, float],
    require: Requirements,
) -> tuple[Verdict, ...]:
    """A verdict for each of `values`; `analytic` are the same quantities without coupling."""
    verdicts = []
    for quantity, value in values.items():
        required, bound = require.limits.get(quantity), promised.get(quantity)
        certified = (
            required is not None
            and bound is not None
            and satisfies(quantity, bound, required)
            and _keeps(quantity, analytic[quantity], bound)
        )
        verdicts.append(Verdict(quantity, value, required, bound, certified))
    return tuple(verdicts)


def _keeps(quantity: str, value: float, bound: float) -> bool:
    return margin(quantity, value, bound) >= -_BOUND_SLACK
