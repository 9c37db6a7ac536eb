"""The far field of known currents on parallel wires."""

import numpy as np

from isophoric.geometry.arrays import FREE_SPACE_OHM, ComplexArray, FloatArray
from isophoric.radiation.far_field import Grid
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import Hardware


def dipole_of(hardware: Hardware) -> Dipole:
    assert isinstance(hardware.radiator, Dipole)
    return hardware.radiator


def segment_centres(dipole: Dipole, count: int) -> FloatArray:
    """The middles of `count` equal segments, measured along the wire from its feed."""
    return (np.arange(count) - (count - 1) / 2) * dipole.length / count


def radiate(
    dipole: Dipole, positions: FloatArray, currents: ComplexArray, ratio: float, grid: Grid
) -> ComplexArray:
    """r·E [N, 2, theta, phi] of N sets of segment currents [N, H, S], the ground's image included.

    `positions` [H, 2] are in design wavelengths; `ratio` is the frequency over the design's.
    """
    sets, wires, segments = currents.shape
    k, axis = 2 * np.pi * ratio, dipole.axis_index
    moments = (currents * dipole.length / segments).transpose(1, 0, 2).reshape(wires, -1)
    along = segment_centres(dipole, segments)
    potential = np.empty((sets, *grid.shape), complex)
    for row, towards in enumerate(grid.unit_vectors[0].transpose(1, 2, 0)):
        summed = np.exp(1j * k * towards[:, :2] @ positions.T) @ moments
        path = np.outer(towards[:, axis], along) + towards[:, 2:] * (dipole.height or 0)
        shape = np.exp(1j * k * path)
        if dipole.height is not None and dipole.axis == "z":
            shape += np.exp(-1j * k * path)
        elif dipole.height is not None:
            shape -= np.exp(1j * k * (path - 2 * towards[:, 2:] * dipole.height))
        potential[:, row] = np.einsum("dns,ds->nd", summed.reshape(-1, sets, segments), shape)
    return -1j * k * FREE_SPACE_OHM / (4 * np.pi) * potential[:, None] * grid.unit_vectors[1:, axis]
