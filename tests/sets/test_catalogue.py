import itertools
import math

import numpy as np
import pytest

from isophoric.errors import InputError
from isophoric.sets.catalogue import entries, first_generator, generators
from reference import layout_named

TABLE_I = [
    (8, 8, 36, 20),
    (11, 13, 71, 35),
    (12, 12, 78, 42),
    (15, 17, 127, 63),
    (16, 16, 136, 72),
    (17, 19, 161, 80),
    (31, 33, 511, 255),
]
MENON_SIDES = (4, 6, 8, 12, 16, 18, 24, 32, 36, 48, 64)
SHAPES = {
    "twin prime": [(5, 7), (11, 13), (17, 19), (29, 31), (41, 43), (59, 61), (3, 21), (3, 33)],
    "Singer": [(7, 9), (15, 17), (31, 33), (63, 65), (13, 28), (35, 39), (21, 31)],
    "GMW": [(7, 9), (15, 17), (31, 33), (63, 65)],
    "Dillon-Dobbertin": [(15, 17), (31, 33), (63, 65)],
    "No-Chung-Yun": [(15, 17), (31, 33)],
    "Menon-Hadamard": [*((side, side) for side in MENON_SIDES), (8, 32), (12, 48), (16, 64)],
    "McFarland": [(3, 15), (5, 35), (21, 21), (39, 65)],
}


def difference_counts(mask):
    """How often each non-zero difference occurs, by listing all the pairs."""
    p, q = np.nonzero(mask)
    rows, columns = mask.shape
    codes = (p[:, None] - p) % rows * columns + (q[:, None] - q) % columns
    return set(np.bincount(codes.ravel(), minlength=mask.size)[1:])


def shift_class(mask):
    return min(np.roll(mask, shift, (0, 1)).tobytes() for shift in np.ndindex(mask.shape))


def test_every_entry_is_built_with_the_listed_parameters():
    for entry in entries():
        built = first_generator(entry.shape, entry.count)
        assert (built.shape, built.count, built.gamma) == (entry.shape, entry.count, entry.gamma)
        if entry.count < 200:
            assert difference_counts(built.mask) == {entry.gamma}


def test_entries_rise_in_count_and_come_with_complements_and_transposes():
    sizes = [(entry.shape, entry.count) for entry in entries()]
    assert [count for _, count in sizes] == sorted(count for _, count in sizes)
    assert len(set(sizes)) == len(sizes) == 232
    assert {(shape[::-1], math.prod(shape) - count) for shape, count in sizes} == set(sizes)


@pytest.mark.parametrize("family", SHAPES)
def test_each_family_has_its_known_shapes(family):
    assert {entry.shape for entry in entries() if family in entry.families} >= set(SHAPES[family])


@pytest.mark.parametrize(("rows", "columns", "count", "gamma"), TABLE_I)
def test_the_default_sets_have_the_parameters_of_table_i(rows, columns, count, gamma):
    for generator in generators((rows, columns)):
        assert generator.count == count
        assert difference_counts(generator.mask) == {gamma}


@pytest.mark.parametrize(
    "name", ["twin-prime 11x13", "twin-prime 17x19", "Menon 8x8", "Menon 16x16", "Singer 31x33"]
)
def test_the_reference_layouts_are_shifts_of_the_first_generators(name):
    mask = layout_named(name).mask
    assert shift_class(generators(mask.shape)[0].mask) == shift_class(mask)


@pytest.mark.parametrize(("shape", "classes"), [((7, 9), 2), ((15, 17), 4), ((31, 33), 10)])
def test_no_multiplier_and_shift_maps_one_cyclic_generator_on_another(shape, classes):
    sites = math.prod(shape)
    index = np.arange(sites)
    cycles = [each.mask[index % shape[0], index % shape[1]] for each in generators(shape)]
    assert len(cycles) == classes
    images = np.outer([t for t in index if math.gcd(t, sites) == 1], index) % sites
    spectra = [np.fft.rfft(cycle[images]) for cycle in cycles]
    for first, second in itertools.combinations(spectra, 2):
        assert np.fft.irfft(first * second[0].conj(), sites).max() < sites // 2 - 0.5


def test_the_4x4_generators_are_all_the_classes_that_exist():
    p, q = np.indices((4, 4))
    maps = [m for m in itertools.product(range(4), repeat=4) if (m[0] * m[3] - m[1] * m[2]) % 2]
    orbits = [
        {shift_class(each.mask[(a * p + b * q) % 4, (c * p + d * q) % 4]) for a, b, c, d in maps}
        for each in generators((4, 4), 6)
    ]
    subsets = itertools.combinations(range(1, 16), 5)
    masks = (np.isin(4 * p + q, (0, *subset)) for subset in subsets)
    every = {shift_class(mask) for mask in masks if difference_counts(mask) == {2}}
    assert set.union(*orbits) == every
    assert sum(map(len, orbits)) == len(every)


@pytest.mark.parametrize("shape", [(16, 16), (12, 12), (21, 21), (32, 8)])
def test_menon_and_mcfarland_sizes_have_many_generators(shape):
    assert len(generators(shape)) >= 10
    assert np.array_equal(generators(shape)[0].mask, first_generator(shape).mask)


@pytest.mark.parametrize(("shape", "classes"), [((8, 8), 13), ((16, 16), 16), ((63, 65), 14)])
def test_the_catalogue_builds_the_documented_number_of_inequivalent_sets(shape, classes):
    assert len(generators(shape)) == classes


def test_an_unknown_size_is_refused_with_the_nearest_ones():
    with pytest.raises(InputError, match=r"no 16x17 .* 15x17 \(H = 127 or 128\), 16x16"):
        generators((16, 17))
    with pytest.raises(InputError, match="H is 120 or 136"):
        generators((16, 16), 128)
