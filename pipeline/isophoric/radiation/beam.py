"""A driven array with coupling: its pattern, its gain and the match of its ports."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from isophoric.geometry.arrays import FREE_SPACE_OHM, ComplexArray, FloatArray, decibels
from isophoric.geometry.direction import Direction
from isophoric.geometry.layout import Layout
from isophoric.geometry.sphere import angles, half_space_quadrature
from isophoric.radiation.far_field import FarField
from isophoric.radiation.metrics import Figures, figures_of_merit
from isophoric.radiation.radiator import Radiator


@dataclass(frozen=True, eq=False)
class Beam:
    """`voltage` and `current` [H] are peak phasors at the terminals, fed through `source_ohm`.

    An ideal voltage source (0 ohm) has no available power and no match: gain and efficiency
    then refer to the accepted power, and reflections to the radiator's port impedance.
    """

    layout: Layout
    radiator: Radiator
    steer: Direction
    source_ohm: float
    voltage: ComplexArray
    current: ComplexArray
    far_field: FarField

    def power(self, u: ArrayLike, v: ArrayLike, below: bool = False) -> FloatArray:
        """Radiation intensity towards (u, v), in watts a steradian."""
        return self.far_field.power(u, v, below)

    @cached_property
    def figures(self) -> Figures:
        return figures_of_merit(self, self.layout, self.steer)

    @property
    def realized_gain_dbi(self) -> float:
        """Towards the steering direction, against the sources' available power."""
        return float(decibels(4 * np.pi * self.power(self.steer.u, self.steer.v) / self._offered_w))

    @property
    def total_efficiency(self) -> float:
        """The share of the available power that the lossless wires accept, and so radiate."""
        return self._accepted_w / self._offered_w

    def polarised_power(self, u: ArrayLike, v: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Co- and cross-polar intensity: Ludwig's third definition, or theta for upright wires."""
        e_theta, e_phi = self.far_field.field(u, v)
        phi = angles(u, v)[1]
        turn = {"x": phi, "y": phi - np.pi / 2, "theta": 0 * phi}[self.radiator.polarisation]
        co = e_theta * np.cos(turn) - e_phi * np.sin(turn)
        cross = e_theta * np.sin(turn) + e_phi * np.cos(turn)
        return np.abs(co) ** 2 / (2 * FREE_SPACE_OHM), np.abs(cross) ** 2 / (2 * FREE_SPACE_OHM)

    @property
    def cross_polarisation_db(self) -> float:
        """The cross-polar peak in the upper half-space, against the co-polar beam."""
        u, v, _ = half_space_quadrature(2 * self.layout.diameter)
        co, _ = self.polarised_power(self.steer.u, self.steer.v)
        return float(decibels(self.polarised_power(u, v)[1].max() / co))

    @property
    def active_impedance_ohm(self) -> ComplexArray:
        """[H]; NaN at a port that is not driven."""
        volts = np.abs(self._source_volts)
        impedance = np.full(volts.shape, np.nan, complex)
        return np.divide(
            self.voltage, self.current, out=impedance, where=volts > 1e-9 * volts.max()
        )

    @property
    def reference_ohm(self) -> float:
        """The impedance against which reflections are measured."""
        return self.source_ohm or self.radiator.port_ohm

    @property
    def active_reflection(self) -> ComplexArray:
        """[H]; NaN at a port that is not driven."""
        impedance, reference = self.active_impedance_ohm, self.reference_ohm
        with np.errstate(invalid="ignore"):
            return (impedance - reference) / (impedance + reference)

    @property
    def active_vswr(self) -> FloatArray:
        """[H]; infinite at a port that takes in more power from its neighbours than it sends."""
        size = np.abs(self.active_reflection)
        with np.errstate(divide="ignore"):
            return (1 + size) / np.maximum(1 - size, 0)

    @property
    def _source_volts(self) -> ComplexArray:
        return self.voltage + self.source_ohm * self.current

    @property
    def _accepted_w(self) -> float:
        return float(np.vdot(self.current, self.voltage).real / 2)

    @property
    def _offered_w(self) -> float:
        if not self.source_ohm:
            return self._accepted_w
        return float((np.abs(self._source_volts) ** 2).sum() / (8 * self.source_ohm))


def source_volts(weights: ComplexArray, source_ohm: float) -> ComplexArray:
    """A weight of 1 is one available watt, or one volt from an ideal source."""
    return weights * (np.sqrt(8 * source_ohm) or 1.0)
