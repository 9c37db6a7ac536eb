"""Where the elements stand."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection

from isophoric.geometry.arrays import FloatArray
from isophoric.geometry.placement import Placement
from isophoric.radiation.beam import Beam
from isophoric.report.plots.canvas import BLUE, GREY, axis_for, legend_below
from isophoric.report.wording import counted
from isophoric.results.result import Result


def plot_layout(result: Result, model: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The occupied and empty sites, and a full-wave model's wires to scale.

    A baseline's name as `model` gives that baseline's layout.
    """
    pattern = result.model(model).pattern
    layout, ax = pattern.layout, axis_for(ax, result.name)
    draw_sites(ax, layout)
    outline = pattern.radiator.outline if isinstance(pattern, Beam) else []
    lines = [at + line for line in outline if np.ptp(line, axis=0).any() for at in layout.positions]
    discs(ax, layout, layout.positions, 0.3 if lines else 0.62).set_facecolor(BLUE)
    ax.plot([], [], "o", color=BLUE, markersize=5, label="element")
    if lines:
        ax.add_collection(LineCollection(lines, color=BLUE, linewidth=1, label="outline, to scale"))
    rows, columns = layout.shape
    ax.set_title(f"{counted(layout.count, 'element')} on {rows} × {columns} sites")
    legend_below(ax)
    return ax


def draw_sites(ax: Axes, layout: Placement) -> None:
    """The empty sites, on axes in wavelengths that hold the whole aperture."""
    empty = np.argwhere(~layout.mask) @ layout.lattice.basis
    if empty.size:
        size = min(3.0, 45 / max(layout.shape))
        ax.plot(*empty.T, ".", color=GREY, markersize=size, label="empty site")
    sites, room = np.vstack([empty, layout.positions]), max(layout.lattice.nearest_spacing, 0.4)
    ax.update_datalim([sites.min(axis=0) - room, sites.max(axis=0) + room])
    ax.margins(0)
    ax.set(xlabel="x (wavelengths)", ylabel="y (wavelengths)")
    ax.set_aspect("equal", adjustable="datalim")


def discs(ax: Axes, layout: Placement, centres: FloatArray, share: float) -> EllipseCollection:
    """Discs that take this share of the spacing, so that they never overlap at any figure size."""
    width = share * layout.lattice.nearest_spacing
    drawn = EllipseCollection(
        width, width, 0, units="xy", offsets=centres, offset_transform=ax.transData
    )
    ax.add_collection(drawn, autolim=False)
    return drawn
