"""Dillon-Dobbertin and No-Chung-Yun sets, both images of Kasami's power map on GF(2^n)."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from isophoric.geometry.arrays import BoolArray
from isophoric.sets.constructions import singer
from isophoric.sets.constructions.finite_field import finite_field
from isophoric.sets.constructions.group import Recipe


def recipes() -> Iterator[Recipe]:
    for n in (n for q, n in singer.spaces() if q == 2):
        group, count = (2**n - 1,), 2 ** (n - 1) - 1
        # k = 1 gives Singer's set, and n − k the same set as k.
        for k in (k for k in range(2, (n + 1) // 2) if math.gcd(k, n) == 1):
            yield Recipe("Dillon-Dobbertin", group, count, partial(_build, n, k, 1))
            if 3 * k % n in (1, n - 1):
                yield Recipe("No-Chung-Yun", group, count, partial(_build, n, k, 0))


def _build(n: int, k: int, constant: int) -> Iterator[BoolArray]:
    """The logarithms of the non-zero values of (x + 1)^d + x^d + constant, d = 4^k − 2^k + 1."""
    field, exponent = finite_field(2**n), 4**k - 2**k + 1
    x = np.arange(field.order)
    yield np.isin(field.powers, field.power(x ^ 1, exponent) ^ field.power(x, exponent) ^ constant)
