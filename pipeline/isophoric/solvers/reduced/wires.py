"""Dipole arrays with mutual coupling: a thin-wire method of moments, fast enough to search with.

Each wire carries overlapping sinusoidal currents, whose reactions have a closed form (Galerkin's
method with the reduced kernel). They are then combined into a few modes a dipole: its responses
to its own feed and to smooth incident fields. The modes' mutual impedances depend on the lattice
offset alone, so one table serves every layout of an aperture.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy import linalg
from scipy.special import sici

from isophoric.geometry.arrays import FREE_SPACE_OHM, BoolArray, ComplexArray, FloatArray
from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.geometry.sphere import angles
from isophoric.radiation.pattern import array_factor, phase_powers
from isophoric.radiation.radiator import refuse_contact
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.reduced.modes import Modes, impedance_table, lattice_matrix

_K = 2 * np.pi
_SEGMENTS_PER_WAVELENGTH = 25
_FEWEST_SEGMENTS = 12


def reactions(step: float, count: int, along: ArrayLike, across: ArrayLike) -> ComplexArray:
    """[..., count, count] impedances between the sinusoidal currents of two parallel wires.

    Each wire has `count` of them, `step` apart and 2·step long. The wires' centres are `along`
    and `across` their axis apart; a wire is its own radius away from itself.
    """
    z = np.asarray(along)[..., None] + step * np.arange(-count - 1, count + 2)
    squared = np.asarray(across)[..., None] ** 2
    far = np.sqrt(squared + z**2) + np.abs(z)
    phase = np.exp(1j * _K * np.abs(z))
    # (d²/dz² + k²) of this is −2jk exp(−jkR)/R, and of a sinusoidal current three impulses.
    potential = phase * _e1_imaginary(_K * far) + _e1_imaginary(_K * squared / far) / phase
    for _ in range(2):
        middle = 2 * math.cos(_K * step) * potential[..., 1:-1]
        potential = potential[..., 2:] + potential[..., :-2] - middle
    by_lag = -FREE_SPACE_OHM / (8 * np.pi * math.sin(_K * step) ** 2) * potential
    return by_lag[..., np.arange(count)[:, None] - np.arange(count) + count - 1]


def _e1_imaginary(x: FloatArray) -> ComplexArray:
    """The exponential integral E1(jx)."""
    sine, cosine = sici(x)
    return -cosine + 1j * (sine - np.pi / 2)


@dataclass(frozen=True, eq=False)
class WireModes(Modes):
    """A wire's current modes: `shapes` [node, mode] at nodes `step` apart.

    It lies along `axis` (0, 1, 2) with its middle at z = `level`. `feed` [1, mode] is each mode's
    mean current in the gap, which is one segment wide.
    """

    axis: int
    radius: float
    level: float
    over_ground: bool
    step: float
    shapes: FloatArray
    feed: FloatArray

    @classmethod
    def of(cls, dipole: Dipole, ratio: float = 1.0, is_solid: bool = True) -> "WireModes":
        """At `ratio` times the design frequency.

        A solid rod's end face holds the charge of as much area of wall: half a radius more wire.
        """
        segments = max(
            2 * math.ceil(dipole.length * _SEGMENTS_PER_WAVELENGTH / 2), _FEWEST_SEGMENTS
        )
        radius, nodes = dipole.radius * ratio, segments - 1
        step = (dipole.length * ratio + radius * is_solid) / segments
        gap = np.zeros(nodes)
        gap[nodes // 2 - 1 : nodes // 2 + 2] = 1 / 8, 3 / 4, 1 / 8
        degree = max(int(4 * dipole.length * ratio), 1)
        fields = legendre.legvander(np.linspace(-1, 1, nodes), degree)
        # The resistive part is smooth, so the reactance alone spans the same responses.
        reactance = reactions(step, nodes, 0.0, radius).imag
        shapes = np.linalg.qr(np.linalg.solve(reactance, np.column_stack([gap, fields])))[0]
        level, over_ground = (dipole.height or 0.0) * ratio, dipole.height is not None
        return cls(dipole.axis_index, radius, level, over_ground, step, shapes, gap[None] @ shapes)

    def impedances(self, offsets: FloatArray) -> ComplexArray:
        direct = self._between(offsets, 0.0, self.shapes)
        if not self.over_ground:
            return direct
        image = self.shapes[::-1] if self.axis == 2 else -self.shapes
        return direct + self._between(offsets, 2 * self.level, image)

    def _between(self, offsets: FloatArray, rise: float, source: FloatArray) -> ComplexArray:
        apart = np.column_stack([offsets, np.full(len(offsets), rise)])
        across = np.maximum(np.hypot(*np.delete(apart, self.axis, axis=1).T), self.radius)
        blocks = reactions(self.step, len(source), apart[:, self.axis], across)
        return np.einsum("am,nab,bk->nmk", self.shapes, blocks, source, optimize=True)

    def fields(self, theta: FloatArray, phi: FloatArray) -> ComplexArray:
        sine, up, nodes = np.sin(theta), np.cos(theta), len(self.shapes)
        if self.axis == 2:
            cosine, across = up, np.array([-sine, 0 * sine])
        else:
            bearing = phi - self.axis * np.pi / 2
            ahead = np.cos(bearing)
            cosine, across = sine * ahead, np.array([up * ahead, -np.sin(bearing)])
        turn, raised = _K * self.step * cosine, _K * self.level * up
        first = np.exp(1j * (raised - (nodes - 1) / 2 * turn))
        if self.over_ground and self.axis != 2:
            first = 2j * np.sin(raised) * np.exp(-0.5j * (nodes - 1) * turn)
        total = self.shapes.T @ phase_powers(turn, nodes) * first
        if self.over_ground:
            total = (2 * total.real if self.axis == 2 else total) * (up > -1e-9)
        one_current = np.sinc(self.step * (1 + cosine)) * np.sinc(self.step * (1 - cosine))
        moment = self.step / np.sinc(2 * self.step) * one_current
        return (-0.5j * FREE_SPACE_OHM * moment * total)[:, None] * across


@dataclass(frozen=True, eq=False)
class CoupledPattern:
    """The pattern of a layout whose modes carry `currents` [mode, P, Q], in watts a steradian."""

    layout: Layout
    modes: WireModes
    currents: ComplexArray

    @property
    def port_currents(self) -> ComplexArray:
        """[H], in amperes."""
        return self.modes.feed[0] @ self.currents[:, self.layout.mask]

    def power(self, u: ArrayLike, v: ArrayLike, below: bool = False) -> FloatArray:
        u, v = np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float))
        chi, psi = self.layout.lattice.phases(u.ravel(), v.ravel())
        factors = np.array([array_factor(table, chi, psi) for table in self.currents])
        alone = self.modes.fields(*angles(u.ravel(), v.ravel(), below))
        field = (factors[:, None] * alone).sum(axis=0)
        return (field.real**2 + field.imag**2).sum(axis=0).reshape(u.shape) / (2 * FREE_SPACE_OHM)


class CoupledAperture:
    """Dipoles on P x Q sites, each fed through `source_ohm`; 0 is an ideal voltage source.

    The wires are open tubes, so that `search: coupled` keeps choosing the same layouts.
    """

    def __init__(
        self, shape: tuple[int, int], lattice: Lattice, dipole: Dipole, source_ohm: float
    ) -> None:
        self._lattice, self._dipole = lattice, dipole
        self._modes = WireModes.of(dipole, is_solid=False)
        self._table = impedance_table(self._modes, shape, lattice, source_ohm)

    def drive(self, mask: BoolArray, steer: Direction = BROADSIDE) -> CoupledPattern:
        """The layout with one volt, phased towards `steer`, behind every port."""
        layout = Layout(mask, self._lattice)
        refuse_contact(layout, self._dipole)
        p, q = np.nonzero(layout.mask)
        volts = np.outer(layout.steering_weights(steer), self._modes.feed)
        matrix = lattice_matrix(self._table, layout.site_indices, layout.site_indices)
        # The matrix is symmetric, and LAPACK factors its transpose in place.
        factors = linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)
        currents = np.zeros((volts.shape[1], *layout.shape), complex)
        currents[:, p, q] = linalg.lu_solve(factors, volts.ravel()).reshape(volts.shape).T
        return CoupledPattern(layout, self._modes, currents)
