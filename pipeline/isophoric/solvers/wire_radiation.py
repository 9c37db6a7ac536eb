"""The far field of known currents on straight wires."""

import numpy as np

from isophoric.geometry.arrays import FREE_SPACE_OHM, ComplexArray, FloatArray
from isophoric.radiation.far_field import Grid
from isophoric.radiators.dipole import Dipole, Wires


def segment_centres(dipole: Dipole, count: int) -> FloatArray:
    """The middles of `count` equal segments, measured along the wire from its feed."""
    return (np.arange(count) - (count - 1) / 2) * dipole.length / count


def radiate(
    radiator: Wires, positions: FloatArray, currents: ComplexArray, ratio: float, grid: Grid
) -> ComplexArray:
    """r·E [N, 2, theta, phi] of N sets of segment currents [N, ports, S], with the ground's image.

    `positions` [H, 2] are in design wavelengths; `ratio` is the frequency over the design's.
    """
    count, k = len(radiator.wires), 2 * np.pi * ratio
    field = np.zeros((len(currents), 2, *grid.shape), complex)
    for n, (wire, level) in enumerate(zip(radiator.wires, radiator.levels, strict=True)):
        potential = _potential(wire, level, positions, currents[:, n::count], k, grid)
        field += potential[:, None] * grid.unit_vectors[1:, wire.axis_index]
    return -1j * k * FREE_SPACE_OHM / (4 * np.pi) * field


def _potential(
    wire: Dipole, level: float, positions: FloatArray, currents: ComplexArray, k: float, grid: Grid
) -> ComplexArray:
    sets, wires, segments = currents.shape
    moments = (currents * wire.length / segments).transpose(1, 0, 2).reshape(wires, -1)
    along = segment_centres(wire, segments)
    potential = np.empty((sets, *grid.shape), complex)
    for row, towards in enumerate(grid.unit_vectors[0].transpose(1, 2, 0)):
        summed = np.exp(1j * k * towards[:, :2] @ positions.T) @ moments
        path = np.outer(towards[:, wire.axis_index], along) + towards[:, 2:] * level
        shape = np.exp(1j * k * path)
        if wire.height is not None and wire.axis == "z":
            shape += np.exp(-1j * k * path)
        elif wire.height is not None:
            shape -= np.exp(1j * k * (path - 2 * towards[:, 2:] * level))
        potential[:, row] = np.einsum("dns,ds->nd", summed.reshape(-1, sets, segments), shape)
    return potential
