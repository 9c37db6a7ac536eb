"""Figures of merit, bounds and match against the steering angle."""

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arguments import finite_reals
from isophoric.geometry.arrays import FloatArray, by_column
from isophoric.geometry.direction import Direction
from isophoric.geometry.placement import Placement
from isophoric.radiation.beam import Beam
from isophoric.radiation.element import Pattern
from isophoric.radiation.metrics import FIGURE_NAMES, figures_of_merit
from isophoric.sets.difference_set import is_difference_set
from isophoric.verdicts.requirements import Requirements, satisfies
from isophoric.verdicts.verdict import bounds_by_quantity


@dataclass(frozen=True, eq=False)
class Scan:
    """Each array is [theta]. `values` holds the four figures, and `worst_vswr` with coupling.

    `bounds` holds the closed-form bound of each figure that has one, at each angle.
    `requirement_fails_deg` and `bound_fails_deg` give, for each figure that has a requirement
    or a bound, the scanned angle nearest to broadside at which it fails; NaN if none does.
    """

    theta_deg: FloatArray
    phi_deg: float
    values: dict[str, FloatArray]
    bounds: dict[str, FloatArray]
    requirement_fails_deg: dict[str, float]
    bound_fails_deg: dict[str, float]


def scan(
    steered: Callable[[Direction], Pattern],
    layout: Placement,
    element: Pattern,
    require: Requirements,
    theta_deg: ArrayLike | Iterator[float] | Set[float],
    phi_deg: float,
) -> Scan:
    """Steer through `theta_deg`. Required levels, which belong to one steering, are left out."""
    angles = list(theta_deg) if isinstance(theta_deg, Iterator | Set) else theta_deg
    theta = np.unique(finite_reals(angles, "theta_deg must be angles, such as [0, 15, 30]"))
    require = replace(require, levels=())
    if not theta.size:
        raise InputError("theta_deg is empty; give the angles to scan")
    measured, promised = [], []
    for steer in [Direction(angle, phi_deg) for angle in theta]:
        pattern = steered(steer)
        figures = figures_of_merit(pattern, layout, steer)
        measured.append({name: getattr(figures, name) for name in FIGURE_NAMES})
        if isinstance(pattern, Beam):
            measured[-1]["worst_vswr"] = np.nanmax(pattern.active_vswr)
        if is_difference_set(layout.mask):
            case = (layout.shape, layout.count, layout.lattice, element, steer)
            promised.append(bounds_by_quantity(*case, require))
    values, bounds = by_column(measured), by_column(promised)

    def nearest(failed: list[bool]) -> float:
        return float(min(theta[failed], key=abs, default=np.nan))

    def first_miss(name: str, limit: float) -> float:
        return nearest([not satisfies(name, value, limit) for value in values[name]])

    def first_break(name: str) -> float:
        pairs = zip(values[name], bounds[name], strict=True)
        return nearest([not (np.isnan(value) or satisfies(name, value, x)) for value, x in pairs])

    return Scan(
        theta_deg=theta,
        phi_deg=float(phi_deg),
        values=values,
        bounds=bounds,
        requirement_fails_deg={name: first_miss(name, x) for name, x in require.limits.items()},
        bound_fails_deg={name: first_break(name) for name in bounds},
    )
