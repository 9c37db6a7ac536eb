import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.geometry.lattice_fit import TOLERANCE
from isophoric.geometry.position_list import PositionList

BASES = [
    ((0.5, 0), (0, 0.5)),
    ((0.5, 0), (0.3, 0.5)),
    ((0.6, 0), (0.3, 0.5196)),
    ((0.7, 0.2), (-0.1, 1.3)),
]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sampled_from(BASES), st.integers(0, 2**32), st.sampled_from([0.2, 0.5, 1.0]))
def test_a_thinned_lattice_is_found_in_any_order_and_origin_in_spite_of_rounding(basis, seed, fill):
    rng = np.random.default_rng(seed)
    sites = rng.permutation(np.argwhere(rng.random((20, 13)) < fill))
    positions = ((sites @ np.array(basis) + rng.uniform(-99, 99, 2)) / 0.004).round() * 0.004
    found = PositionList.of(positions)
    assert np.array_equal(found.positions, positions)
    assert abs(found.lattice.nu) == pytest.approx(abs(np.linalg.det(basis)), rel=2e-3)
    assert found.shape == tuple(np.ptp(sites, axis=0) + 1)
    assert np.array_equal(found.site_indices, sites - sites.min(axis=0))
    errors = positions - found.site_indices @ found.lattice.basis
    assert np.abs(errors - errors.mean(axis=0)).max() < TOLERANCE


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(8, 60), st.sampled_from([1, 5, 50]))
def test_random_positions_have_no_lattice(seed, count, size):
    found = PositionList.of(np.random.default_rng(seed).uniform(0, size, (count, 2)).round(3))
    assert not found.has_lattice
    with pytest.raises(InputError, match="no lattice"):
        found.mask  # noqa: B018


def test_a_lattice_is_found_though_no_two_elements_are_neighbours():
    found = PositionList.of([(0, 0), (0, 1.0), (0, 2.5)])
    assert found.mask.tolist() == [[True, False, True, False, False, True]]
    assert found.lattice.basis == pytest.approx(np.eye(2) / 2)


def test_one_element_off_its_site_leaves_no_lattice():
    positions = np.argwhere(np.ones((4, 4))) * 0.5
    positions[5, 0] += 2 * TOLERANCE
    assert not PositionList.of(positions).has_lattice


def test_chosen_elements_keep_their_frame_and_names():
    whole = PositionList.of([(101, 7), (100, 7), (100, 8), (101, 8)], tuple("abcd"))
    assert (whole.centre, whole.diameter) == ((100.5, 7.5), pytest.approx(2**0.5))
    part = whole.chosen(np.array([True, False, False, True]))
    assert (part.names, part.lattice) == (("a", "d"), whole.lattice)
    assert part.mask.tolist() == [[False, False], [True, True]]
    assert part.indices_in(whole).tolist() == [0, 3]
    assert part.scaled(2).lattice.d1 == (2, 0)


def test_two_elements_cannot_share_a_place():
    with pytest.raises(InputError, match="a and c are in the same place"):
        PositionList.of([(0, 0), (1, 0), (0, 0)], tuple("abc"))


@pytest.mark.parametrize("count", [4, 5, 6])
def test_a_few_scattered_points_lie_on_no_lattice_by_chance(count):
    scattered = [(10, 5), (10.71, 5.13), (9.87, 5.83), (11.52, 4.61), (10.93, 6.07)]
    assert not PositionList.of(scattered).has_lattice
    draws = np.random.default_rng(count).uniform(0, 3, (60, count, 2)).round(2)
    assert sum(PositionList.of(points).has_lattice for points in draws) <= 1
