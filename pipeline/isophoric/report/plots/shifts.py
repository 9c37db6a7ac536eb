"""The figures of merit of every cyclic shift."""

import numpy as np
from matplotlib.axes import Axes

from isophoric.errors import InputError
from isophoric.report import facts
from isophoric.report.plots import canvas
from isophoric.report.wording import quantity_label
from isophoric.results.result import Result

_COLOURS = {"sll_db": canvas.BLUE, "peak_sll_db": canvas.ORANGE}


def plot_shifts(result: Result, *, quantity: str = "sll_db", ax: Axes | None = None) -> Axes:
    """One figure against the shift from the chosen layout, without coupling, beside its bound."""
    quantities = canvas.shown_together(quantity)
    if not result.by_shift:
        raise InputError(f"design {result.name} has no shifts: its layout is no difference set")
    ax = canvas.axis_for(ax, result.name)
    for name in quantities:
        values = result.by_shift[name].ravel()
        ax.plot(
            values,
            "^" if name == "peak_sll_db" else "o",
            markersize=float(np.clip(45 / np.sqrt(values.size), 1.5, 4)),
            markeredgewidth=0,
            color=_COLOURS.get(name, canvas.GREY),
            label=quantity_label(name) if len(quantities) > 1 else None,
        )
        ax.plot(0, values[0], "*", color="black", markersize=9, zorder=3, label="chosen layout")
        if (bound := facts.promise_on(result, name).bound) is not None:
            ax.axhline(bound, label="bound", **canvas.BOUND)
    if result.bounds and "sll_db" in quantities:
        ax.axhline(result.bounds.sll_inf_db, **canvas.SLL_INF)
    canvas.draw_requirements(ax, result, quantities)
    ax.set_ymargin(0.08)
    return canvas.finish_graph(ax, "Cyclic shift, σx Q + σy", canvas.panel_heading(quantity))
