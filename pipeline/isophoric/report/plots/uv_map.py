"""The pattern over the visible disc."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke

from isophoric.radiation.main_region import MainRegion
from isophoric.radiation.metrics import level_db
from isophoric.report.plots.canvas import REQUIRED, axis_for, colour_bar, legend_below
from isophoric.report.wording import amount, model_label, quantity_label
from isophoric.results.result import Model, Result

_HALO = [withStroke(linewidth=2.3, foreground="black")]
_MARK: dict[str, Any] = {"markerfacecolor": "none", "markeredgewidth": 1.5}
SIDELOBE_MARKS = {"sll_db": ("o", "white"), "peak_sll_db": ("^", "#ff9d3c")}


def plot_uv_map(
    result: Result,
    model: str | None = None,
    *,
    floor_db: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The level against (u, v), with M, the samples, the required directions and both SLLs.

    Every model of a result gets the same colour scale, from `floor_db` to 0 dB.
    """
    shown, ax = result.model(model), axis_for(ax, result.name)
    points = min(max(round(16 * result.layout.diameter), 301), 901)
    cosines = np.linspace(-1, 1, points)
    u, v = np.meshgrid(cosines, cosines)
    # The corners repeat the rim, so that smoothing leaves no fringe along the clipped edge.
    beyond = np.maximum(np.hypot(u, v), 1)
    edge = 1 + 1 / (points - 1)
    image = ax.imshow(
        level_db(shown.pattern, result.steer, u / beyond, v / beyond),
        origin="lower",
        extent=(-edge, edge, -edge, edge),
        cmap="viridis",
        vmin=pattern_floor_db(result) if floor_db is None else floor_db,
        vmax=0,
        interpolation="bilinear",
    )
    rim = Circle((0, 0), 1, fill=False, linewidth=0.8, color="black")
    ax.add_patch(rim)
    image.set_clip_path(rim)
    _draw_region(ax, result, rim)
    _mark_directions(ax, result, shown)
    ticks = [-1, -0.5, 0, 0.5, 1]
    ax.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.05), xticks=ticks, yticks=ticks)
    ax.set(xlabel="u = sin θ cos φ", ylabel="v = sin θ sin φ")
    ax.set_title(f"Pattern, {model_label(shown.name)}")
    colour_bar(ax, image, "Relative power (dB)", "min")
    legend_below(ax)
    return ax


def pattern_floor_db(result: Result) -> float:
    """A round level well under the sidelobes and under every required level."""
    levels = [-10 * math.log10(result.layout.count) - 15, -30.0]
    levels += [limit - 5 for name, limit in result.require.limits.items() if limit < 0]
    return max(5 * math.floor(min(levels) / 5), -80)


def sidelobe_uv(model: Model, quantity: str) -> tuple[float, float]:
    return model.figures.sll_uv if quantity == "sll_db" else model.figures.peak_sll_uv


def region_of(result: Result) -> MainRegion:
    """The design's M, with which its baselines are measured too."""
    return MainRegion(result.layout.shape, result.layout.count)


def _draw_region(ax: Axes, result: Result, rim: Circle) -> None:
    lattice, shape = result.layout.lattice, result.layout.shape
    _, samples = lattice.visible_samples(shape, result.steer)
    size = float(np.clip(60 / math.sqrt(len(samples) + 1), 1.0, 4.5))
    ax.plot(*samples.T, ".", color="black", markersize=size, markeredgewidth=0, label="samples")
    outline = lattice.directions(*region_of(result).outline(), result.steer)
    halo = [withStroke(linewidth=2.1, foreground="black")]
    (line,) = ax.plot(*outline, color="white", linewidth=1.4, path_effects=halo, label="edge of M")
    line.set_clip_path(rim)


def _mark_directions(ax: Axes, result: Result, model: Model) -> None:
    ax.plot(result.steer.u, result.steer.v, "+", color="black", mew=0.7, ms=5, label="steering")
    for quantity, (marker, colour) in SIDELOBE_MARKS.items():
        where, level = sidelobe_uv(model, quantity), getattr(model.figures, quantity)
        label = f"{quantity_label(quantity)}: {amount(quantity, level)}"
        ax.plot(
            *where, marker, markersize=9, color=colour, path_effects=_HALO, label=label, **_MARK
        )
    if levels := result.require.levels:
        ax.plot(
            [level.u for level in levels],
            [level.v for level in levels],
            "s",
            markersize=7,
            color=REQUIRED["color"],
            path_effects=[withStroke(linewidth=2.8, foreground="white")],
            label="required direction",
            **_MARK,
        )
