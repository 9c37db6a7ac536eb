"""The figures of merit against the steering angle."""

import numpy as np
from matplotlib.axes import Axes

from isophoric.errors import InputError
from isophoric.geometry.arrays import FloatArray
from isophoric.radiation.metrics import FIGURE_NAMES
from isophoric.report import facts
from isophoric.report.plots import canvas
from isophoric.report.wording import model_label, number
from isophoric.results.result import Result

_HIGHEST_VSWR = 10.0


def plot_scan(
    result: Result, model: str | None = None, *, quantity: str = "sll_db", ax: Axes | None = None
) -> Axes:
    """A figure of merit, or `worst_vswr`, over the stored scan of `model` or of every model."""
    quantities = canvas.shown_together(quantity, (*FIGURE_NAMES, "worst_vswr"))
    models = facts.models_of(result) if model is None else [result.model(model)]
    scans = {m.name: m.scan for m in models if m.scan and quantity in m.scan.values}
    if not scans:
        raise InputError(f"design {result.name} has no stored scan of {quantity} for this model")
    ax = canvas.axis_for(ax, result.name)
    for name, scan in scans.items():
        for shown in quantities:
            values, style = scan.values[shown], canvas.series_style(name, shown)
            if shown == "worst_vswr":
                _mark_off_scale(ax, scan.theta_deg[values > _HIGHEST_VSWR], name)
                values = np.where(values > _HIGHEST_VSWR, np.nan, values)
            ax.plot(scan.theta_deg, values, **style)
    scan = next(iter(scans.values()))
    for shown in quantities:
        if shown in scan.bounds:
            ax.plot(scan.theta_deg, scan.bounds[shown], label="bound", **canvas.BOUND)
    canvas.explain_sidelobe_series(ax, quantity)
    canvas.draw_requirements(ax, result, quantities)
    if quantity == "worst_vswr":
        ax.set_ylim(1, max(ax.get_ylim()[1], 2))
    x_label = f"Steering angle θ (°), at φ = {number(scan.phi_deg, 'g')}°"
    return canvas.finish_graph(ax, x_label, canvas.panel_heading(quantity))


def _mark_off_scale(ax: Axes, theta_deg: FloatArray, model: str) -> None:
    if theta_deg.size:
        label = f"{model_label(model)}, VSWR above {_HIGHEST_VSWR:g}"
        height = np.full(theta_deg.size, _HIGHEST_VSWR)
        size = 2 * canvas.series_style(model, "worst_vswr")["markersize"]
        ax.plot(theta_deg, height, "X", color=canvas.colour_of(model), ms=size, mew=0, label=label)
