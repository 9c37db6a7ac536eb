"""Which plots apply to a result, and the panels that make up each finished figure."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from isophoric.report import facts
from isophoric.report.plots.band import plot_band
from isophoric.report.plots.coupling import plot_coupling
from isophoric.report.plots.cuts import cuts_of, plot_cuts
from isophoric.report.plots.embedded import plot_embedded
from isophoric.report.plots.layout import plot_layout
from isophoric.report.plots.scan import plot_scan
from isophoric.report.plots.shifts import plot_shifts
from isophoric.report.plots.sweep import plot_sweep
from isophoric.report.plots.tolerance import plot_tolerance
from isophoric.report.plots.uv_map import plot_uv_map
from isophoric.report.plots.vswr import plot_vswr
from isophoric.results.result import Result

PLOT_NAMES = (
    *("layout", "uv_map", "cuts", "shifts", "embedded"),
    *("coupling", "vswr", "band", "scan", "tolerance"),
)
# The first panel holds the peak SLL as well.
_QUANTITIES = ("sll_db", "directivity_db", "beamwidth_deg")
_MOST_LEVEL_PANELS = 3
_GRAPH_INCHES = (3.3, 2.5)
_PANEL_INCHES = {
    "uv_map": (3.05, 3.05),
    "coupling": (3.05, 3.05),
    "cuts": (4.8, 2.1),
    "band": (4.4, 2.6),
    "embedded": (2.45, 2.4),
}

Panel = Callable[..., Axes]


@dataclass(frozen=True)
class Sheet:
    """One figure. `model` is None where it shows no model, or all of them together."""

    plot: str
    model: str | None
    title: str
    panels: Sequence[Panel]
    panel_inches: tuple[float, float]


def sheets_of(result: Result) -> list[Sheet]:
    """Every figure that applies, in the order of `PLOT_NAMES`. Nothing is drawn yet."""
    sizes = _PANEL_INCHES | dict.fromkeys(("layout", "vswr"), _aperture_inches(result))
    return [
        Sheet(plot, model, result.name, panels, sizes.get(plot, _GRAPH_INCHES))
        for plot, model, panels in _contents(result)
    ]


def sweep_sheet(base: str, members: Sequence[Result], key: str) -> Sheet:
    return Sheet(
        "sweep", None, base, _by_quantity(partial(plot_sweep, members, key)), _GRAPH_INCHES
    )


def _contents(result: Result) -> Iterator[tuple[str, str | None, Sequence[Panel]]]:
    models, solvers = facts.models_of(result), facts.solvers_of(result)
    with_ports = [model.name for model in solvers if model.embedded]
    yield "layout", None, [partial(plot_layout, result)]
    for model in models:
        yield "uv_map", model.name, [partial(plot_uv_map, result, model.name)]
    yield "cuts", None, [partial(plot_cuts, result, cut=cut) for cut in cuts_of(result)]
    if result.by_shift:
        yield "shifts", None, _by_quantity(partial(plot_shifts, result))
    for name in with_ports:
        yield "embedded", name, [partial(plot_embedded, result, name, phi_deg=p) for p in (0, 90)]
    for name in with_ports:
        yield "coupling", name, [partial(plot_coupling, result, name)]
    for model in solvers:
        yield "vswr", model.name, [partial(plot_vswr, result, model.name)]
    for model in solvers:
        if len(model.embedded) > 1:
            yield "band", model.name, [partial(plot_band, result, model.name)]
    if any(model.scan for model in models):
        match = ["worst_vswr"] if any(model.scan for model in solvers) else []
        yield "scan", None, _by_quantity(partial(plot_scan, result), match)
    if any(model.tolerance for model in models):
        levels = [level.quantity for level in result.require.levels[:_MOST_LEVEL_PANELS]]
        yield "tolerance", None, _by_quantity(partial(plot_tolerance, result), levels)


def _aperture_inches(result: Result) -> tuple[float, float]:
    layout = result.layout
    width, height = np.abs(layout.lattice.basis).T @ (np.array(layout.shape) - 1) + 1
    return 4.6, float(np.clip(4.6 * height / width, 1.8, 5.2))


def _by_quantity(plot: Panel, more: Iterable[str] = ()) -> list[Panel]:
    return [partial(plot, quantity=quantity) for quantity in (*_QUANTITIES, *more)]
