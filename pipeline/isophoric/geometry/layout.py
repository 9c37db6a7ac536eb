"""Which sites of a lattice hold an element."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arrays import BoolArray, FloatArray, IntArray
from isophoric.geometry.lattice import Lattice, refuse_unless_lattice
from isophoric.geometry.placement import Placement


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
class Layout(Placement):
    """A [P, Q] `mask` of zeros and ones on a `lattice`. Elements are in row-major order."""

    mask: BoolArray
    lattice: Lattice

    def __post_init__(self) -> None:
        refuse_unless_lattice(self.lattice)
        object.__setattr__(self, "mask", as_mask(self.mask))

    @property
    def count(self) -> int:
        return int(self.mask.sum())

    @property
    def site_indices(self) -> IntArray:
        """[H, 2]: each element's (p, q)."""
        return np.argwhere(self.mask)

    @property
    def positions(self) -> FloatArray:
        """[H, 2], in wavelengths."""
        return self.site_indices @ self.lattice.basis

    @property
    def centre(self) -> tuple[float, float]:
        x, y = ((np.array(self.shape) - 1) / 2 @ self.lattice.basis).tolist()
        return x, y

    @property
    def diameter(self) -> float:
        first, second = self.lattice.basis * (np.array(self.shape)[:, None] - 1)
        return float(max(np.hypot(*(first + second)), np.hypot(*(first - second))))

    def chosen(self, picked: BoolArray) -> Self:
        mask = self.mask.copy()
        mask[self.mask] = picked
        return replace(self, mask=mask)

    def scaled(self, ratio: float) -> Self:
        return replace(self, lattice=self.lattice.scaled(ratio))
