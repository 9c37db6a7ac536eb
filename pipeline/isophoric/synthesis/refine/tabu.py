"""A tabu search: always make the best swap, but leave the sites of the last few alone."""

from collections.abc import Iterator

import numpy as np

from isophoric.geometry.arrays import BoolArray, FloatArray, IntArray
from isophoric.synthesis.refine.arrays import Array
from isophoric.synthesis.refine.goal import Goal

_TENURE = 1, 3
_LARGEST_EXPONENT = 40  # two such factors still fit single precision


def swaps(array: Array, goal: Goal, random: np.random.Generator) -> Iterator[None]:
    """Swap without end. After each swap, `goal` has looked at the array."""
    free_from = np.zeros(len(array.picked), int)
    step = 0
    while True:
        step += 1
        slopes = goal.slopes()
        removable, addable = (
            _likeliest(kind, free_from - step, slopes)[: array.shortlist]
            for kind in (array.picked, ~array.picked)
        )
        sites = np.append(removable, addable)
        removed, added = sites[_best_pair(goal, sites, len(removable), array.finalists)]
        array.swap(removed, added)
        free_from[[removed, added]] = step + 1 + random.integers(*_TENURE, 2)
        goal.look()
        goal.adapt()
        yield


def _likeliest(kind: BoolArray, wait: IntArray, slopes: FloatArray) -> IntArray:
    sites = np.flatnonzero(kind)
    sites = sites[wait[sites] <= max(wait[sites].min(), 0)]
    return sites[np.argsort(slopes[sites], kind="stable")]


def _best_pair(goal: Goal, sites: IntArray, removable: int, finalists: int) -> IntArray:
    """Two places among `sites`. All pairs are estimated, and the best few computed in full."""
    groups = goal.exponents(sites)
    single = np.vstack([group.single for group in groups], dtype=np.float32)
    factors = _exp(single[:, 1:] - single[:, :1] / 2)
    estimates = factors[:, :removable].T @ factors[:, removable:]
    last = min(finalists, estimates.size) - 1
    best = np.argpartition(estimates, last, axis=None)[: last + 1]
    pairs = np.array(np.divmod(best, estimates.shape[1]))
    pairs[1] += removable
    costs = sum(_exp(group.paired(*pairs)).sum(axis=0) for group in groups)
    return pairs[:, np.argmin(costs)]


def _exp(exponents: FloatArray) -> FloatArray:
    return np.exp(np.minimum(np.maximum(exponents, -_LARGEST_EXPONENT), _LARGEST_EXPONENT))
