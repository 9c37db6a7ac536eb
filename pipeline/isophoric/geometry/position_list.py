"""Elements listed by their coordinates, in a file's own order and origin."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from isophoric.errors import InputError
from isophoric.geometry.arguments import finite_reals
from isophoric.geometry.arrays import BoolArray, FloatArray, IntArray
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.lattice_fit import fit_lattice
from isophoric.geometry.placement import Placement

_SAME_PLACE = 1e-6


@dataclass(frozen=True, eq=False)
class PositionList(Placement):
    """`positions` [H, 2] in wavelengths, with H `names` or none. `of` finds the other fields.

    On a lattice, `sites` [H, 2] count from the corner of a `box` of (P, Q) sites. The positions
    stay as they were given, so each may miss its site by `lattice_fit.TOLERANCE`.
    """

    positions: FloatArray
    names: tuple[str, ...] = ()
    found_lattice: Lattice | None = None
    sites: IntArray | None = None
    box: tuple[int, int] = (0, 0)

    @classmethod
    def of(cls, positions: ArrayLike, names: tuple[str, ...] = ()) -> Self:
        """From [H, 2] coordinates in wavelengths, on their lattice if they have one."""
        refusal = "positions must be one or more pairs of finite numbers, [x, y] in wavelengths"
        points = np.array(finite_reals(positions, refusal), float)
        if points.shape[1:] != (2,) or not points.size:
            raise InputError(refusal)
        if len(names) not in (0, len(points)):
            raise InputError(f"{len(points)} positions need as many names, not {len(names)}")
        points.flags.writeable = False
        free = cls(points, tuple(names))
        if twins := KDTree(points).query_pairs(_SAME_PLACE):
            first, second = map(free.label, min(twins))
            raise InputError(f"elements {first} and {second} are in the same place; remove one")
        if not (fit := fit_lattice(points)):
            return free
        lattice, sites = fit
        rows, columns = (sites.max(axis=0) + 1).tolist()
        return replace(free, found_lattice=lattice, sites=sites, box=(rows, columns))

    @property
    def has_lattice(self) -> bool:
        return self.found_lattice is not None

    @property
    def lattice(self) -> Lattice:
        if self.found_lattice is None:
            raise _no_lattice()
        return self.found_lattice

    @property
    def site_indices(self) -> IntArray:
        """[H, 2]: each element's (p, q)."""
        if self.sites is None:
            raise _no_lattice()
        return self.sites

    @property
    def mask(self) -> BoolArray:
        mask = np.zeros(self.box, bool)
        mask[tuple(self.site_indices.T)] = True
        return mask

    @property
    def centre(self) -> tuple[float, float]:
        x, y = ((self.positions.min(axis=0) + self.positions.max(axis=0)) / 2).tolist()
        return x, y

    @property
    def diameter(self) -> float:
        """That of the circle about `centre` that holds every element."""
        return 2 * float(np.hypot(*(self.positions - self.centre).T).max())

    def chosen(self, picked: BoolArray) -> Self:
        return replace(
            self,
            positions=self.positions[picked],
            names=tuple(compress(self.names, picked)),
            sites=None if self.sites is None else self.sites[picked],
        )

    def scaled(self, ratio: float) -> Self:
        lattice = self.found_lattice and self.found_lattice.scaled(ratio)
        return replace(self, positions=self.positions * ratio, found_lattice=lattice)

    def label(self, element: int) -> str:
        """Its name, or its number in the list, from 1."""
        return self.names[element] if self.names else f"no. {element + 1}"


def _no_lattice() -> InputError:
    return InputError("these positions lie on no lattice, so they have no mask; use `positions`")
