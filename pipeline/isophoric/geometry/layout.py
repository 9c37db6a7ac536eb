"""Which sites of a lattice hold an element."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arguments import finite_numbers
from isophoric.geometry.arrays import BoolArray, ComplexArray, FloatArray
from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice, refuse_unless_lattice


def as_mask(values: ArrayLike) -> BoolArray:
    """A read-only [P, Q] boolean copy of a table of zeros and ones."""
    refusal = "a mask must be P rows of Q zeros and ones"
    try:
        table = np.asarray(values)
    except ValueError:  # rows of unequal length
        raise InputError(refusal) from None
    if table.ndim != 2 or not np.isin(table, (0, 1)).all():
        raise InputError(refusal)
    if not table.any():
        raise InputError("the mask is empty; put a 1 at each site that holds an element")
    mask = table.astype(bool)
    mask.flags.writeable = False
    return mask


@dataclass(frozen=True, eq=False)
class Layout:
    """A [P, Q] mask on a lattice. Elements and ports are in the mask's row-major order."""

    mask: BoolArray
    lattice: Lattice

    def __post_init__(self) -> None:
        refuse_unless_lattice(self.lattice)
        object.__setattr__(self, "mask", as_mask(self.mask))

    @property
    def shape(self) -> tuple[int, int]:
        return self.mask.shape[0], self.mask.shape[1]

    @property
    def count(self) -> int:
        """H, the number of elements."""
        return int(self.mask.sum())

    @property
    def positions(self) -> FloatArray:
        """[H, 2], in wavelengths."""
        return np.argwhere(self.mask) @ self.lattice.basis

    @property
    def centre(self) -> tuple[float, float]:
        """The middle of the aperture, in wavelengths."""
        x, y = ((np.array(self.shape) - 1) / 2 @ self.lattice.basis).tolist()
        return x, y

    @property
    def diameter(self) -> float:
        """The aperture's longer diagonal, in wavelengths."""
        first, second = self.lattice.basis * (np.array(self.shape)[:, None] - 1)
        return float(max(np.hypot(*(first + second)), np.hypot(*(first - second))))

    def steering_weights(self, steer: Direction) -> ComplexArray:
        """[H] weights of unit magnitude that put the beam on `steer`."""
        return np.exp(-2j * np.pi * self.positions @ (steer.u, steer.v))

    def checked_weights(self, weights: ArrayLike) -> ComplexArray:
        """[H] complex weights, from one number, H of them, or a [P, Q] table."""
        refusal = (
            f"weights must be {self.count} finite numbers, one an element in the mask's "
            f"row-major order, or a {self.shape[0]} x {self.shape[1]} table"
        )
        values = finite_numbers(weights, refusal)
        if values.shape == self.shape:
            values = values[self.mask]
        if values.shape not in ((), (self.count,)):
            raise InputError(refusal)
        if not values.any():
            raise InputError("every weight is zero; drive at least one element")
        return np.broadcast_to(values, self.count)

    def scaled(self, ratio: float) -> "Layout":
        """The same hardware, in wavelengths at `ratio` times the frequency."""
        return Layout(self.mask, Lattice(*(self.lattice.basis * ratio).tolist()))
