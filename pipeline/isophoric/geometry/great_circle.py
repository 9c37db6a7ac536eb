"""Great circles that leave the beam: the cuts along which a pattern is measured or drawn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isophoric.geometry.arrays import FloatArray
from isophoric.geometry.direction import Direction


def unit_vector(u: float, v: float) -> FloatArray:
    """[3]: the direction (u, v) in the upper half-space."""
    return np.array([u, v, np.sqrt(max(1 - u**2 - v**2, 0))])


@dataclass(frozen=True, eq=False)
class Rays:
    """N half cuts. Each leaves the unit vector `beam` [3] along a row of `headings` [N, 3]."""

    beam: FloatArray
    headings: FloatArray

    @classmethod
    def fan(cls, steer: Direction, bearing: ArrayLike, zero: ArrayLike | None = None) -> "Rays":
        """At `bearing` [N], in radians round the beam from the heading `zero`, by default θ̂.

        The two sides of one cut are the bearings b and b + π.
        """
        beam = np.array([steer.u, steer.v, steer.cos_theta])
        first = np.asarray(steer.theta_hat if zero is None else zero)
        second = np.cross(beam, first)
        return cls(beam, np.outer(np.cos(bearing), first) + np.outer(np.sin(bearing), second))

    @property
    def horizon(self) -> FloatArray:
        """[N]: how far each runs, in radians, before it leaves the upper half-space."""
        return np.arctan2(self.beam[2], -self.headings[:, 2])

    def directions(self, angle: FloatArray) -> tuple[FloatArray, FloatArray]:
        """u and v [N, K] at `angle` [N, K] or [K], in radians from the beam."""
        cos, sin = np.cos(angle), np.sin(angle)
        u, v = (cos * self.beam[i] + sin * self.headings[:, i, None] for i in (0, 1))
        return u, v
