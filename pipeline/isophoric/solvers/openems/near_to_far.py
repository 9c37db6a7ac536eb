"""The far field from the tangential fields on a box.

The equivalent currents sit where the Yee lattice has them: J = n × H on the box's E edges, and
M = −n × E half a cell outside. No field is interpolated. On a face the phase factor separates
by axis, so each face costs a matrix product.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from isophoric.errors import SolverError
from isophoric.geometry.arrays import FREE_SPACE_OHM, ComplexArray, FloatArray, IntArray
from isophoric.radiation.far_field import Grid
from isophoric.solvers.openems.output import read_dump
from isophoric.solvers.openems.running import Axes, Part

# (0 for electric or 1 for magnetic, direction, positions by axis, moments [x, y, z])
Sheet = tuple[int, int, list[FloatArray], ComplexArray]
# (normal axis, 0 for the low side or 1 for the high)
Face = tuple[int, int]
_DIRECTIONS_AT_ONCE = 1024


def handedness(axes: Axes) -> int:
    """−1 if the solver sees the array in a mirror, which reverses the magnetic field."""
    return round(np.linalg.det(np.eye(3)[list(axes)]))


@dataclass(frozen=True, eq=False)
class NearFieldBox:
    """`indices` [3, 2] pick its faces from the mesh's `lines`, which are in design wavelengths
    and the array's axes. A `floor` of PEC or PMC at z = 0 replaces the lowest face.

    The faces, and the half cell outside them, must lie in air. A `tag` names one set of dumps.
    """

    lines: tuple[FloatArray, ...]
    indices: IntArray
    floor: str | None
    axes: Axes
    wavelength_m: float

    @property
    def faces(self) -> list[Face]:
        faces = [(axis, side) for axis in range(3) for side in (0, 1)]
        return [face for face in faces if face != (2, 0) or not self.floor]

    def dumps(
        self, frequency_hz: FloatArray, tag: str = "", window_s: tuple[float, float] | None = None
    ) -> list[Part]:
        """Raw Yee fields: E on each face, and H half a cell outside it."""
        parts = []
        for normal, side in self.faces:
            for field, dump_type in (("E", 10), ("H", 11)):
                corners = np.empty((2, 3))
                for axis, ends in enumerate(self.indices):
                    chosen = ends[side] - (field == "H" and side == 0) if axis == normal else ends
                    corners[:, axis] = self._samples(field, axis)[chosen]
                part = {
                    "kind": "Dump",
                    "name": _dump_name(field, (normal, side), tag),
                    "options": {"dump_type": dump_type, "dump_mode": 0, "file_type": 1},
                    "frequency_hz": frequency_hz.tolist(),
                    "boxes": [(corners[:, list(self.axes)] * self.wavelength_m).tolist()],
                }
                parts.append(part | {"window_s": window_s} if window_s else part)
        return parts

    def far_field(
        self, folder: Path, grid: Grid, index: int, ratio: float, tag: str = ""
    ) -> ComplexArray:
        """r·E [2, theta, phi] on the dumps' scale, at their frequency of that `index`, which is
        `ratio` times the design's.
        """
        k = 2 * np.pi * ratio
        sheets = [sheet for face in self.faces for sheet in self._sheets(folder, face, index, tag)]
        electric, magnetic = _potentials(_condensed(sheets, k), k, grid, self.floor)
        theta_hat, phi_hat = grid.unit_vectors[1:]
        e_theta = (FREE_SPACE_OHM * electric * theta_hat + magnetic * phi_hat).sum(axis=0)
        e_phi = (FREE_SPACE_OHM * electric * phi_hat - magnetic * theta_hat).sum(axis=0)
        return -1j * k / (4 * np.pi) * self.wavelength_m * np.array([e_theta, e_phi])

    def _samples(self, field: str, axis: int) -> FloatArray:
        line = self.lines[axis]
        return line if field == "E" else (line[:-1] + line[1:]) / 2

    def _sheets(self, folder: Path, face: Face, index: int, tag: str) -> Iterator[Sheet]:
        normal, side = face
        plane, middles = self.indices[face], [self._samples("H", axis) for axis in range(3)]
        paths = {field: folder / f"{_dump_name(field, face, tag)}.h5" for field in "EH"}
        dumps = {field: read_dump(path, index) for field, path in paths.items()}

        def taken(field: str, component: int, indices: list[IntArray]) -> ComplexArray:
            """[x, y, z] in the array's axes, at those indices of the whole mesh."""
            (lines, values), back = dumps[field], np.argsort(self.axes)
            values = values[back[component]].transpose(back)
            for axis, wanted in enumerate(indices):
                first = lines[back[axis]][0] / self.wavelength_m
                local = wanted - np.abs(self._samples(field, axis) - first).argmin()
                if local[0] < 0 or local[-1] >= values.shape[axis]:
                    name = paths[field].name
                    raise SolverError(f"openEMS's field dump {name} does not cover its face")
                values = values.take(local, axis=axis)
            return values

        for along in {0, 1, 2} - {normal}:
            other = 3 - normal - along
            on_e, on_h = [np.array([plane])] * 3, [np.array([plane - 1 + side])] * 3
            edges = on_e[along] = on_h[along] = np.arange(*self.indices[along])
            # On the ground plane a tangential current and its image cancel.
            nodes = np.arange(max(self.indices[other, 0], 1), self.indices[other, 1] + 1)
            on_e[other] = on_h[other] = nodes
            widths = [np.ones(1)] * 3
            widths[along] = np.diff(self.lines[along])[edges]
            widths[other] = np.diff(middles[other])[nodes - 1]
            sign = (2 * side - 1) * handedness((normal, other, along))
            area = sign * np.einsum("i,j,k->ijk", *widths)
            at = [(middles if i == along else self.lines)[i][on_e[i]] for i in range(3)]
            yield 0, along, at, taken("H", other, on_h) * area * handedness(self.axes)
            outside = [middles[i][on_h[i]] if i == normal else at[i] for i in range(3)]
            yield 1, other, outside, taken("E", along, on_e) * area


def _dump_name(field: str, face: Face, tag: str) -> str:
    return f"{field}_{'xyz'[face[0]]}{face[1]}{tag}"


def _condensed(sheets: list[Sheet], k: float) -> list[Sheet]:
    """Sheets with the same far field, to single precision, on about a quarter of the lines.

    Along x or y, exp(jkux) is a polynomial for every |u| ≤ 1, so its values at Chebyshev's points
    give all others. Each moment is shared among those points by the same weights.
    """
    for axis in (0, 1):
        every = np.concatenate([at[axis] for _, _, at, _ in sheets])
        middle, half = (every.max() + every.min()) / 2, np.ptp(every) / 2
        degree = math.ceil(k * half + 5 * (k * half) ** (1 / 3) + 3)
        nodes = chebpts1(degree + 1)
        from_nodes = np.linalg.inv(chebvander(nodes, degree))
        for index, (kind, direction, at, moments) in enumerate(sheets):
            if at[axis].size > nodes.size:
                weights = chebvander((at[axis] - middle) / half, degree) @ from_nodes
                shared = np.moveaxis(np.tensordot(weights, moments, (0, axis)), 0, axis)
                lines = [middle + half * nodes if i == axis else at[i] for i in range(3)]
                sheets[index] = kind, direction, lines, shared
    return sheets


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
