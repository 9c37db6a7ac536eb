"""McFarland sets: each of the p + 1 lines of the plane GF(p)², in a coset of its own."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from isophoric.geometry.arrays import BoolArray
from isophoric.sets.constructions.group import LONGEST_SIDE, Recipe
from isophoric.sets.constructions.integers import is_prime

_ARRANGEMENTS = 24


def recipes() -> Iterator[Recipe]:
    for p in filter(is_prime, range(3, LONGEST_SIDE)):
        # The cosets may form any group of p + 2 elements; a torus has room for two factors.
        repeated = [r for r in range(2, math.isqrt(p + 2) + 1) if (p + 2) % r**2 == 0]
        for cosets in [(p + 2,), *((r, (p + 2) // r) for r in repeated)]:
            yield Recipe("McFarland", (*cosets, p, p), p * (p + 1), partial(_build, p, cosets))


def _build(p: int, cosets: tuple[int, ...]) -> Iterator[BoolArray]:
    """Any line may go in any coset, and be moved parallel to itself."""
    x, y = np.indices((p, p))
    lines = np.array([x, *((y + slope * x) % p for slope in range(p))])
    random = np.random.RandomState(p)  # its stream is the same in every NumPy version
    for _ in range(_ARRANGEMENTS):
        mask = np.zeros((p + 2, p, p), bool)
        mask[random.permutation(p + 2)[1:]] = lines == random.randint(p, size=(p + 1, 1, 1))
        yield mask.reshape(*cosets, p, p)
