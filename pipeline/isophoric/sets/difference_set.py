"""Difference sets on a P x Q torus, each proved by its autocorrelation (eqs. 5, 19)."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arguments import site_table
from isophoric.geometry.arrays import BoolArray, ComplexArray, IntArray
from isophoric.geometry.layout import as_mask


def autocorrelation(weights: ArrayLike) -> ComplexArray:
    """a[s, t] = Σ conj(α[p, q]) α[p + s, q + t], cyclic: eq. 5 with its missing conjugate."""
    return np.fft.ifft2(np.abs(np.fft.fft2(site_table(weights, "weights"))) ** 2)


def _coincidences(mask: BoolArray) -> IntArray:
    """How often each non-zero difference occurs."""
    return np.rint(autocorrelation(mask).real).astype(np.int64).ravel()[1:]


def is_difference_set(mask: BoolArray) -> bool:
    """Whether the autocorrelation has two levels. Full and one-element masks do not count."""
    return bool(1 < mask.sum() < mask.size - 1 and np.ptp(_coincidences(mask)) == 0)


@dataclass(frozen=True, eq=False)
class DifferenceSet:
    """A (P x Q, H, γ) difference set. Making one from any other mask raises `InputError`."""

    mask: BoolArray
    family: str = "user"
    gamma: int = field(init=False)

    def __post_init__(self) -> None:
        mask = as_mask(self.mask)
        if not 1 < mask.sum() < mask.size - 1:
            raise InputError("a difference set needs at least two elements and two empty sites")
        counts = _coincidences(mask)
        if np.ptp(counts):
            raise InputError(
                f"this is not a difference set: its differences occur between {counts.min()} "
                f"and {counts.max()} times, and not equally often; use it as a `layout` instead"
            )
        object.__setattr__(self, "mask", mask)
        object.__setattr__(self, "gamma", int(counts[0]))

    @property
    def shape(self) -> tuple[int, int]:
        return self.mask.shape[0], self.mask.shape[1]

    @property
    def count(self) -> int:
        """H, the number of elements."""
        return int(self.mask.sum())

    def shifted(self, sigma_x: int, sigma_y: int) -> BoolArray:
        """The mask of the cyclic shift (σx, σy) of eq. 20."""
        return np.roll(self.mask, (-sigma_x, -sigma_y), axis=(0, 1))
