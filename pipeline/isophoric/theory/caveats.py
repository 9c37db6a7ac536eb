"""Warnings for the cases in which one of the paper's bounds is known to fail, or its SLL misleads.

They need no layout. docs/bounds-survey.md says how many failures they cover.
"""

import math

import numpy as np

from isophoric.geometry.arrays import decibels
from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.lattice import Lattice
from isophoric.radiation.element import ISOTROPIC, Pattern, level_below_peak_db
from isophoric.radiation.main_region import MainRegion
from isophoric.theory.bounds import closed_form_bounds, sample_ratio
from isophoric.theory.predictions import MeanPattern, predict

# SLL_SUP allows for the ripple about a level floor. The ripple rides on the mean pattern, so
# a mean that comes this near to the bound leaves too little room.
_RIPPLE_ROOM_DB = 3.0
# The shift with the lowest sidelobes loses about this much of the mean pattern's directivity.
_DIRECTIVITY_ROOM_DB = 0.5
_WEAK_ELEMENT_DB = -1.0
# That shift thins the aperture's edges, which widens the beam in proportion to the samples'
# amplitude.
_WIDENING = 2.0
_LARGE_SHARE = 0.75


def bound_caveats(
    shape: tuple[int, int],
    count: int,
    lattice: Lattice,
    element: Pattern = ISOTROPIC,
    steer: Direction = BROADSIDE,
) -> tuple[str, ...]:
    """Plain sentences, each naming a bound that may not hold for this design, and why."""
    mean = MeanPattern(shape, count, lattice, element, steer)
    warnings = _sidelobe_caveats(mean) + _beam_caveats(mean)
    if (weakness_db := level_below_peak_db(element, steer)) < _WEAK_ELEMENT_DB:
        warnings.append(
            f"D_INF assumes that the element is strongest at the steering direction, but there "
            f"it is {-weakness_db:.1f} dB below its peak."
        )
    return tuple(warnings)


def region_caveats(region: MainRegion, lattice: Lattice, steer: Direction) -> tuple[str, ...]:
    """A warning where so little is left outside M that `sll_db` flatters any layout."""
    cure = "Judge the sidelobes by peak_sll_db."
    if region.covers_all(lattice, steer):
        return (f"sll_db is undefined, because no visible direction lies outside M. {cure}",)
    if (share := region.visible_share(lattice, steer)) > _LARGE_SHARE:
        return (
            f"sll_db says little here: the region M, which it leaves out, covers over "
            f"{min(math.floor(100 * share), 99)} % of the visible disc. {cure}",
        )
    return ()


def _sidelobe_caveats(mean: MeanPattern) -> list[str]:
    shape, lattice, element, steer = mean.shape, mean.lattice, mean.element, mean.steer
    if len(lobes := lattice.grating_lobes(steer)):
        u, v = lobes[element.power(*lobes.T).argmax()].round(2) + 0.0
        return [
            f"A grating lobe is visible at u = {u:g}, v = {v:g}; SLL_SUP and D_INF assume none."
        ]
    bounds = closed_form_bounds(shape, mean.count, lattice, element, steer)
    region = MainRegion(shape, mean.count)
    if region.covers_all(lattice, steer):
        return ["The region M covers all that is visible, so SLL_INF and SLL_SUP bound nothing."]
    warnings = []
    if (highest_db := _highest_outside_db(mean, region)) > bounds.sll_sup_db - _RIPPLE_ROOM_DB:
        warnings.append(
            f"SLL_SUP ({bounds.sll_sup_db:.1f} dB) may fail: it neglects the filled aperture's "
            f"own lobes outside the region M, and with them the mean over all shifts reaches "
            f"{highest_db:.1f} dB."
        )
    _, samples = lattice.visible_samples(shape, steer)
    outside = samples[~region.contains(*lattice.phases(samples[:, 0], samples[:, 1], steer))]
    epsilon = element.power(*outside.T).max(initial=0) / element.power(steer.u, steer.v)
    # The ripple lifts `sll_db` above the samples outside M, so a small deficit does no harm.
    if (
        decibels(epsilon * sample_ratio(shape, mean.count))
        < bounds.sll_inf_db - _RIPPLE_ROOM_DB / 2
    ):
        warnings.append(
            "SLL_INF may fail: the highest pattern samples lie in the region M, which sll_db "
            "leaves out."
        )
    return warnings


def _highest_outside_db(mean: MeanPattern, region: MainRegion) -> float:
    """The mean pattern's highest visible point outside M, at four points a lobe."""
    lattice, steer = mean.lattice, mean.steer
    # In phase, the grid runs exactly along the filled aperture's rows of sidelobes.
    lengths = np.hypot(*lattice.basis.T) * (1 + math.hypot(steer.u, steer.v))
    axes = [
        np.arange(-(reach := math.ceil(4 * side * length)), reach + 1) * np.pi / (2 * side)
        for side, length in zip(mean.shape, lengths, strict=True)
    ]
    chi, psi = np.meshgrid(*axes, sparse=True)
    u, v = lattice.directions(chi, psi, steer)
    counted = (u**2 + v**2 <= 1) & ~region.contains(chi, psi)
    highest = mean.power(u[counted], v[counted]).max(initial=0)
    return float(decibels(highest / mean.power(steer.u, steer.v)))


def _beam_caveats(mean: MeanPattern) -> list[str]:
    design = mean.shape, mean.count, mean.lattice, mean.element, mean.steer
    bounds, predicted = closed_form_bounds(*design), predict(*design)
    warnings = []
    if predicted.directivity_db < bounds.directivity_inf_db + _DIRECTIVITY_ROOM_DB:
        warnings.append(
            f"D_INF ({bounds.directivity_inf_db:.1f} dB) may fail: the mean over all shifts has a "
            f"directivity of only {predicted.directivity_db:.1f} dB."
        )
    widening = 1 + _WIDENING * math.sqrt(sample_ratio(mean.shape, mean.count))
    if predicted.beamwidth_deg * widening > bounds.beamwidth_sup_deg:
        warnings.append(
            f"BW_SUP ({bounds.beamwidth_sup_deg:.1f}°) may fail: it assumes a round beam, which an "
            f"oblong or small projected aperture does not give. The filled aperture's widest cut "
            f"is {predicted.beamwidth_deg:.1f}°, and thinning can widen it."
        )
    return warnings
