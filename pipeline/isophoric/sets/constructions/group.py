"""A set in a product of cyclic groups, and the P x Q tori that are the same group."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from isophoric.geometry.arrays import BoolArray
from isophoric.sets.constructions.integers import prime_power_parts

LONGEST_SIDE = 65


@dataclass(frozen=True)
class Recipe:
    """A promise of sets of `count` elements, or of their complements.

    `build` yields masks with one axis for each cyclic factor in `group`; some may be equivalent.
    """

    family: str
    group: tuple[int, ...]
    count: int
    build: Callable[[], Iterable[BoolArray]]


def torus_shapes(group: tuple[int, ...]) -> list[tuple[int, int]]:
    """Every (P, Q) with 2 ≤ P ≤ Q ≤ `LONGEST_SIDE` whose torus is isomorphic to `group`."""
    sites, parts = math.prod(group), sorted(_parts(group))
    return [
        (side, sites // side)
        for side in range(2, min(math.isqrt(sites), LONGEST_SIDE) + 1)
        if sites % side == 0
        and sites // side <= LONGEST_SIDE
        and sorted(_parts((side, sites // side))) == parts
    ]


def fold(mask: BoolArray, shape: tuple[int, int]) -> BoolArray:
    """The same set on an isomorphic torus. A cyclic set folds by i → (i mod P, i mod Q)."""
    folded = np.empty(mask.size, bool)
    folded[np.argsort(_labels(shape))] = mask.ravel()[np.argsort(_labels(mask.shape))]
    return folded.reshape(shape)


def _parts(group: tuple[int, ...]) -> list[int]:
    return [part for order in group for part in prime_power_parts(order)]


def _labels(group: tuple[int, ...]) -> np.ndarray:
    """Number the elements by their residues modulo each prime power (Chinese remainders)."""
    indices = np.indices(group).reshape(len(group), -1)
    parts = sorted(
        (part, axis) for axis, order in enumerate(group) for part in prime_power_parts(order)
    )
    residues = tuple(indices[axis] % part for part, axis in parts)
    return np.ravel_multi_index(residues, [part for part, _ in parts])
