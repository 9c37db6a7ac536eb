"""From a file's grid of directions to a result's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # its slow parts then load on first use

from isophoric.formats.patterns.fields import FieldTable
from isophoric.geometry.arrays import ComplexArray, FloatArray
from isophoric.radiation.far_field import Grid
from isophoric.solvers.imported.phase import Sphere


@dataclass(frozen=True, eq=False)
class Resampling:
    """Cubic splines through the Cartesian components; zero past the file's last theta."""

    sphere: Sphere
    grid: Grid

    @classmethod
    def onto(cls, sphere: Sphere, needed: Grid) -> "Resampling":
        """Onto the file's own nodes if they are a little finer than needed, which is exact."""
        step = 360 / sphere.phi_deg.size
        fits = 0.55 * needed.step_deg < step < needed.step_deg and (90 / step) % 1 == 0
        return cls(sphere, Grid(step, needed.over_ground) if fits else needed)

    def __call__(self, table: FieldTable) -> ComplexArray:
        """r·E [2 (theta, phi), theta, phi]."""
        vectors = self._down @ table.values @ self._around.T
        return (self.grid.unit_vectors[1:] * vectors).sum(axis=1)

    @cached_property
    def _down(self) -> FloatArray:
        held, wanted = self.sphere.theta_deg, self.grid.theta_deg
        return (
            scipy.interpolate.CubicSpline(held, np.eye(held.size))(wanted)
            * (wanted <= held[-1] + 1e-6)[:, None]
        )

    @cached_property
    def _around(self) -> FloatArray:
        held = self.sphere.phi_deg
        closed = np.eye(held.size)[[*range(held.size), 0]]
        spline = scipy.interpolate.CubicSpline(
            np.append(held, held[0] + 360), closed, bc_type="periodic"
        )
        return spline(self.grid.phi_deg)
