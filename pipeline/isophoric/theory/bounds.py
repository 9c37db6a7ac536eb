"""The paper's closed-form bounds (eqs. 24, 27, 37, 42, 47). They need no layout."""

import math
from dataclasses import dataclass

import numpy as np

from isophoric.errors import InputError
from isophoric.geometry.arguments import refuse_unless_size
from isophoric.geometry.arrays import IntArray, decibels
from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.lattice import Lattice, refuse_unless_lattice
from isophoric.radiation.element import ISOTROPIC, Pattern, refuse_unless_steered_element

# In sample spacings. The pattern is steep between samples: this miss can be worth 0.001 dB.
_ON_SAMPLE = 1e-5
BOUND_NAMES = {"sll_db": "SLL_SUP", "directivity_db": "D_INF", "beamwidth_deg": "BW_SUP"}


@dataclass(frozen=True)
class Bounds:
    """A difference set's closed-form bounds.

    Attributes:
        sll_inf_db: SLL_INF, the least `sll_db` (eq. 27).
        sll_sup_db: SLL_SUP, the greatest `sll_db` of the best cyclic shift (eq. 37).
        directivity_inf_db: D_INF, the least `directivity_db` (eq. 42).
        beamwidth_sup_deg: BW_SUP, the greatest `beamwidth_deg` (eq. 47).
    """

    sll_inf_db: float
    sll_sup_db: float
    directivity_inf_db: float
    beamwidth_sup_deg: float


def sample_ratio(shape: tuple[int, int], count: int) -> float:
    """(H − γ) / H²: every sample of the array factor against its peak (eqs. 23, 24)."""
    sites = shape[0] * shape[1]
    return (sites - count) / (count * (sites - 1))


def sample_counts(shape: tuple[int, int]) -> IntArray:
    """The samples in a turn of χ and of ψ; 0 across a line, where any phase is as good (eq. 44)."""
    return np.where(np.equal(shape, 1), 0, shape)


def ripple_factor(sites: int) -> float:
    """SLL_SUP over SLL_INF, as a ratio of powers (eq. 37)."""
    return 0.5 + 1.5 * math.log10(sites)


def closed_form_bounds(
    shape: tuple[int, int],
    count: int,
    lattice: Lattice,
    element: Pattern = ISOTROPIC,
    steer: Direction = BROADSIDE,
) -> Bounds:
    """The bounds of every difference set of `shape` (P, Q) with `count` elements."""
    refuse_unless_size(shape, count)
    refuse_unless_lattice(lattice)
    refuse_unless_steered_element(element, steer)
    sites = shape[0] * shape[1]
    if not 1 < count < sites - 1 or count * (count - 1) % (sites - 1):
        raise InputError(
            f"no {shape[0]}x{shape[1]} difference set has {count} elements, so no bound applies; "
            "`isophoric sets` lists the sizes"
        )
    gamma = count * (count - 1) / (sites - 1)
    _, samples = lattice.visible_samples(shape, steer)
    towards_beam = element.power(steer.u, steer.v)
    epsilon = element.power(*samples.T).max() / towards_beam if samples.size else 1.0  # eq. 28
    sll_inf = epsilon * sample_ratio(shape, count)
    # The beamwidth of a square aperture of equal projected area; see docs/conventions.md.
    theta_bar = min(0.886 / math.sqrt(sites * abs(lattice.nu) * steer.cos_theta), math.pi / 2)
    directivity = 2 * count**2 / (gamma * (sites * (1 - math.cos(theta_bar)) - 1) + count)
    return Bounds(
        sll_inf_db=float(decibels(sll_inf)),
        sll_sup_db=float(decibels(sll_inf * ripple_factor(sites))),
        directivity_inf_db=float(decibels(directivity)),
        beamwidth_sup_deg=math.degrees(0.886 * math.sqrt(4 * math.pi / directivity)),
    )


def sample_level_db(
    shape: tuple[int, int],
    count: int,
    lattice: Lattice,
    element: Pattern,
    steer: Direction,
    u: float,
    v: float,
) -> float | None:
    """The level that eq. 24 fixes towards (u, v), or None if no sample lies there (eq. 44)."""
    index = np.array(lattice.phases(u, v, steer)) * sample_counts(shape) / (2 * np.pi)
    nearest = np.rint(index)
    if np.abs(index - nearest).max() > _ON_SAMPLE:
        return None
    ratio = sample_ratio(shape, count) if (nearest % shape).any() else 1.0
    return float(decibels(ratio * element.power(u, v) / element.power(steer.u, steer.v)))
