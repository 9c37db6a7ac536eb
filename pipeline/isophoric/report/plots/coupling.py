"""The S-matrix as a picture."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from isophoric.errors import InputError
from isophoric.geometry.arrays import decibels
from isophoric.report.plots import canvas
from isophoric.report.wording import model_label, number
from isophoric.results.result import Result

_FLOOR_DB = -60


def plot_coupling(
    result: Result,
    model: str | None = None,
    *,
    frequency_hz: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """|S| in dB between every two ports, numbered from 1, element by element."""
    array, name = result.array(model, frequency_hz), result.model(model).name
    if not array.knows_s:
        raise InputError(f"design {result.name} has no S-matrix; import S with the patterns")
    ax, level = canvas.axis_for(ax, result.name), decibels(np.abs(array.s) ** 2)
    end = len(level) + 0.5
    image = ax.imshow(
        level,
        cmap="magma",
        vmin=_FLOOR_DB,
        vmax=0,
        extent=(0.5, end, end, 0.5),
        interpolation="none",
    )
    title = f"Coupling, {model_label(name)}"
    if len(level) > 1:
        strongest = level[~np.eye(len(level), dtype=bool)].max()
        title += f": strongest {number(strongest, '.1f')} dB"
    ax.set(xlabel="Driven port", ylabel="Receiving port", title=title)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    canvas.colour_bar(ax, image, f"|S| in {array.radiator.port_ohm:g} Ω (dB)", "min")
    return ax
