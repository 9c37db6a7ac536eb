import itertools

import numpy as np
import pytest

from isophoric.sets.automorphisms import (
    distinct_images,
    endomorphism_count,
    endomorphisms,
    is_invertible,
)
from isophoric.sets.catalogue import generators
from isophoric.sets.difference_set import is_difference_set


def automorphisms_by_trial(shape):
    """Every choice of images for (1, 0) and (0, 1) that is additive and hits each site once."""
    size_p, size_q = shape
    p, q = np.indices(shape)
    for a, b, c, d in itertools.product(range(size_p), range(size_p), range(size_q), range(size_q)):
        if (c * size_p) % size_q == 0 and (b * size_q) % size_p == 0:
            rows, columns = (a * p + b * q) % size_p, (c * p + d * q) % size_q
            if np.unique(rows * size_q + columns).size == p.size:
                yield (a, b, c, d), (rows, columns)


def up_to_shift_and_turn(mask):
    shifts = list(np.ndindex(mask.shape))
    return min(np.roll(m, s, (0, 1)).tobytes() for m in (mask, mask[::-1, ::-1]) for s in shifts)


def all_images(masks, seed):
    return np.concatenate([images for images, _ in distinct_images(masks, seed)])


@pytest.mark.parametrize(
    "shape", [(5, 7), (4, 4), (6, 6), (2, 8), (3, 15), (12, 3), (4, 6), (1, 7)]
)
def test_the_invertible_maps_are_the_groups_automorphisms(shape):
    maps = endomorphisms(shape, np.arange(endomorphism_count(shape)))
    found = [tuple(entries.ravel()) for entries in maps[is_invertible(shape, maps)]]
    assert sorted(found) == [entries for entries, _ in automorphisms_by_trial(shape)]


@pytest.mark.parametrize("shape", [(7, 9), (4, 4), (2, 8), (6, 6), (3, 15)])
def test_each_image_comes_once_up_to_shifts_and_turns(shape):
    masks = np.array([generator.mask for generator in generators(shape)[:2]])
    expected = {
        up_to_shift_and_turn(mask[index])
        for _, index in automorphisms_by_trial(shape)
        for mask in masks
    }
    images = all_images(masks, seed=1)
    assert sorted(map(up_to_shift_and_turn, images)) == sorted(expected)
    assert all(map(is_difference_set, images))


def test_the_seed_fixes_the_order_and_the_given_set_comes_first():
    masks = generators((8, 8))[0].mask[None]
    first, again, other = (all_images(masks, seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert len(first) == len(other)
    assert not np.array_equal(first, other)
    assert np.array_equal(other[0], masks[0])
