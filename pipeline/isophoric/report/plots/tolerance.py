"""The spread of the figures of merit under random errors of the sources."""

import numpy as np
from matplotlib.axes import Axes

from isophoric.errors import InputError
from isophoric.radiation.metrics import FIGURE_NAMES
from isophoric.report import facts
from isophoric.report.plots import canvas
from isophoric.results.result import Result


def plot_tolerance(
    result: Result, model: str | None = None, *, quantity: str = "sll_db", ax: Axes | None = None
) -> Axes:
    """The distribution of a figure or a required level over the trials of `model` or of all."""
    levels = [level.quantity for level in result.require.levels]
    quantities = canvas.shown_together(quantity, (*FIGURE_NAMES, *levels))
    models = facts.models_of(result) if model is None else [result.model(model)]
    trials = {m.name: m.tolerance.values for m in models if m.tolerance}
    if not trials:
        raise InputError(f"design {result.name} has no stored tolerance trials for this model")
    ax = canvas.axis_for(ax, result.name)
    for name, values in trials.items():
        for shown in quantities:
            # Undefined trials sort last and are not drawn, so their curve stops short of 100 %.
            ordered = np.sort(values[shown])
            ax.plot(
                np.append(ordered[0], ordered),
                np.linspace(0, 100, ordered.size + 1),
                drawstyle="steps-post",
                **canvas.series_style(name, shown, marked=False),
            )
    canvas.explain_sidelobe_series(ax, quantity, marked=False)
    canvas.draw_requirements(ax, result, quantities, upright=True)
    ax.set_ylim(0, 100)
    ax.locator_params("x", nbins=5)
    return canvas.finish_graph(ax, canvas.panel_heading(quantity), "Trials at or below (%)")
