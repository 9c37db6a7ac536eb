"""The ports' reflection against frequency."""

from dataclasses import replace
from itertools import repeat

import numpy as np
from matplotlib.axes import Axes

from isophoric.errors import InputError
from isophoric.formats.quantities import frequency_unit
from isophoric.geometry.arrays import ComplexArray, decibels
from isophoric.radiation.beam import Beam
from isophoric.radiation.embedded import EmbeddedArray
from isophoric.radiation.far_field import Grid
from isophoric.report.plots import canvas
from isophoric.report.wording import model_label
from isophoric.results.result import Result

_VSWR_2_DB = 20 * np.log10(1 / 3)


def plot_band(result: Result, model: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The active reflection, with the beam held on the steering direction, and the passive one."""
    shown = result.model(model)
    if len(shown.embedded) < 2 or not isinstance(beam := shown.pattern, Beam):
        raise InputError(
            f"model {shown.name} of design {result.name} has no band; it needs a full-wave model "
            "with `ports: each` and several frequencies"
        )
    ax, hertz = canvas.axis_for(ax, result.name), np.array(sorted(shown.embedded))
    arrays = [shown.embedded[frequency] for frequency in hertz]
    active = decibels(np.abs([_active_reflection(array) for array in arrays]) ** 2)
    passive = decibels(np.abs([array.s.diagonal() for array in arrays]) ** 2)
    scale, unit = frequency_unit(hertz[-1])
    x, best, worst = hertz / scale, active.min(axis=1), active.max(axis=1)
    ax.fill_between(x, best, worst, color=canvas.BLUE, alpha=0.15, lw=0, label="active, all ports")
    ax.plot(x, worst, "o-", color=canvas.BLUE, markersize=4, label="active, worst port")
    median = np.median(active, axis=1)
    ax.plot(x, median, ".--", color=canvas.BLUE, linewidth=1, label="active, median port")
    label = f"passive |Snn| in {beam.radiator.port_ohm:g} Ω, worst port"
    ax.plot(x, passive.max(axis=1), "s-", color=canvas.ORANGE, markersize=4, label=label)
    ax.axhline(_VSWR_2_DB, color=canvas.GREY, linestyle=":", label="VSWR 2")
    ax.set_ylim(max(min(best.min(), _VSWR_2_DB) - 2, -40), max(worst.max() + 1, 0))
    ax.set_title(f"Reflection, {model_label(shown.name)}")
    return canvas.finish_graph(
        ax, f"Frequency ({unit})", f"Reflection in {beam.reference_ohm:g} Ω (dB)"
    )


def _active_reflection(array: EmbeddedArray) -> ComplexArray:
    """The ports need S alone, so blank patterns spare reading every stored one."""
    grid = Grid(90, over_ground=True)
    blank = np.zeros((2, *grid.shape), complex)
    ports = replace(array, grid=grid, patterns=lambda: repeat(blank, array.layout.count))
    return ports.drive().active_reflection
