"""The far field from the tangential fields on a box.

The equivalent currents sit where the Yee lattice has them: J = n × H on the box's E edges, and
M = −n × E half a cell outside. No field is interpolated. On a face the phase factor separates
by axis, so each face costs a matrix product.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from isophoric.errors import SolverError
from isophoric.geometry.arrays import FREE_SPACE_OHM, ComplexArray, FloatArray
from isophoric.radiation.far_field import Grid
from isophoric.solvers.openems.output import read_dump
from isophoric.solvers.openems.scene import Scene, box_faces, dump_name, handedness

# (0 for electric or 1 for magnetic, direction, positions by axis, moments [x, y, z])
Sheet = tuple[int, int, list[FloatArray], ComplexArray]
_DIRECTIONS_AT_ONCE = 1024


def far_field(folder: Path, scene: Scene, frequency: int) -> ComplexArray:
    """r·E [2, theta, phi] at that frequency's index, on the scale of the dumps."""
    grid, k = scene.hardware.grid, 2 * np.pi * scene.hardware.ratios[frequency]
    sheets = list(_sheets(folder, scene, frequency))
    electric, magnetic = _potentials(sheets, k, grid, scene.mesh.floor)
    theta_hat, phi_hat = grid.unit_vectors[1:]
    e_theta = FREE_SPACE_OHM * (electric * theta_hat).sum(axis=0) + (magnetic * phi_hat).sum(axis=0)
    e_phi = FREE_SPACE_OHM * (electric * phi_hat).sum(axis=0) - (magnetic * theta_hat).sum(axis=0)
    return -1j * k / (4 * np.pi) * scene.wavelength_m * np.array([e_theta, e_phi])


def _sheets(folder: Path, scene: Scene, frequency: int) -> Iterator[Sheet]:
    mesh = scene.mesh
    middles = [(line[:-1] + line[1:]) / 2 for line in mesh.lines]
    for normal, side in box_faces(mesh):
        plane = mesh.box[normal, side]
        for along in {0, 1, 2} - {normal}:
            other = 3 - normal - along
            on_e, on_h = [np.array([plane])] * 3, [np.array([plane - 1 + side])] * 3
            edges = on_e[along] = on_h[along] = np.arange(*mesh.box[along])
            # On the ground plane a tangential current and its image cancel.
            nodes = np.arange(max(mesh.box[other, 0], 1), mesh.box[other, 1] + 1)
            on_e[other] = on_h[other] = nodes
            e = _field(folder, scene, "E", (normal, side), frequency, on_e)[along]
            h = _field(folder, scene, "H", (normal, side), frequency, on_h)[other]
            widths = [np.ones(1)] * 3
            widths[along] = np.diff(mesh.lines[along])[edges]
            widths[other] = np.diff(middles[other])[nodes - 1]
            sign = (2 * side - 1) * handedness((normal, other, along))
            area = sign * np.einsum("i,j,k->ijk", *widths)
            at = [(middles if i == along else mesh.lines)[i][on_e[i]] for i in range(3)]
            yield 0, along, at, h * area * handedness(scene.axes)
            outside = [middles[i][on_h[i]] if i == normal else at[i] for i in range(3)]
            yield 1, other, outside, e * area


def _field(
    folder: Path,
    scene: Scene,
    field: str,
    face: tuple[int, int],
    frequency: int,
    indices: list[np.ndarray],
) -> ComplexArray:
    """[3, x, y, z] in the array's axes, at those indices of the whole mesh."""
    path = folder / f"{dump_name(field, face)}.h5"
    lines, values = read_dump(path, frequency)
    back = np.argsort(scene.axes)
    values = values[back].transpose(0, *(back + 1))
    for axis, wanted in enumerate(indices):
        line = scene.mesh.lines[axis]
        at = line if field == "E" else (line[:-1] + line[1:]) / 2
        local = wanted - np.abs(at - lines[back[axis]][0] / scene.wavelength_m).argmin()
        if local[0] < 0 or local[-1] >= values.shape[axis + 1]:
            raise SolverError(f"openEMS's field dump {path.name} does not cover its face")
        values = values.take(local, axis=axis + 1)
    return values


def _potentials(sheets: list[Sheet], k: float, grid: Grid, floor: str | None) -> ComplexArray:
    """The radiation vectors [2 (electric, magnetic), 3, theta, phi].

    A direction and its mirror in z share (u, v), so the sums over x and y serve both: the
    lower half-space in free space, and the image in a floor.
    """
    rows = round(90 / grid.step_deg) + 1
    towards = grid.unit_vectors[0, :, :rows].reshape(3, -1)
    upper, lower = np.zeros((2, 2, 3, towards.shape[1]), complex)
    for start in range(0, towards.shape[1], _DIRECTIONS_AT_ONCE):
        block = slice(start, start + _DIRECTIONS_AT_ONCE)
        factors: dict[tuple[int, bytes], ComplexArray] = {}
        for kind, direction, at, moments in sheets:
            for axis, line in enumerate(at):
                if (axis, line.tobytes()) not in factors:
                    angle = (k * np.outer(towards[axis, block], line)).astype(np.float32)
                    factors[axis, line.tobytes()] = np.cos(angle) + 1j * np.sin(angle)
            x, y, z = (factors[axis, line.tobytes()] for axis, line in enumerate(at))
            if x.shape[1] < y.shape[1]:
                x, y, moments = y, x, moments.transpose(1, 0, 2)
            summed = x @ moments.reshape(x.shape[1], -1).astype(np.complex64)
            layers = np.einsum("dyz,dy->dz", summed.reshape(len(x), y.shape[1], -1), y)
            upper[kind, direction, block] += (layers * z).sum(axis=1)
            lower[kind, direction, block] += (layers * z.conj()).sum(axis=1)
    upper, lower = upper.reshape(2, 3, rows, -1), lower.reshape(2, 3, rows, -1)
    image_in_metal = np.array([[-1, -1, 1], [1, 1, -1]])[..., None, None]
    if floor == "PEC":
        return upper + lower * image_in_metal
    if floor == "PMC":
        upper, lower = upper - lower * image_in_metal, lower - upper * image_in_metal
    return np.concatenate([upper, lower[:, :, -2::-1]], axis=2)
