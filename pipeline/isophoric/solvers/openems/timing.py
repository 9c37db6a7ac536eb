"""The time step, the pulse and the length of a run, all fixed before it starts."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from isophoric.geometry.arrays import BoolArray, FloatArray
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.openems.mesh import Mesh
from isophoric.solvers.openems.thin_wire import ThinWire
from isophoric.solvers.wire_radiation import dipole_of

# Without a ground plane, waves linger along the array.
_RING_DOWN_PERIODS = {"ground": 7.5, "free": 13.0}
# The driven dipole's neighbours ring this long in any array, and a repeat triples the cost.
_LEAST_WAIT_PERIODS = 9.5


@dataclass(frozen=True)
class Timing:
    """Times in periods of the design frequency, and frequencies relative to it."""

    step: float
    steps: int
    centre: float
    half_width: float


def plan_timing(hardware: Hardware, mesh: Mesh, driven: BoolArray, patience: float = 1) -> Timing:
    """Long enough for the pulse to leave the box from the `driven` ports, and to ring down."""
    low, high = hardware.ratios.min(), hardware.ratios.max()
    centre = (low + high) / 2
    half_width = centre
    pulse = 9 / (np.pi * half_width)
    corners = np.array([line[ends] for line, ends in zip(mesh.lines, mesh.box, strict=True)]).T
    sources = mesh.centres[driven]
    crossing = np.linalg.norm(np.abs(sources[:, None] - corners).max(axis=1), axis=1).max()
    step = stable_step(mesh)
    ring_down = _RING_DOWN_PERIODS["free" if dipole_of(hardware).height is None else "ground"]
    # Near dipoles ring down while the wave is still on its way to the far ones.
    waiting = float(np.linalg.norm([crossing, ring_down / centre], ord=4))
    duration = (pulse + max(waiting, _LEAST_WAIT_PERIODS / centre)) * patience
    return Timing(step, math.ceil(duration / step), float(centre), float(half_width))


def stable_step(mesh: Mesh) -> float:
    """Just under the Courant limit. openEMS's own estimate is lower by the sleeves' worst edge."""
    # The sliver behind a magnetic wall holds no field.
    smallest = np.array([np.diff(line[int(mesh.floor == "PMC") :]).min() for line in mesh.lines])
    around_wire = _highest_frequency(mesh.wire, tuple(mesh.pitch[[mesh.axis, *mesh.across]]))
    return 0.98 * 2 / max(around_wire, 2 * float(np.linalg.norm(1 / smallest)))


@lru_cache(maxsize=16)
def _highest_frequency(wire: ThinWire, pitch: tuple[float, ...]) -> float:
    """The fastest mode ω/c of a periodic stack of such wires, as closely packed as can be."""
    fastest = 0.0
    for gap in (1, 3):
        shape = (3, wire.cells + gap, 2, 6)
        permittivity, permeability = np.ones(shape), np.ones(shape)
        nodes, edges = slice(0, wire.cells + 1), [*range(wire.cells + 1), -1]
        permittivity[0, edges, 0, 0] = wire.axial
        permittivity[1, nodes, :, 0] = wire.sleeve[0]
        permittivity[2, nodes, 0, [0, -1]] = wire.sleeve[1]
        permittivity[0, [wire.cells, -1], 0, 0] = wire.axial * wire.tip
        permittivity[1, [0, wire.cells], :, 0] *= wire.tip
        permittivity[2, [[0], [wire.cells]], 0, [0, -1]] *= wire.tip
        permeability[2, edges, :, 0] = 1 / wire.sleeve[0]
        permeability[1, np.array(edges)[:, None], 0, [0, -1]] = 1 / wire.sleeve[1]
        scale = 1 / np.sqrt(permittivity)
        scale[0, : wire.cells, 0, 0] = 0
        scale[0, wire.cells // 2, 0, 0] = 1 / np.sqrt(wire.axial)
        fastest = max(fastest, _largest_eigenvalue(scale, permeability, pitch))
    return math.sqrt(fastest)


def _largest_eigenvalue(
    scale: FloatArray, permeability: FloatArray, pitch: tuple[float, ...]
) -> float:
    def curl(field: FloatArray, shift: int) -> FloatArray:
        def slope(component: int, axis: int) -> FloatArray:
            part = field[component % 3]
            return (np.roll(part, shift, axis % 3) - part) / (-shift * pitch[axis % 3])

        return np.array([slope(i + 2, i + 1) - slope(i + 1, i + 2) for i in range(3)])

    def apply(flat: FloatArray) -> FloatArray:
        magnetic = curl(flat.reshape(scale.shape) * scale, -1) / permeability
        return (curl(magnetic, 1) * scale).ravel()

    operator = LinearOperator((scale.size, scale.size), matvec=apply, dtype=float)
    start = np.random.default_rng(0).standard_normal(scale.size)
    return float(eigsh(operator, k=1, v0=start, tol=1e-4, return_eigenvectors=False)[0])
