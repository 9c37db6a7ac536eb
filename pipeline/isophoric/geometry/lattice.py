"""The array's lattice, its pattern samples (eq. 8) and its grating lobes (eq. 25)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arguments import finite_reals, refuse_unless_instance
from isophoric.geometry.arrays import FloatArray, IntArray
from isophoric.geometry.direction import BROADSIDE, Direction, refuse_unless_direction

SMALLEST_SPACING = 0.01


@dataclass(frozen=True)
class Lattice:
    """Site (p, q) lies at p·d1 + q·d2, in wavelengths."""

    d1: tuple[float, float]
    d2: tuple[float, float]

    def __post_init__(self) -> None:
        for name in ("d1", "d2"):
            refusal = f"{name} must be two finite numbers, [x, y] in wavelengths"
            axis = finite_reals(getattr(self, name), refusal)
            if axis.shape != (2,):
                raise InputError(refusal)
            object.__setattr__(self, name, tuple(axis.tolist()))
        if abs(self.nu) < SMALLEST_SPACING**2 / 2 or self.nearest_spacing < SMALLEST_SPACING:
            raise InputError(
                f"the lattice d1 = {list(self.d1)}, d2 = {list(self.d2)} is degenerate: its sites "
                f"come within {SMALLEST_SPACING} wavelengths; give two axes that are not parallel"
            )

    @property
    def basis(self) -> FloatArray:
        """[2, 2], with d1 and d2 as rows."""
        return np.array([self.d1, self.d2])

    @property
    def nu(self) -> float:
        """The signed area of the unit cell."""
        return self.d1[0] * self.d2[1] - self.d2[0] * self.d1[1]

    @property
    def nearest_spacing(self) -> float:
        return float(np.hypot(*reduce_basis(self.basis)[0]))

    def scaled(self, ratio: float) -> "Lattice":
        return Lattice(*(self.basis * ratio).tolist())

    def phases(
        self, u: ArrayLike, v: ArrayLike, steer: Direction = BROADSIDE
    ) -> tuple[FloatArray, FloatArray]:
        """(χ, ψ) of the directions (u, v)."""
        du, dv = 2 * np.pi * (np.asarray(u) - steer.u), 2 * np.pi * (np.asarray(v) - steer.v)
        return self.d1[0] * du + self.d1[1] * dv, self.d2[0] * du + self.d2[1] * dv

    def directions(
        self, chi: ArrayLike, psi: ArrayLike, steer: Direction = BROADSIDE
    ) -> tuple[FloatArray, FloatArray]:
        """(u, v) of the phases (χ, ψ); the inverse of `phases`."""
        scale = 2 * np.pi * self.nu
        first, second = np.asarray(chi) / scale, np.asarray(psi) / scale
        return (
            steer.u + first * self.d2[1] - second * self.d1[1],
            steer.v + second * self.d1[0] - first * self.d2[0],
        )

    def sample_directions(
        self, shape: tuple[int, int], m: ArrayLike, n: ArrayLike, steer: Direction = BROADSIDE
    ) -> tuple[FloatArray, FloatArray]:
        """(u, v) of the pattern samples (m, n) of a P x Q aperture (eq. 8)."""
        return self.directions(
            2 * np.pi * np.asarray(m) / shape[0], 2 * np.pi * np.asarray(n) / shape[1], steer
        )

    def visible_samples(
        self, shape: tuple[int, int], steer: Direction = BROADSIDE
    ) -> tuple[IntArray, FloatArray]:
        """Indices [N, 2] and (u, v) [N, 2] of the visible samples other than the main beam."""
        uv = _points_in_disc(self.basis * np.array(shape)[:, None], steer, 1.0)
        indices = (uv - (steer.u, steer.v)) @ self.basis.T * shape
        return np.rint(indices).astype(np.int64), uv

    def grating_lobes(self, steer: Direction = BROADSIDE, radius: float = 1.0) -> FloatArray:
        """(u, v) [N, 2] of the grating lobes (eq. 25) within `radius` of u = v = 0."""
        refuse_unless_direction(steer)
        return _points_in_disc(self.basis, steer, radius)


def refuse_unless_lattice(lattice: object) -> None:
    refuse_unless_instance("lattice", lattice, Lattice, "Lattice(d1=(0.5, 0), d2=(0, 0.5))")


def reduce_basis(basis: FloatArray) -> FloatArray:
    """The two shortest independent vectors of the same lattice, shortest first (Lagrange)."""
    short, long = sorted(basis, key=lambda row: row @ row)
    while True:
        long = long - round(long @ short / (short @ short)) * short
        if long @ long >= short @ short:
            return np.array([short, long])
        short, long = long, short


def _points_in_disc(basis: FloatArray, steer: Direction, radius: float) -> FloatArray:
    """The reciprocal lattice of `basis`, centred on `steer` and without that centre."""
    reduced = reduce_basis(basis)
    reach = np.ceil((radius + 1) * np.hypot(*reduced.T)).astype(int)
    indices = np.mgrid[-reach[0] : reach[0] + 1, -reach[1] : reach[1] + 1].reshape(2, -1).T
    uv = indices[indices.any(axis=1)] @ np.linalg.inv(reduced).T + (steer.u, steer.v)
    return uv[np.hypot(*uv.T) <= radius + 1e-9]


HALF_WAVE_SQUARE = Lattice((0.5, 0), (0, 0.5))
