"""Give a one-cell wire its true radius and length, from electrostatics alone.

A line of PEC edges acts like a wire of radius 0.14·hypot(dx, dz) whose tips reach into the
next cell. A sleeve of material around it restores the capacitance and inductance per length
of the real wire, and a factor on its tips restores the real wire's total capacitance.
Lengths are in any one unit, and capacitances in units of ε0 times that.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.special import ellipkm1, ive, roots_legendre

from isophoric.geometry.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class ThinWire:
    """A wire of `cells` edges, the middle `gap` of them being the port.

    `sleeve` is the relative permittivity of the edges that leave the wire in the two transverse
    directions, and `axial` that of the gap. `tip` multiplies them all at the two end nodes.
    """

    cells: int
    sleeve: tuple[float, float]
    axial: float
    tip: float
    gap: int = 1


def wire_cells(length: float, pitch: float, gap: int = 1) -> int:
    """The gap and equal arms, such that their nodes, a cell of wire each, best fit the length."""
    return gap + 2 * round((length / pitch - 1 - gap) / 2)


@lru_cache(maxsize=16)
def thin_wire(
    length: float, radius: float, along: float, first: float, second: float, gap: int = 1
) -> ThinWire:
    """The correction for cells `along` the wire, and `first` by `second` across it."""
    # Far from a charged node of a plane lattice, the potential is that of a wire of this radius.
    natural_radius = np.exp(-np.euler_gamma) / 4 * np.hypot(first, second)
    extra_drop = np.log(natural_radius / radius) / (2 * np.pi)
    sleeve = []
    for own, other in ((first, second), (second, first)):
        # Each edge carries arctan(other/own)/π of the flux, through a capacitance other/own.
        drop = np.arctan(other / own) / np.pi * own / other
        sleeve.append(float(drop / (drop + extra_drop)))
    cells, axial = wire_cells(length, along, gap), float(np.sqrt(sleeve[0] * sleeve[1]))
    network = _LatticeWire(cells, np.array([along, first, second]))
    wanted = rod_capacitance(length, radius)
    tip = brentq(lambda t: network.capacitance((axial, *sleeve), t) - wanted, 0.02, 500)
    return ThinWire(cells, (sleeve[0], sleeve[1]), axial, float(tip), gap)


def rod_capacitance(length: float, radius: float, bands: int = 160) -> float:
    """A solid cylinder's capacitance, by collocation on rings that crowd towards its rims."""
    side = np.sin(np.linspace(0, np.pi / 2, bands + 1)) * length / 2
    cap = np.cos(np.linspace(0, np.pi / 2, bands // 8 + 1))[1:] * radius
    corners = np.array([(radius, z) for z in side] + [(rho, length / 2) for rho in cap])
    middle, half = (corners[1:] + corners[:-1]) / 2, (corners[1:] - corners[:-1]) / 2
    # Cubing the nodes tames the logarithm at a band's own middle.
    nodes, weights = roots_legendre(16)
    rho, z = np.moveaxis(middle[:, None] + half[:, None] * nodes[:, None] ** 3, -1, 0)
    own_rho, own_z = middle.T[:, :, None, None]
    potential = np.zeros((len(middle), len(middle)))
    for mirror in (1, -1):
        far = (own_rho + rho) ** 2 + (own_z - mirror * z) ** 2
        near = (own_rho - rho) ** 2 + (own_z - mirror * z) ** 2
        potential += ellipkm1(near / far) / np.sqrt(far) @ (1.5 * nodes**2 * weights)
    return float(2 * np.linalg.solve(potential / (2 * np.pi**2), np.ones(len(middle))).sum())


class _LatticeWire:
    """The endless Yee lattice as a capacitor network, reduced to a wire and its neighbours."""

    def __init__(self, cells: int, pitch: FloatArray) -> None:
        self.edge = pitch.prod() / pitch**2
        wire = [(node, 0, 0) for node in range(cells + 1)]
        # (wire node, direction, neighbour)
        self.links = [(0, 0, (-1, 0, 0)), (cells, 0, (cells + 1, 0, 0))]
        for node in range(cells + 1):
            self.links += [(node, 1, (node, sign, 0)) for sign in (1, -1)]
            self.links += [(node, 2, (node, 0, sign)) for sign in (1, -1)]
        nodes = np.array(wire + [neighbour for _, _, neighbour in self.links])
        self.cells = cells
        self.matrix = np.linalg.inv(_lattice_potential(np.abs(nodes[:, None] - nodes), self.edge))

    def capacitance(self, permittivity: tuple[float, ...], tip: float) -> float:
        matrix, wire = self.matrix.copy(), self.cells + 1
        for index, (node, direction, _) in enumerate(self.links, start=wire):
            factor = permittivity[direction] * (tip if node in (0, self.cells) else 1)
            change = (factor - 1) * self.edge[direction]
            matrix[np.ix_([node, index], [node, index])] += change * np.array([[1, -1], [-1, 1]])
        return float(np.linalg.inv(np.linalg.inv(matrix)[:wire, :wire]).sum())


def _lattice_potential(offsets: IntArray, edge: FloatArray) -> FloatArray:
    """The potential at `offsets` [..., 3] from a unit charge: the integral of the heat kernel."""
    nodes, weights = roots_legendre(12)
    panels = list(pairwise(np.arange(-20.0, 17.0, 2.0)))
    time = np.exp(np.concatenate([low + nodes + 1 for low, _ in panels])) / edge.max()
    weight = np.tile(weights, len(panels)) * time
    kernels = [
        ive(np.arange(offsets[..., axis].max() + 1)[:, None], 2 * edge[axis] * time)
        for axis in range(3)
    ]
    end = np.exp(panels[-1][1]) / edge.max()
    tail = 2 / np.sqrt(end * (4 * np.pi) ** 3 * edge.prod())
    table = np.einsum("it,jt,kt,t->ijk", *kernels, weight) + tail
    return table[offsets[..., 0], offsets[..., 1], offsets[..., 2]]
