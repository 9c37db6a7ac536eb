"""What all plots share: the axis, the colours, the legend and the lines of limits."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import offset_copy

from isophoric.errors import InputError
from isophoric.radiation.metrics import FIGURE_NAMES, SIDELOBE_FIGURES
from isophoric.report import facts
from isophoric.report.plots.lettering import verbatim
from isophoric.report.wording import model_label, quantity_heading
from isophoric.results.result import Result

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_MODEL_COLOURS = {"analytic": "#222222", "openems": "#0072b2", "nec2": "#e69f00"}
BLUE, ORANGE, PURPLE, GREY = "#0072b2", "#e69f00", "#cc79a7", "#8a8a8a"
REQUIRED: dict[str, Any] = {"color": "#c1272d", "linewidth": 1.2, "linestyle": "-."}
BOUND: dict[str, Any] = {"color": "#009e73", "linewidth": 1.4, "linestyle": "--"}
SLL_INF: dict[str, Any] = BOUND | {"linestyle": ":", "label": "SLL_INF"}


def axis_for(ax: Axes | None, name: str) -> Axes:
    """The caller's axis, or one on a new pyplot figure, which a notebook shows."""
    if ax is not None:
        return ax
    from matplotlib import pyplot  # files and the page are drawn without its global state

    figure, new = pyplot.subplots(figsize=(6.4, 5.4), layout="constrained")
    name_figure(figure, name)
    return new


def name_figure(figure: Figure, name: str, longest: int = 60) -> Text:
    text, properties = verbatim(name, longest)
    return figure.suptitle(text, fontsize="medium", color="#555555", **properties)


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
    ax.figure.colorbar(colours, cax=ax.inset_axes((1.025, 0, 0.035, 1)), label=label, extend=extend)


def shown_together(quantity: str, known: tuple[str, ...] = FIGURE_NAMES) -> tuple[str, ...]:
    """The quantities of one panel: neither sidelobe level is ever drawn without the other."""
    if quantity not in known:
        raise InputError(f"there is no quantity {quantity!r} to plot; use {', '.join(known)}")
    return SIDELOBE_FIGURES if quantity in SIDELOBE_FIGURES else (quantity,)


def panel_heading(quantity: str) -> str:
    return "Sidelobe level (dB)" if quantity in SIDELOBE_FIGURES else quantity_heading(quantity)


def draw_requirements(
    ax: Axes, result: Result, quantities: tuple[str, ...], upright: bool = False
) -> None:
    for quantity in quantities:
        if (required := facts.promise_on(result, quantity).required) is not None:
            (ax.axvline if upright else ax.axhline)(required, **requirement_style(quantity))


def requirement_style(quantity: str) -> dict[str, Any]:
    if quantity == "peak_sll_db":
        return REQUIRED | {"label": "required peak SLL", "linestyle": ":", "linewidth": 1.6}
    return REQUIRED | {"label": "required"}


def model_style(model: str) -> dict[str, Any]:
    """openEMS's line is wider, so that it shows under NEC-2's where the two agree."""
    width = 1.8 if model == "openems" else 1.1
    return {"color": colour_of(model), "linewidth": width, "label": model_label(model)}


def series_style(model: str, quantity: str, marked: bool = True) -> dict[str, Any]:
    """The peak SLL is told from the SLL outside M by dashes and triangles."""
    style = model_style(model) | {"markersize": 5.5 if model == "openems" else 3.5}
    if quantity == "peak_sll_db":
        # Dashes scale with the line's width, and must be equal to lie on one another.
        dashes = (4 / style["linewidth"], 2.5 / style["linewidth"])
        return style | {
            "dashes": dashes,
            "marker": "^" if marked else "",
            "label": f"_{model} peak",
        }
    return style | {"marker": "o" if marked else ""}


def explain_sidelobe_series(ax: Axes, quantity: str, marked: bool = True) -> None:
    if quantity in SIDELOBE_FIGURES:
        for name, label in zip(
            SIDELOBE_FIGURES, ("solid: SLL outside M", "dashed: peak SLL"), strict=True
        ):
            style = series_style("analytic", name, marked)
            style.update(color=GREY, label=label)
            ax.plot([], [], **style)
