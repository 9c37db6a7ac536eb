"""Singer sets: a hyperplane of the projective space PG(n − 1, q), whose points form a cycle."""

from collections.abc import Iterator
from functools import partial

from isophoric.geometry.arrays import BoolArray
from isophoric.sets.constructions.finite_field import finite_field
from isophoric.sets.constructions.group import LONGEST_SIDE, Recipe
from isophoric.sets.constructions.integers import is_prime_power


def point_count(q: int, n: int) -> int:
    """The number of points of PG(n − 1, q)."""
    return (q**n - 1) // (q - 1)


def spaces() -> Iterator[tuple[int, int]]:
    """(q, n) of every projective plane and space that is small enough for the catalogue."""
    for q in filter(is_prime_power, range(2, LONGEST_SIDE)):
        n = 3
        while point_count(q, n) <= LONGEST_SIDE**2:
            yield q, n
            n += 1


def recipes() -> Iterator[Recipe]:
    for q, n in spaces():
        yield Recipe("Singer", (point_count(q, n),), point_count(q, n - 1), partial(build, q, n))


def build(q: int, n: int) -> Iterator[BoolArray]:
    """The exponents i for which α^i in GF(q^n) has trace zero in GF(q)."""
    field = finite_field(q**n)
    yield field.trace(field.powers[: point_count(q, n)], q) == 0
