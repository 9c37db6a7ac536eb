"""Gordon-Mills-Welch sets: a smaller set with Singer's parameters, lifted from a subfield."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from isophoric.geometry.arrays import BoolArray
from isophoric.sets.constructions import singer
from isophoric.sets.constructions.finite_field import finite_field
from isophoric.sets.constructions.group import Recipe
from isophoric.sets.constructions.integers import divisors, is_prime, units
from isophoric.sets.constructions.singer import point_count


def recipes() -> Iterator[Recipe]:
    for q, n in singer.spaces():
        if _subfield_degrees(n):
            yield Recipe("GMW", (point_count(q, n),), point_count(q, n - 1), partial(_build, q, n))


def _subfield_degrees(n: int) -> list[int]:
    # A subfield of degree 2 holds only a one-point set, which lifts to Singer's again.
    return [m for m in divisors(n) if 3 <= m < n]


def _build(q: int, n: int) -> Iterator[BoolArray]:
    """The points whose trace in GF(q^m) is zero, or lies in the smaller set."""
    field = finite_field(q**n)
    for m in _subfield_degrees(n):
        trace = field.trace(field.powers[: point_count(q, n)], q**m)
        point = field.logs[trace] // point_count(q**m, n // m) % point_count(q, m)
        for inner in _inner_sets(q, m):
            yield (trace == 0) | inner[point]


def _inner_sets(q: int, m: int) -> list[BoolArray]:
    """Sets of PG(m − 1, q)'s parameters, with their decimations: each lifts differently."""
    points = point_count(q, m)
    sets = [*singer.build(q, m), *_build(q, m)]
    if q == 2 and is_prime(points):
        sets.append(finite_field(points).quadratic_character == 1)  # Paley's set
    decimated = (mask[np.arange(points) * unit % points] for mask in sets for unit in units(points))
    return list({mask.tobytes(): mask for mask in decimated}.values())
