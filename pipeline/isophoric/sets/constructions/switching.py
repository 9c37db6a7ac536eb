"""Make new perfect ±1 arrays from old ones, by moving parts that share no frequency.

Cut the array into the cosets of a subgroup, and join into one part the cosets whose spectra
overlap. Each frequency of the whole then comes from one part alone. So a part may be shifted
within its cosets without changing the power spectrum. It may be negated too.
"""

import itertools

import numpy as np
from scipy.sparse.csgraph import connected_components

from isophoric.geometry.arrays import IntArray
from isophoric.sets.constructions.integers import divisors


def switched(array: IntArray, random: np.random.RandomState) -> IntArray:
    """The array after a random move for each subgroup that lies along its axes."""
    subgroups = list(itertools.product(*map(divisors, array.shape)))
    for index in random.permutation(len(subgroups)):
        array = _switch(array, subgroups[index], random)
    return array


def _switch(array: IntArray, orders: tuple[int, ...], random: np.random.RandomState) -> IntArray:
    strides = [side // order for side, order in zip(array.shape, orders, strict=True)]
    starts = np.indices(strides).reshape(array.ndim, -1, *[1] * array.ndim)
    sites = tuple(
        start + stride * member
        for start, stride, member in zip(starts, strides, np.indices(orders), strict=True)
    )
    cosets = array[sites]
    axes = tuple(range(1, cosets.ndim))
    holds = np.abs(np.fft.fftn(cosets, axes=axes)).reshape(len(cosets), -1) > 1e-6
    # Link cosets through their frequencies, or the reverse: whichever makes the smaller graph.
    links = holds.astype(np.float32)
    if len(cosets) <= holds.shape[1]:
        _, part_of = connected_components(links @ links.T, directed=False)
    else:
        part_of = connected_components(links.T @ links, directed=False)[1][holds.argmax(axis=1)]
    for part in np.unique(part_of):
        moved = np.roll(cosets[part_of == part], tuple(random.randint(orders)), axis=axes)
        cosets[part_of == part] = random.choice((-1, 1)) * moved
    result = np.empty_like(array)
    result[sites] = cosets
    return result
