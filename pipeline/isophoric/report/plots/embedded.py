"""How far the elements' patterns differ once they stand in the array."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MultipleLocator

from isophoric.geometry.arrays import FREE_SPACE_OHM, FloatArray, decibels
from isophoric.radiation.embedded import EmbeddedArray
from isophoric.report.plots import canvas
from isophoric.report.wording import model_label
from isophoric.results.result import Result

_RANGE_DB = 30


def plot_embedded(
    result: Result,
    model: str | None = None,
    *,
    phi_deg: float = 0.0,
    frequency_hz: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each element's realized gain in the stored plane nearest `phi_deg`, and their mean.

    The element that the synthesis assumed is drawn too, scaled to the mean's peak.
    """
    array, name = result.array(model, frequency_hz), result.model(model).name
    ax, grid = canvas.axis_for(ax, result.name), array.grid
    column = round(phi_deg / grid.step_deg) % grid.shape[1]
    theta_deg, gain, peak = _gains(array, column)
    curves = [np.column_stack([theta_deg, level]) for level in decibels(gain)]
    alpha = float(np.clip(3 / np.sqrt(len(gain)), 0.1, 0.6))
    ax.add_collection(LineCollection(curves, color=canvas.BLUE, linewidth=0.5, alpha=alpha))
    ax.plot([], [], color=canvas.BLUE, linewidth=0.7, label="each element")
    mean = gain.mean(axis=0)
    ax.plot(theta_deg, decibels(mean), color="black", linewidth=1.6, label="mean power")
    sine, phi = np.sin(np.radians(theta_deg)), np.radians(grid.phi_deg[column])
    assumed = result.element.power(sine * np.cos(phi), sine * np.sin(phi))
    if assumed.any():
        scaled = decibels(assumed * mean.max() / assumed.max())
        label = "synthesis element, scaled to the mean's peak"
        ax.plot(theta_deg, scaled, "--", color=canvas.ORANGE, linewidth=1.6, label=label)
    top = 5 * float(np.ceil(decibels(peak) / 5))
    ax.set(xlim=(-90, 90), ylim=(top - _RANGE_DB, top))
    ax.xaxis.set_major_locator(MultipleLocator(30))
    ax.set_title(f"Embedded, {model_label(name)}, φ = {grid.phi_deg[column]:g}°")
    return canvas.finish_graph(ax, "θ (°)", "Realized gain (dBi)")


def _gains(array: EmbeddedArray, column: int) -> tuple[FloatArray, FloatArray, float]:
    """Theta from −90° to 90°, and linear gains [H, theta], in the plane of that column of phi.

    The third is the highest gain in any direction, which gives all planes one scale.
    """
    grid = array.grid
    upper = np.arange(round(90 / grid.step_deg) + 1)
    opposite = (column + grid.shape[1] // 2) % grid.shape[1]
    rows = np.concatenate([upper[:0:-1], upper])
    signs = np.sign(np.arange(rows.size) - upper[-1])
    columns = np.where(signs < 0, opposite, column)
    cuts, peak = [], 0.0
    for pattern in array.patterns():
        gain = 4 * np.pi * (np.abs(pattern) ** 2).sum(axis=0) / (2 * FREE_SPACE_OHM)
        cuts.append(gain[rows, columns])
        peak = max(peak, float(gain.max()))
    return signs * grid.theta_deg[rows], np.array(cuts, float), peak
