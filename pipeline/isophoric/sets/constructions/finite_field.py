"""GF(q) as tables. An element is the integer whose base-p digits are its coefficients."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from isophoric.geometry.arrays import IntArray
from isophoric.sets.constructions.integers import factorize


@dataclass(frozen=True, eq=False)
class FiniteField:
    """`powers[i]` is α^i for a primitive element α."""

    prime: int
    degree: int
    powers: IntArray

    @property
    def order(self) -> int:
        return self.prime**self.degree

    @cached_property
    def logs(self) -> IntArray:
        """The logarithm to base α of each element; −1 for zero."""
        table = np.full(self.order, -1)
        table[self.powers] = np.arange(self.order - 1)
        return table

    def add(self, first: ArrayLike, second: ArrayLike) -> IntArray:
        places = self.prime ** np.arange(self.degree)
        digits = np.asarray(first)[..., None] // places + np.asarray(second)[..., None] // places
        return digits % self.prime @ places

    def power(self, elements: IntArray, exponent: int) -> IntArray:
        """Each element to a positive power."""
        cycle = self.order - 1
        return self.powers[self.logs[elements] * (exponent % cycle) % cycle] * (elements != 0)

    def trace(self, elements: IntArray, subfield_order: int) -> IntArray:
        """x + x^s + x^(s²) + ..., which lies in the subfield of s elements."""
        total, exponent = elements, subfield_order
        while exponent < self.order:
            total = self.add(total, self.power(elements, exponent))
            exponent *= subfield_order
        return total

    @property
    def quadratic_character(self) -> IntArray:
        """For each element: 1 for a square, −1 for a non-square, and 0 for zero."""
        return np.where(self.logs < 0, 0, 1 - 2 * (self.logs % 2))


@lru_cache(maxsize=16)
def finite_field(order: int) -> FiniteField:
    """The field of a prime-power order, from the first primitive polynomial in counting order."""
    ((prime, degree),) = factorize(order)
    places = prime ** np.arange(degree)
    companions = (_times_alpha(code // places % prime, prime) for code in range(1, order))
    step = next(matrix for matrix in companions if _has_order(matrix, order - 1, prime))
    digits = np.eye(1, degree, dtype=np.int64)
    while len(digits) < order - 1:
        digits, step = np.vstack([digits, digits @ step % prime]), step @ step % prime
    return FiniteField(prime, degree, digits[: order - 1] @ places)


def _times_alpha(lower_coefficients: IntArray, prime: int) -> IntArray:
    """The matrix that multiplies a row of digits by a root of that monic polynomial."""
    matrix = np.eye(lower_coefficients.size, k=1, dtype=np.int64)
    matrix[-1] = -lower_coefficients % prime
    return matrix


def _has_order(matrix: IntArray, order: int, prime: int) -> bool:
    identity = np.eye(len(matrix), dtype=np.int64)

    def is_identity(exponent: int) -> bool:
        result, square = identity, matrix
        while exponent:
            if exponent % 2:
                result = result @ square % prime
            square, exponent = square @ square % prime, exponent // 2
        return np.array_equal(result, identity)

    return is_identity(order) and not any(is_identity(order // p) for p, _ in factorize(order))
