"""Prove two sets on one torus inequivalent: no shift and automorphism maps one on the other."""

import math

import numpy as np
from scipy import fft

from isophoric.geometry.arrays import BoolArray
from isophoric.sets.constructions.integers import units

# Each difference costs two FFTs of the whole torus, so a large torus gets few of them.
_SITES_TRANSFORMED = 2**18


def fingerprint(mask: BoolArray) -> tuple[int, ...]:
    """Equal for equivalent sets, so sets that differ in it are inequivalent."""
    return _best_matches(mask) if math.gcd(*mask.shape) == 1 else _triple_overlaps(mask)


def _best_matches(mask: BoolArray) -> tuple[int, ...]:
    """The highest scores against a fixed template, over every image of a cyclic set."""
    index = np.arange(mask.size)
    cycle = mask[index % mask.shape[0], index % mask.shape[1]]
    images = cycle[np.outer(units(mask.size), index) % mask.size].astype(float)
    template = np.random.RandomState(0).randint(2**24, size=mask.size)
    scores = fft.irfft(fft.rfft(images) * fft.rfft(template), mask.size)
    return round(scores.max()), round(scores.min())


def _triple_overlaps(mask: BoolArray) -> tuple[int, ...]:
    """A digest of |D ∩ (D + a) ∩ (D + b)| over all b, for each a of the lowest orders.

    An automorphism only permutes a and b, and keeps the orders of a, b and a + b.
    """
    rows, columns = mask.shape
    p, q = np.indices(mask.shape)
    order = np.lcm(rows // np.gcd(p, rows), columns // np.gcd(q, columns))
    orders, members = np.unique(order, return_counts=True)
    chosen = order <= orders[np.cumsum(members) * mask.size <= _SITES_TRANSFORMED].max()

    def shifted_by_a(table: np.ndarray) -> np.ndarray:
        windows = np.lib.stride_tricks.sliding_window_view(np.tile(table, (2, 2)), table.shape)
        return windows[np.nonzero(chosen)]

    pairs = fft.rfft2((shifted_by_a(mask) & mask).astype(float))
    triples = np.rint(fft.irfft2(pairs.conj() * fft.rfft2(mask.astype(float)), mask.shape))
    random = np.random.RandomState(0)
    digest = np.ones(triples.shape, np.int64)
    labels: list[np.ndarray] = [triples.astype(int), order, shifted_by_a(order)]
    for label in (*labels, shifted_by_a(order)[:, :1, :1]):
        digest *= np.take(random.randint(2**12, size=mask.size + 1), label)
    return tuple(sorted(digest.sum(axis=(1, 2)).tolist()))
