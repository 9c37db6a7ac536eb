"""The difference sets that isophoric can construct, listed at once and built on demand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from isophoric.errors import InputError
from isophoric.sets.constructions import gmw, kasami, mcfarland, menon, singer, twin_prime
from isophoric.sets.constructions.group import Recipe, fold, torus_shapes
from isophoric.sets.difference_set import DifferenceSet
from isophoric.sets.equivalence import fingerprint

# Menon and McFarland sets come in far more classes than a search can use.
MOST_GENERATORS = 16

_Size = tuple[tuple[int, int], int]


@dataclass(frozen=True)
class CatalogueEntry:
    """The parameters (P x Q, H, γ) of one or more sets, and the families that construct them."""

    shape: tuple[int, int]
    count: int
    gamma: int
    families: tuple[str, ...]


@cache
def entries() -> tuple[CatalogueEntry, ...]:
    """Every size, with complements and transposes, fewest elements first. Builds nothing."""
    listed = (
        CatalogueEntry(
            shape,
            count,
            gamma=count * (count - 1) // (math.prod(shape) - 1),
            families=tuple(dict.fromkeys(recipe.family for recipe in recipes)),
        )
        for (shape, count), recipes in _recipes_by_size().items()
    )
    return tuple(sorted(listed, key=lambda e: (e.count, math.prod(e.shape), max(e.shape), e.shape)))


def generators(shape: tuple[int, int], count: int | None = None) -> tuple[DifferenceSet, ...]:
    """Inequivalent sets of that size, always in the same order; `MOST_GENERATORS` at most.

    With no `count`, the sets are those nearest to half full. Of a set and its complement, that
    is the larger for Menon sets and otherwise the smaller, as in the paper's Table I.
    """
    return _generators(*_resolve(shape, count))


def first_generator(shape: tuple[int, int], count: int | None = None) -> DifferenceSet:
    """`generators(shape, count)[0]`, without the cost of building the others."""
    return next(_constructed(*_resolve(shape, count)))


@cache
def _recipes_by_size() -> dict[_Size, list[Recipe]]:
    by_size: dict[_Size, list[Recipe]] = {}
    for family in (twin_prime, singer, gmw, kasami, menon, mcfarland):
        for recipe in family.recipes():
            for rows, columns in torus_shapes(recipe.group):
                for shape in {(rows, columns), (columns, rows)}:
                    for count in (recipe.count, rows * columns - recipe.count):
                        by_size.setdefault((shape, count), []).append(recipe)
    return by_size


def _resolve(shape: tuple[int, int], count: int | None) -> _Size:
    shape = shape[0], shape[1]
    on_shape = [entry for entry in entries() if entry.shape == shape]
    if not on_shape:
        raise InputError(
            f"the catalogue has no {shape[0]}x{shape[1]} difference set; the nearest sizes are "
            f"{_nearest_sizes(shape)}. `isophoric sets` lists them all"
        )
    if count is None:
        count = min(on_shape, key=_distance_from_half_full).count
    elif (shape, count) not in _recipes_by_size():
        raise InputError(
            f"the catalogue has no {shape[0]}x{shape[1]} difference set with H = {count}; "
            f"on that shape H is {' or '.join(str(entry.count) for entry in on_shape)}"
        )
    return shape, count


def _distance_from_half_full(entry: CatalogueEntry) -> tuple[int, int]:
    tie_break = -entry.count if menon.FAMILY in entry.families else entry.count
    return abs(2 * entry.count - math.prod(entry.shape)), tie_break


def _nearest_sizes(shape: tuple[int, int]) -> str:
    counts: dict[tuple[int, int], list[str]] = {}
    for entry in entries():
        counts.setdefault(entry.shape, []).append(str(entry.count))
    nearest = sorted(counts, key=lambda other: (math.dist(other, shape), other))[:3]
    return ", ".join(f"{p}x{q} (H = {' or '.join(counts[p, q])})" for p, q in nearest)


def _constructed(shape: tuple[int, int], count: int) -> Iterator[DifferenceSet]:
    upright = min(shape), max(shape)
    for recipe in _recipes_by_size()[shape, count]:
        for built in recipe.build():
            mask = fold(built, upright) if shape == upright else fold(built, upright).T
            yield DifferenceSet(mask if mask.sum() == count else ~mask, recipe.family)


@cache
def _generators(shape: tuple[int, int], count: int) -> tuple[DifferenceSet, ...]:
    distinct: dict[tuple[int, ...], DifferenceSet] = {}
    for candidate in _constructed(shape, count):
        distinct.setdefault(fingerprint(candidate.mask), candidate)
        if len(distinct) == MOST_GENERATORS:
            break
    return tuple(distinct.values())
