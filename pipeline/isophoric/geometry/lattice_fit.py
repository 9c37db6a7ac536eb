"""The lattice, if there is one, on which a list of rounded coordinates lies."""

from itertools import product
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from isophoric.geometry.arrays import FloatArray, IntArray
from isophoric.geometry.lattice import HALF_WAVE_SQUARE, Lattice, reduce_basis

# How far an element may stand from its site, in wavelengths: 1.8° of phase at the horizon.
TOLERANCE = 0.005
# Any rounded coordinates lie on the lattice of their last digit. These two limits rule it out.
FINEST_SPACING = 0.1
MOST_SITES_AN_ELEMENT = 20
_BY_CHANCE = 0.01

_CHANGES_OF_BASIS = np.array(
    [((a, b), (c, d)) for a, b, c, d in product(range(-3, 4), repeat=4) if abs(a * d - b * c) == 1]
)


def fit_lattice(positions: FloatArray) -> tuple[Lattice, IntArray] | None:
    """The coarsest lattice of `positions` [H, 2] in wavelengths, and their sites [H, 2] on it.

    The axes are those of the smallest box, d1 the nearer to +x; the sites count from its corner.
    A line gets a second axis of half a wavelength.
    """
    if len(positions) == 1:
        return HALF_WAVE_SQUARE, np.zeros((1, 2), np.int64)
    closest = KDTree(positions).query(positions, k=2)[0][:, 1].argmin()
    offsets = positions - positions[closest]
    basis = _grown_basis(offsets[np.argsort(np.hypot(*offsets.T))])
    if basis is None:
        return None
    sites = _nearest_sites(offsets, basis)
    basis = _fitted(offsets, sites)
    errors = offsets - sites @ basis
    if np.hypot(*(errors - errors.mean(axis=0)).T).max() > TOLERANCE:
        return None
    cell, axes = np.sqrt(np.linalg.det(basis @ basis.T)), len(basis)
    if len(basis) == 1:
        across = basis[:, ::-1] * (-1, 1) / (2 * np.hypot(*basis[0]))
        basis, sites = np.vstack([basis, across]), np.hstack([sites, 0 * sites])
    basis, sites = _smallest_box(basis, sites)
    box, count = np.prod(sites.max(axis=0) + 1.0), len(sites)
    # The first points fix one of about box ** axes lattices, and the rest may hit sites by luck.
    by_chance = box**axes * ((2 * TOLERANCE) ** axes / cell) ** max(count - axes - 1, 0)
    if box > MOST_SITES_AN_ELEMENT * count or (box > 3 * count and by_chance > _BY_CHANCE):
        return None
    return Lattice(*(basis.round(10) + 0.0).tolist()), sites


def _nearest_sites(offsets: FloatArray, basis: FloatArray) -> IntArray:
    return np.rint(offsets @ np.linalg.pinv(basis)).astype(np.int64)


def _fitted(offsets: FloatArray, sites: IntArray) -> FloatArray:
    return np.linalg.lstsq(sites - sites.mean(axis=0), offsets - offsets.mean(axis=0))[0]


def _grown_basis(offsets: FloatArray) -> FloatArray | None:
    """One or two axes, refitted outwards so that their rounding does not add up over a row."""
    basis, reached = offsets[1:2], 0
    for _ in range(100):  # each round halves the cell, or reaches several times as far
        if np.hypot(*basis.T).min() < FINEST_SPACING - 2 * TOLERANCE:
            break
        sites = _nearest_sites(offsets, basis)
        errors = offsets - sites @ basis
        missed = np.hypot(*errors.T) > FINEST_SPACING / 2
        if not missed.any():
            return basis
        first = int(missed.argmax())
        if first > reached and np.linalg.matrix_rank(sites[:first]) == len(basis):
            basis, reached = _fitted(offsets[:first], sites[:first]), first
        else:
            basis = _spanning([*basis, errors[first]])
    return None


def _spanning(vectors: list[FloatArray]) -> FloatArray:
    """Euclid's algorithm in the plane: axes of the lattice that two or three vectors generate."""
    while True:
        *shorter, longest = sorted(vectors, key=lambda vector: vector @ vector)
        if np.hypot(*shorter[0]) < FINEST_SPACING / 2:
            if len(vectors) == 2:
                return np.array([longest])
            vectors = [*shorter[1:], longest]
            continue
        rest = shorter[1] if len(shorter) == 2 else longest
        rest = rest - np.rint(rest @ shorter[0] / (shorter[0] @ shorter[0])) * shorter[0]
        if np.hypot(*rest) < np.hypot(*[*shorter, longest][1]) - 1e-12:
            vectors = [shorter[0], rest, longest][: len(vectors)]
        elif len(vectors) == 2:
            return np.array(vectors)
        else:
            basis = reduce_basis(np.array(shorter))
            vectors = [*basis, longest - _nearest_sites(longest, basis) @ basis]


def _smallest_box(basis: FloatArray, sites: IntArray) -> tuple[FloatArray, IntArray]:
    def rank(change: IntArray) -> tuple[Any, ...]:
        axes = np.linalg.inv(change) @ basis
        lengths = np.hypot(*axes.T)
        (x1, y1), (x2, y2) = (axes / lengths[:, None]).round(2)
        box = np.prod(np.ptp(sites @ change, axis=0) + 1.0)
        return box, np.prod(lengths).round(2), -x1, -y2, -y1, -x2

    best = min(_CHANGES_OF_BASIS, key=rank)
    return np.linalg.inv(best) @ basis, sites @ best - (sites @ best).min(axis=0)
