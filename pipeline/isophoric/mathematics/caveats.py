"""Warnings for the cases in which one of the paper's bounds is known to fail."""

from isophoric.mathematics.bounds import closed_form_bounds
from isophoric.mathematics.direction import BROADSIDE, Direction
from isophoric.mathematics.element import ISOTROPIC, Pattern, level_below_peak_db
from isophoric.mathematics.lattice import Lattice
from isophoric.mathematics.predictions import predict


def bound_caveats(
    shape: tuple[int, int],
    count: int,
    lattice: Lattice,
    element: Pattern = ISOTROPIC,
    steer: Direction = BROADSIDE,
) -> tuple[str, ...]:
    """Plain sentences, each on a bound that may not hold for this design."""
    warnings = []
    if lattice.grating_lobes(steer).size:
        warnings.append("A grating lobe is visible, so SLL_SUP and D_INF do not apply.")
    bounds = closed_form_bounds(shape, count, lattice, element, steer)
    if predict(shape, count, lattice, element, steer).beamwidth_deg > bounds.beamwidth_sup_deg:
        warnings.append("The projected aperture is oblong, and BW_SUP assumes a round beam.")
    if level_below_peak_db(element, steer) < -1:
        warnings.append("The element is not strongest at the steering, which D_INF assumes.")
    return tuple(warnings)
