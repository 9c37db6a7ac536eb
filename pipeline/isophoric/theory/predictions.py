"""Estimates that need no layout, and that lie much nearer to the truth than eqs. 42 and 47."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isophoric.geometry.arrays import FloatArray
from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import ISOTROPIC, Pattern
from isophoric.radiation.metrics import beamwidth_deg, directivity_db
from isophoric.theory.interpolation import dirichlet


@dataclass(frozen=True)
class Predictions:
    """What to expect of a typical shift. They are estimates, and bound nothing."""

    directivity_db: float
    beamwidth_deg: float


@dataclass(frozen=True, eq=False)
class MeanPattern:
    """The mean power over all cyclic shifts: the element's, times (H − γ) + γ PQ |S(χ, ψ)|².

    S is the filled aperture's array factor, 1 at its peak; a `count` of PQ gives that aperture.
    """

    shape: tuple[int, int]
    count: int
    lattice: Lattice
    element: Pattern = ISOTROPIC
    steer: Direction = BROADSIDE

    def power(self, u: ArrayLike, v: ArrayLike, below: bool = False) -> FloatArray:
        sites = self.shape[0] * self.shape[1]
        gamma = self.count * (self.count - 1) / (sites - 1)
        chi, psi = (phase / (2 * np.pi) for phase in self.lattice.phases(u, v, self.steer))
        filled = dirichlet(chi, self.shape[0]) ** 2 * dirichlet(psi, self.shape[1]) ** 2
        return self.element.power(u, v, below) * (self.count - gamma + gamma * sites * filled)


def predict(
    shape: tuple[int, int],
    count: int,
    lattice: Lattice,
    element: Pattern = ISOTROPIC,
    steer: Direction = BROADSIDE,
) -> Predictions:
    """The directivity of the mean pattern, and the beamwidth of the filled aperture."""
    aperture = Layout(np.ones(shape, bool), lattice)
    mean = MeanPattern(shape, count, lattice, element, steer)
    filled = MeanPattern(shape, aperture.count, lattice, element, steer)
    return Predictions(
        directivity_db(mean, aperture, steer), beamwidth_deg(filled, aperture, steer)
    )
