import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import ISOTROPIC, ClosedFormElement
from isophoric.radiation.metrics import level_db
from isophoric.radiation.pattern import AnalyticPattern
from isophoric.theory.bounds import closed_form_bounds, sample_level_db
from isophoric.verdicts.requirements import Requirements
from isophoric.verdicts.verdict import judge
from reference import layout_named

DIPOLE_LATTICE = Lattice((0.5, 0), (0.3, 0.5))
COSINE_X = ClosedFormElement("cosine-x")


def test_sidelobe_bounds_are_the_papers_to_the_printed_digit():
    small = closed_form_bounds((11, 13), 71, Lattice((0.5, 0), (0.1, 0.5)))
    assert (round(small.sll_inf_db, 2), round(small.sll_sup_db, 2)) == (-21.46, -15.74)
    assert round(closed_form_bounds((16, 16), 136, DIPOLE_LATTICE, COSINE_X).sll_sup_db, 1) == -18.5
    large = closed_form_bounds((31, 33), 511, Lattice((0.47, 0.21), (0.12, 0.61)))
    assert round(large.sll_sup_db, 1) == -23.1
    assert (round(large.directivity_inf_db, 2), round(large.beamwidth_sup_deg, 2)) == (29.13, 6.29)


def test_the_papers_level_is_fixed_on_its_sample_and_nowhere_else():
    case = ((16, 16), 136, DIPOLE_LATTICE, COSINE_X, BROADSIDE)
    assert round(sample_level_db(*case, -0.375, -0.025), 2) == -25.27
    assert sample_level_db(*case, -0.38, -0.025) is None


@given(st.floats(-0.5, 0.5), st.floats(0, 60), st.floats(0, 360))
def test_every_visible_sample_has_the_predicted_level(skew, theta_deg, phi_deg):
    lattice, steer = Lattice((0.7, 0.1), (skew, 0.6)), Direction(theta_deg, phi_deg)
    pattern = AnalyticPattern(Layout(layout_named("Menon 8x8").mask, lattice), ISOTROPIC, steer)
    for u, v in lattice.visible_samples((8, 8), steer)[1]:
        predicted = sample_level_db((8, 8), 36, lattice, ISOTROPIC, steer, u, v)
        assert level_db(pattern, steer, u, v) == pytest.approx(predicted, abs=1e-6)


def test_grating_lobes_do_not_depend_on_the_choice_of_basis():
    for d2 in [(0, 0.8), (4.0, 0.8)]:
        lobes = Lattice((0.8, 0), d2).grating_lobes(Direction(30, 0))
        np.testing.assert_allclose(lobes, [[-0.75, 0]], atol=1e-12)


@pytest.mark.parametrize("d2", [(1, 0), (0, 0), (0.5, 0.004), (np.nan, 1)])
def test_a_degenerate_lattice_is_refused(d2):
    with pytest.raises(InputError):
        Lattice((0.5, 0), d2)


def test_coupling_can_break_a_certified_bound_and_still_meet_the_requirement():
    ask = Requirements(sll_db=-18)
    verdict, *_ = judge({"sll_db": -18.1}, {"sll_db": -20.3}, {"sll_db": -18.5}, ask)
    assert (verdict.certified, verdict.met, verdict.bound_holds) == (True, True, False)


def test_a_bound_that_the_ideal_pattern_breaks_certifies_nothing():
    ask = Requirements(sll_db=-18)
    verdict, *_ = judge({"sll_db": -17}, {"sll_db": -17}, {"sll_db": -18.5}, ask)
    assert (verdict.certified, verdict.met) == (False, False)


@pytest.mark.parametrize("count", [0, 1, 128, 256, 300])
def test_a_size_that_no_difference_set_has_gets_no_bounds(count):
    with pytest.raises(InputError, match="no 16x16 difference set"):
        closed_form_bounds((16, 16), count, DIPOLE_LATTICE)
