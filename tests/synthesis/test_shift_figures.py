import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import CLOSED_FORMS, ClosedFormElement, tabulate
from isophoric.radiation.metrics import FIGURE_NAMES, figures_of_merit
from isophoric.radiation.pattern import AnalyticPattern
from isophoric.sets.catalogue import first_generator
from isophoric.sets.difference_set import DifferenceSet
from isophoric.synthesis.shift_figures import figures_by_shift
from reference import METRICS, layout_named, steer_of


def assert_agrees(by_shift, shift, expected):
    for name in FIGURE_NAMES:
        accuracy = {"rel": 0.005} if name == "beamwidth_deg" else {"abs": 0.05}
        assert by_shift[name][shift] == pytest.approx(expected[name], nan_ok=True, **accuracy)


def assert_agrees_with_exact(generator, lattice, element, steer, shifts):
    by_shift = figures_by_shift(generator, lattice, element, steer)
    for shift in shifts:
        layout = Layout(generator.shifted(*shift), lattice)
        exact = figures_of_merit(AnalyticPattern(layout, element, steer), layout, steer)
        assert_agrees(by_shift, tuple(shift), vars(exact))


@pytest.mark.parametrize(
    "row", [row for row in METRICS if "random" not in row["name"]], ids=lambda row: row["name"]
)
def test_the_reference_layout_is_found_at_its_shift(row):
    layout = layout_named(row["name"])
    generator = DifferenceSet(np.roll(layout.mask, (2, 5), axis=(0, 1)))
    element = ClosedFormElement(row["element"])
    assert_agrees(figures_by_shift(generator, layout.lattice, element, steer_of(row)), (2, 5), row)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_figures_agree_with_the_exact_ones_on_any_lattice(seed):
    rng = np.random.default_rng(seed)
    generator = first_generator([(4, 4), (7, 5), (6, 6), (7, 9), (11, 13)][rng.integers(5)])
    first, second = rng.uniform(0.4, 0.8, 2)
    lattice = Lattice((first, rng.uniform(-0.1, 0.1)), (rng.uniform(-0.3, 0.3), second))
    element = ClosedFormElement(CLOSED_FORMS[rng.integers(len(CLOSED_FORMS))])
    steer = Direction(rng.uniform(0, 45), rng.uniform(0, 360))
    shifts = rng.integers(generator.shape, size=(3, 2))
    assert_agrees_with_exact(generator, lattice, element, steer, shifts)


def test_a_tabulated_element_serves_as_well():
    element, lattice = (
        tabulate(ClosedFormElement("cosine-theta", 2), 5),
        Lattice((0.5, 0), (0.1, 0.5)),
    )
    assert_agrees_with_exact(first_generator((5, 7)), lattice, element, Direction(20, 40), [(1, 2)])


def test_an_aperture_too_small_for_sidelobes_has_undefined_levels():
    by_shift = figures_by_shift(first_generator((4, 4)), Lattice((0.05, 0), (0, 0.05)))
    assert np.isnan(by_shift["sll_db"]).all()
    assert np.isfinite(by_shift["directivity_db"]).all()
