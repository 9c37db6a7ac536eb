"""Twin prime power sets (Stanton and Sprott), in the additive group of GF(q) x GF(q + 2)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from isophoric.geometry.arrays import BoolArray
from isophoric.sets.constructions.finite_field import finite_field
from isophoric.sets.constructions.group import LONGEST_SIDE, Recipe
from isophoric.sets.constructions.integers import factorize, is_prime_power


def recipes() -> Iterator[Recipe]:
    for q in range(3, LONGEST_SIDE, 2):
        if is_prime_power(q) and is_prime_power(q + 2):
            yield Recipe("twin prime", _group(q), (q * (q + 2) - 1) // 2, partial(_build, q))


def _group(q: int) -> tuple[int, ...]:
    return tuple(p for order in (q, q + 2) for p, power in factorize(order) for _ in range(power))


def _build(q: int) -> Iterator[BoolArray]:
    """Pairs of two squares or of two non-squares, and every (x, 0)."""
    mask = np.outer(*(finite_field(order).quadratic_character for order in (q, q + 2))) == 1
    mask[:, 0] = True
    yield mask.reshape(_group(q))
