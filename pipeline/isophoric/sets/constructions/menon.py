"""Menon-Hadamard sets: either sign of a ±1 array of 4N² entries with no cyclic sidelobes."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from isophoric.geometry.arrays import BoolArray, IntArray
from isophoric.sets.constructions.group import LONGEST_SIDE, Recipe
from isophoric.sets.constructions.switching import switched

FAMILY = "Menon-Hadamard"
_SWITCHES = 24

_Source = Callable[[], IntArray]


def recipes() -> Iterator[Recipe]:
    sources: dict[tuple[int, ...], list[_Source]] = {}
    for side in (2**k for k in range(2, LONGEST_SIDE.bit_length())):
        sources[side, side] = [partial(_dillon, side)]
    for seed in (2, 6, 18):
        for side in (seed << k for k in range((LONGEST_SIDE // seed).bit_length())):
            if side > 2:
                sources.setdefault((side, side), []).append(partial(_square, side))
            sources[side, 4 * side] = [partial(_oblong, side)]
    for odd in (3, 9):
        sources[4, odd, odd] = [partial(_stacked_blocks, odd)]
    for group, arrays in sources.items():
        sites = math.prod(group)
        yield Recipe(FAMILY, group, (sites - math.isqrt(sites)) // 2, partial(_build, arrays))


def _build(sources: list[_Source]) -> Iterator[BoolArray]:
    arrays = [source() for source in sources]
    yield from (array < 0 for array in arrays)
    random = np.random.RandomState(arrays[0].size)  # the same stream in every NumPy version
    for _ in range(_SWITCHES):
        arrays = [switched(array, random) for array in arrays]
        yield from (array < 0 for array in arrays)


def _dillon(side: int) -> IntArray:
    """−1 where π(x) y mod N ≥ N/2; π inverts the odd part of x, and N is a power of 2."""
    twos = [x & -x for x in range(1, side)]
    pi = [0, *(two * pow(x // two, -1, side) for x, two in enumerate(twos, start=1))]
    return np.where(np.outer(pi, np.arange(side)) % side >= side // 2, -1, 1)


def _square(side: int) -> IntArray:
    return _pair(side)[0]


def _oblong(side: int) -> IntArray:
    a, b = _pair(side)
    return _interleave_rows(np.vstack([a, a]), np.vstack([b, -b])).T


def _pair(side: int) -> tuple[IntArray, IntArray]:
    """A perfect array A, and a B that is perfect when continued as −B (Jedwab and Mitchell)."""
    if side % 4:
        p, q = np.indices((side, side))
        odd = side // 2
        a = (-1) ** (p * q) * _blocks(odd)[2 * (p % 2) + q % 2, p % odd, q % odd]
        return a, (-1) ** (p // 2) * a
    a, b = _pair(side // 2)
    continued = np.vstack([b, -b])
    row, column = np.indices(continued.shape)
    sheared = continued[(row + column) % side, column]
    return (
        _interleave_rows(np.vstack([a, a]).T, continued.T).T,
        _interleave_rows(np.hstack([b, b]), np.hstack([sheared, -sheared])[: side // 2]),
    )


def _blocks(odd: int) -> IntArray:
    """[4, odd, odd]: ±1 arrays of equal sum, of which just one holds each other frequency."""
    p, q = np.indices((odd, odd))
    a, b = np.array([p, q, p, p]), np.array([q, p, q + p, q + 2 * p]) % odd
    if odd == 9:
        minus = (b == 0) | (b == 3) | ((b - 3 * a) % 9 == 1) | ((b - 6 * a) % 9 == 2)
    else:
        minus = (b == 0) & (odd == 3)
    return np.where(minus, -1, 1)


def _stacked_blocks(odd: int) -> IntArray:
    """The four blocks along a cycle of four, signed by the perfect sequence + + + − (Turyn)."""
    return _blocks(odd) * np.array([1, 1, 1, -1])[:, None, None]


def _interleave_rows(even: IntArray, odd: IntArray) -> IntArray:
    return np.stack([even, odd], axis=1).reshape(-1, even.shape[1])
