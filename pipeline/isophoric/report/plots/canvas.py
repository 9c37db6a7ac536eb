"""What all plots share: the axis, the colours, the legend and the lines of limits."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from isophoric.errors import InputError
from isophoric.files.result import Result
from isophoric.mathematics.metrics import FIGURE_NAMES
from isophoric.report import digest
from isophoric.report.plots.lettering import verbatim
from isophoric.report.wording import model_label, quantity_heading

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_MODEL_COLOURS = {"analytic": "#222222", "openems": "#0072b2", "nec2": "#e69f00"}
BLUE, ORANGE, PURPLE, GREY = "#0072b2", "#e69f00", "#cc79a7", "#8a8a8a"
REQUIRED: dict[str, Any] = {"color": "#c1272d", "linewidth": 1.2, "linestyle": "-."}
BOUND: dict[str, Any] = {"color": "#009e73", "linewidth": 1.4, "linestyle": "--"}
SIDELOBE_FIGURES = ("sll_db", "peak_sll_db")


def axis_for(ax: Axes | None, name: str) -> Axes:
    """The caller's axis, or one on a new pyplot figure, which a notebook shows."""
    if ax is not None:
        return ax
    from matplotlib import pyplot  # files and the page are drawn without its global state

    figure, new = pyplot.subplots(figsize=(6.4, 5.4), layout="constrained")
    name_figure(figure, name)
    return new


def name_figure(figure: Figure, name: str) -> None:
    text, properties = verbatim(name)
    figure.suptitle(text, fontsize="medium", color="#555555", **properties)


def colour_of(model: str) -> str:
    return _MODEL_COLOURS.get(model, PURPLE)


def legend_below(ax: Axes) -> None:
    """Under the axis, where it hides no data."""
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        below = offset_copy(ax.transAxes, ax.get_figure(), y=-32, units="points")  # type: ignore[arg-type]
        entries = dict(zip(labels, handles, strict=True))
        ax.legend(
            entries.values(),
            entries.keys(),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=2,
            frameon=False,
            fontsize="small",
        )


def finish_graph(ax: Axes, x_label: str, y_label: str) -> Axes:
    ax.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    ax.grid(color="#e3e3e3", linewidth=0.6)
    legend_below(ax)
    return ax


def colour_bar(ax: Axes, colours: ScalarMappable, label: str, extend: str = "neither") -> None:
    ax.figure.colorbar(colours, ax=ax, label=label, extend=extend, fraction=0.05, pad=0.03)


def shown_together(quantity: str, known: tuple[str, ...] = FIGURE_NAMES) -> tuple[str, ...]:
    """The quantities of one panel: neither sidelobe level is ever drawn without the other."""
    if quantity not in known:
        raise InputError(f"there is no quantity {quantity!r} to plot; use {', '.join(known)}")
    return SIDELOBE_FIGURES if quantity in SIDELOBE_FIGURES else (quantity,)


def panel_heading(quantity: str) -> str:
    return (
        "SLL outside M, and peak SLL (dB)"
        if quantity in SIDELOBE_FIGURES
        else quantity_heading(quantity)
    )


def draw_requirements(
    ax: Axes, result: Result, quantities: tuple[str, ...], upright: bool = False
) -> None:
    for quantity in quantities:
        if (required := digest.promise_on(result, quantity).required) is not None:
            (ax.axvline if upright else ax.axhline)(required, **requirement_style(quantity))


def requirement_style(quantity: str) -> dict[str, Any]:
    if quantity == "peak_sll_db":
        return REQUIRED | {"label": "required peak SLL", "linestyle": ":", "linewidth": 1.6}
    return REQUIRED | {"label": "required"}


def series_style(model: str, quantity: str) -> dict[str, Any]:
    """A colour a model; the peak SLL is told from the SLL outside M by dashes and triangles."""
    style = {"color": colour_of(model), "linewidth": 1.2, "markersize": 3.5}
    if quantity == "peak_sll_db":
        label = f"{model_label(model)}, peak SLL"
        return style | {
            "linestyle": "--",
            "marker": "^",
            "markerfacecolor": "white",
            "label": label,
        }
    return style | {"linestyle": "-", "marker": "o", "label": model_label(model)}
