"""Every figure that a model can compute of a driven array, by quantity."""

import math
from collections.abc import Iterable

from isophoric.geometry.arrays import FloatArray, by_column
from isophoric.radiation.beam import Beam
from isophoric.radiation.main_region import MainRegion
from isophoric.radiation.metrics import FIGURE_NAMES, Figures, NullError, figures_of_merit
from isophoric.radiation.pattern import AnalyticPattern
from isophoric.radiation.polarisation import CIRCULAR
from isophoric.verdicts.requirements import Requirements
from isophoric.verdicts.verdict import measure

Driven = AnalyticPattern | Beam


def figures_of(pattern: Driven, region: MainRegion | None) -> Figures:
    """With that M, which for a baseline is not its own."""
    if region == MainRegion.of(pattern.layout):
        return pattern.figures
    return figures_of_merit(pattern, pattern.layout, pattern.steer, region)


def values_of(
    pattern: Driven, require: Requirements, region: MainRegion | None
) -> dict[str, float]:
    """The figures of merit, the required levels and the ports' figures.

    What the model cannot compute is left out, and what is relative to a null is NaN.
    """
    try:
        figures = figures_of(pattern, region)
        values = measure(pattern, figures, pattern.steer, require)
        values["true_directivity_dbi"] = figures.true_directivity_dbi
    except NullError:
        names = (*FIGURE_NAMES, *(x.quantity for x in require.levels), "true_directivity_dbi")
        values = dict.fromkeys(names, math.nan)
    if not pattern.layout.has_lattice:
        del values["sll_db"]
    return values | (pattern.port_figures if isinstance(pattern, Beam) else {})


def field_figures(pattern: Driven) -> dict[str, float]:
    """Cross-polarisation, and the axial and front-to-back ratios where they mean something."""
    if not isinstance(pattern, Beam):
        return {}
    applies = {
        "cross_polarisation_db": True,
        "axial_ratio_db": pattern.radiator.polarisation in CIRCULAR,
        "front_to_back_db": not pattern.far_field.grid.over_ground,
    }
    names = [name for name in applies if applies[name]]
    try:
        return {name: getattr(pattern, name) for name in names}
    except NullError:
        return dict.fromkeys(names, math.nan)


def figures_over(
    patterns: Iterable[Driven], require: Requirements, region: MainRegion | None
) -> dict[str, FloatArray]:
    """`values_of` and `field_figures` of N patterns, each as [N]."""
    return by_column([values_of(one, require, region) | field_figures(one) for one in patterns])
