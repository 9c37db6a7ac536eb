"""The four figures of merit: one implementation for analytic and full-wave patterns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arrays import FloatArray, decibels
from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.great_circle import Rays
from isophoric.geometry.layout import Layout
from isophoric.geometry.sphere import half_space_quadrature
from isophoric.radiation.element import Pattern
from isophoric.radiation.main_region import MainRegion
from isophoric.radiation.sidelobes import find_sidelobes

SIDELOBE_FIGURES = ("sll_db", "peak_sll_db")
FIGURE_NAMES = (*SIDELOBE_FIGURES, "directivity_db", "beamwidth_deg")


@dataclass(frozen=True)
class Figures:
    """Figures of merit, relative to the steering direction.

    `sll_db` is the paper's: the maximum outside M, NaN where M covers all that is visible.
    `peak_sll_db` is the highest sidelobe, NaN where the pattern has none.
    `directivity_db` counts the upper half-space only; `true_directivity_dbi` the whole sphere.
    """

    sll_db: float
    peak_sll_db: float
    directivity_db: float
    beamwidth_deg: float
    true_directivity_dbi: float
    sll_uv: tuple[float, float]
    peak_sll_uv: tuple[float, float]


def figures_of_merit(
    pattern: Pattern, layout: Layout, steer: Direction = BROADSIDE, region: MainRegion | None = None
) -> Figures:
    """Measure the pattern of `layout`. A baseline passes the `region` of the design beside it."""
    if not pattern.power(steer.u, steer.v) > 0:
        raise InputError("the pattern has a null in the steering direction; steer elsewhere")
    region = region or MainRegion(layout.shape, layout.count)
    outside, peak = find_sidelobes(pattern, layout, steer, region)
    return Figures(
        sll_db=outside.level_db,
        peak_sll_db=peak.level_db,
        directivity_db=directivity_db(pattern, layout, steer),
        beamwidth_deg=beamwidth_deg(pattern, layout, steer),
        true_directivity_dbi=directivity_db(pattern, layout, steer, whole_sphere=True),
        sll_uv=(outside.u, outside.v),
        peak_sll_uv=(peak.u, peak.v),
    )


def level_db(pattern: Pattern, steer: Direction, u: ArrayLike, v: ArrayLike) -> FloatArray:
    """The pattern towards (u, v), relative to the steering direction."""
    return decibels(pattern.power(u, v) / pattern.power(steer.u, steer.v))


def directivity_db(
    pattern: Pattern, layout: Layout, steer: Direction, whole_sphere: bool = False
) -> float:
    """4π P(u0, v0) over the power in the upper half-space (eq. 39), or in the whole sphere."""
    u, v, solid_angle = half_space_quadrature(layout.diameter)
    total = pattern.power(u, v) @ solid_angle
    if whole_sphere:
        total += pattern.power(u, v, below=True) @ solid_angle
    return float(decibels(4 * np.pi * pattern.power(steer.u, steer.v) / total))


def beamwidth_deg(pattern: Pattern, layout: Layout, steer: Direction) -> float:
    """The widest half-power width over the great circles through the beam (eq. 45).

    A cut that stays above half power ends at the horizon.
    """
    cuts = np.linspace(0, np.pi, 36, endpoint=False)
    spacing = cuts[1]
    for _ in range(3):  # a fan beam is widest in a very narrow range of cuts
        rays = Rays.fan(steer, np.append(cuts, cuts + np.pi))
        widths = half_power_angles(pattern, layout, rays).reshape(2, -1).sum(axis=0)
        cuts = cuts[widths.argmax()] + spacing * np.linspace(-1, 1, 21)
        spacing /= 10
    return float(np.degrees(widths.max()))


def half_power_angles(pattern: Pattern, layout: Layout, rays: Rays) -> FloatArray:
    """[N]: how far each ray runs, in radians, until the power first halves or it sets."""
    half, horizon = pattern.power(rays.beam[0], rays.beam[1]) / 2, rays.horizon
    low, step = np.zeros(horizon.size), np.full(horizon.size, 0.1 / max(layout.diameter, 1))
    # March eight steps at a time; on passing the half-power point, shorten the step.
    finest = step[0] / 5000
    while (active := np.flatnonzero(step > finest)).size:
        angle = low[active, None] + step[active, None] * np.arange(1, 9)
        u, v = Rays(rays.beam, rays.headings[active]).directions(angle)
        past = (pattern.power(u, v) < half) | (angle > horizon[active, None])
        found = past.any(axis=1)
        low[active] += step[active] * np.where(found, past.argmax(axis=1), 8)
        step[active[found]] /= 8
    return low + 4 * step
