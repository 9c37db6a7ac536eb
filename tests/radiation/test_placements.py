"""No figure depends on how an array was written down."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isophoric import AnalyticPattern, Direction, Lattice, Layout
from isophoric.geometry.position_list import PositionList
from isophoric.radiation.element import ClosedFormElement
from isophoric.radiation.main_region import MainRegion
from isophoric.radiation.metrics import FIGURE_NAMES
from reference import DATA, layout_named

SQUARE = Lattice((0.5, 0), (0, 0.5))


def figures(layout, steer=None):
    found = AnalyticPattern(layout, ClosedFormElement("cosine-y"), steer or Direction()).figures
    return [getattr(found, name) for name in FIGURE_NAMES]


def test_a_disc_has_one_sidelobe_level_with_and_without_a_margin():
    names = ("circle.csv", "circle-with-margin.csv")
    masks = [np.loadtxt(DATA / name, delimiter=",") for name in names]
    levels = [AnalyticPattern(Layout(mask, SQUARE)).figures.sll_db for mask in masks]
    assert levels[0] == levels[1] == pytest.approx(-28.30, abs=0.005)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_margins_transposition_origin_and_order_change_no_figure(seed):
    rng = np.random.default_rng(seed)
    mask = rng.random(rng.integers(5, 10, 2)) < 0.55
    d1, d2 = (rng.uniform(0.5, 0.7), 0), (rng.uniform(-0.2, 0.2), rng.uniform(0.5, 0.7))
    layout, steer = Layout(mask, Lattice(d1, d2)), Direction(*rng.uniform(0, (45, 360)))
    order = rng.permutation(layout.count)
    moved = layout.positions[order] + rng.uniform(-500, 500, 2)
    for same in (
        Layout(np.pad(mask, rng.integers(0, 4, (2, 2))), layout.lattice),
        Layout(mask.T, Lattice(d2, d1)),
        Layout(mask[::-1], Lattice(np.negative(d1), d2)),
        PositionList(moved, (), layout.lattice, layout.site_indices[order], layout.shape),
    ):
        assert figures(same, steer) == pytest.approx(figures(layout, steer), abs=2e-3, nan_ok=True)


def test_only_a_difference_set_keeps_its_empty_edge_as_part_of_its_torus():
    assert MainRegion.of(Layout([[1, 1, 0, 1, 0, 0, 0]], SQUARE)) == MainRegion((1, 7), 3)
    assert MainRegion.of(Layout([[1, 1, 1, 0, 0, 0, 0]], SQUARE)) == MainRegion((1, 3), 3)
    menon = layout_named("Menon 8x8")
    assert figures(Layout(np.pad(menon.mask, 2), menon.lattice)) == figures(menon)


def test_positions_on_no_lattice_lack_only_the_papers_level():
    menon = layout_named("Menon 8x8")
    free = PositionList(menon.positions + 40)
    assert MainRegion.of(free) is None
    expected = [np.nan, *figures(menon, Direction(25, 70))[1:]]
    assert figures(free, Direction(25, 70)) == pytest.approx(expected, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("on_lattice", [True, False])
def test_a_large_array_in_many_directions_equals_the_direct_sum(on_lattice):
    rng, steer = np.random.default_rng(1), Direction(40, 10)
    layout = Layout(rng.random((45, 40)) < 0.3, Lattice((0.5, 0.1), (0.2, 0.7)))
    if not on_lattice:
        layout = PositionList(layout.positions + rng.uniform(-0.2, 0.2, (layout.count, 2)))
    weights = rng.uniform(0.5, 1, layout.count)
    u, v = np.hstack([[[1, -1, steer.u], [-1, 1, steer.v]], rng.uniform(-1, 1, (2, 5000))])
    paths = np.column_stack([u - steer.u, v - steer.v])[:500] @ layout.positions.T
    direct = np.abs(np.exp(2j * np.pi * paths) @ weights)
    found = np.sqrt(AnalyticPattern(layout, steer=steer, weights=weights).power(u, v))
    np.testing.assert_allclose(found[:500], direct, atol=2e-5 * weights.sum())
