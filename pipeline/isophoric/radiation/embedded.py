"""An array known by its S-matrix and embedded patterns, from which any drive follows."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arguments import refuse_unless_real
from isophoric.geometry.arrays import ComplexArray
from isophoric.geometry.direction import Direction, refuse_unless_direction
from isophoric.geometry.layout import Layout
from isophoric.radiation.beam import Beam, source_volts
from isophoric.radiation.far_field import FarField, Grid
from isophoric.radiation.radiator import Radiator

_CACHE_BYTES = 400e6


@dataclass(frozen=True, eq=False)
class EmbeddedArray:
    """One frequency, in whose wavelengths `layout` is given. `s` [H, H] is in `port_ohm`.

    `patterns()` yields each port's r·E [2, theta, phi] for one incident watt, with the phase
    referred to that element's own (x, y). `steer` and `source_ohm` are the design's.
    """

    layout: Layout
    radiator: Radiator
    s: ComplexArray
    grid: Grid
    patterns: Callable[[], Iterator[ComplexArray]]
    steer: Direction
    source_ohm: float

    def drive(
        self,
        steer: Direction | None = None,
        weights: ArrayLike = 1.0,
        source_ohm: float | None = None,
    ) -> Beam:
        """The beam of these complex `weights` [H] times the steering phases.

        A weight of 1 is one available watt, or one volt if `source_ohm` is 0. A port of weight
        0 stays terminated in `source_ohm`. What is not given stays as designed.
        """
        z0, identity = self.radiator.port_ohm, np.eye(self.layout.count)
        steer = self.steer if steer is None else steer
        ohm = self.source_ohm if source_ohm is None else source_ohm
        refuse_unless_direction(steer)
        refuse_unless_real(source_ohm=ohm)
        if ohm < 0:
            raise InputError(f"source_ohm must be 0 or more, and not {ohm}")
        phased = self.layout.checked_weights(weights) * self.layout.steering_weights(steer)
        # Waves in √W, for which V = √(2 z0) (a + b) and I = √(2 / z0) (a − b).
        loaded = (z0 + ohm) * identity + (z0 - ohm) * self.s
        incident = np.linalg.solve(loaded, source_volts(phased, ohm) * np.sqrt(z0 / 2))
        outgoing = self.s @ incident
        return Beam(
            layout=self.layout,
            radiator=self.radiator,
            steer=steer,
            source_ohm=ohm,
            voltage=np.sqrt(2 * z0) * (incident + outgoing),
            current=np.sqrt(2 / z0) * (incident - outgoing),
            far_field=FarField(self.grid, self._summed(incident), self.layout.centre),
        )

    @property
    def reciprocity_error(self) -> float:
        """max |S − Sᵀ|."""
        return float(np.abs(self.s - self.s.T).max())

    @property
    def largest_singular_value(self) -> float:
        """At most 1 for a passive array."""
        return float(np.linalg.norm(self.s, 2))

    def _summed(self, incident: ComplexArray) -> ComplexArray:
        if self.layout.count * math.prod(self.grid.shape) * 16 <= _CACHE_BYTES:
            return np.tensordot(incident.astype(np.complex64), self._cached, axes=1)
        total = np.zeros((2, *self.grid.shape), complex)
        for wave, pattern in zip(incident, self._from_origin(), strict=True):
            total += wave * pattern
        return total

    @cached_property
    def _cached(self) -> ComplexArray:
        row = np.dtype((np.complex64, (2, *self.grid.shape)))
        return np.fromiter(self._from_origin(), row, self.layout.count)

    def _from_origin(self) -> Iterator[ComplexArray]:
        for position, pattern in zip(self.layout.positions, self.patterns(), strict=True):
            yield pattern * self.grid.phase(position)
