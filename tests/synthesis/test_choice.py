import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import ClosedFormElement
from isophoric.radiation.metrics import FIGURE_NAMES
from isophoric.radiation.radiator import refuse_contact
from isophoric.radiators.dipole import Dipole
from isophoric.sets.catalogue import entries, first_generator, generators
from isophoric.sets.difference_set import DifferenceSet
from isophoric.synthesis.choice import choose
from isophoric.synthesis.problem import Problem, Search
from isophoric.synthesis.search import search
from isophoric.verdicts.requirements import Level, Requirements

SKEWED = Lattice((0.5, 0), (0.3, 0.5))
ISOTROPIC_COLUMN = Problem(require=Requirements(-23, None, 29, 6, (Level(0.53, 0.045, -30),)))
LINE = np.isin(np.arange(7), (0, 1, 3))
LINES = DifferenceSet(LINE[None]), DifferenceSet(LINE[:, None])
DIPOLE_COLUMN = Problem(
    element=ClosedFormElement("cosine-x"),
    require=Requirements(-18, None, 22, 12, (Level(-0.375, -0.025, -25),)),
    radiator=Dipole(),
)


def synthesize(problem):
    choice = choose(problem)
    return choice, search(problem, choice.generators, choice.lattice)


def figures_of(found):
    return [getattr(found.figures, name) for name in FIGURE_NAMES]


def array_level_db(layout, steer, level):
    """The array factor's level, by direct summation."""
    phases = 2 * np.pi * layout.positions @ (level.u - steer.u, level.v - steer.v)
    return 20 * np.log10(abs(np.exp(1j * phases).mean()))


def sample_db(generator):
    return 10 * np.log10((generator.count - generator.gamma) / generator.count**2)


@pytest.mark.parametrize(
    ("problem", "size", "documented"),
    [
        (ISOTROPIC_COLUMN, (16, 25, 343), (-26.45, -12.44, 30.48, 5.65)),
        (DIPOLE_COLUMN, (7, 13, 81), (-21.53, -11.47, 25.51, 9.87)),
    ],
)
def test_table_ii_is_met_with_fewer_elements_than_the_papers(problem, size, documented):
    choice, found = synthesize(problem)
    require, (level,) = problem.require, problem.require.levels
    assert (*found.layout.shape, found.layout.count) == size
    assert figures_of(found) == pytest.approx(documented, abs=0.01)
    assert found.figures.sll_db <= require.sll_db
    assert found.figures.directivity_db >= require.directivity_db
    assert found.figures.beamwidth_deg <= require.beamwidth_deg
    summed_db = array_level_db(found.layout, problem.steer, level)
    assert summed_db == pytest.approx(sample_db(found.generator))
    assert summed_db + 10 * np.log10(problem.element.power(level.u, level.v)) <= level.db
    refuse_contact(found.layout, problem.radiator or Dipole(length=0.3))
    smaller = [(e.shape, e.count) for e in entries() if e.count < found.layout.count]
    assert [(loser.shape, loser.count) for loser in choice.rejected] == smaller
    assert f"peak_sll_db {found.figures.peak_sll_db:.2f}" in " ".join(choice.notes)


@settings(max_examples=4)
@given(st.floats(0, 30), st.floats(0, 360), st.floats(-0.6, -0.3), st.floats(0.3, 0.6))
def test_two_directions_both_get_samples(theta_deg, phi_deg, du, dv):
    steer = Direction(theta_deg / 2, phi_deg)
    levels = Level(steer.u + du, steer.v + 0.1, -20), Level(steer.u + 0.2, steer.v + dv, -20)
    problem = Problem(steer=steer, require=Requirements(levels=levels), scan_cone_deg=theta_deg)
    _, found = synthesize(problem)
    assert found.meets
    for level in levels:
        assert array_level_db(found.layout, steer, level) == pytest.approx(
            sample_db(found.generator)
        )


def test_a_third_direction_is_left_to_the_shift():
    levels = Level(-0.3, 0.1, -18), Level(0.5, -0.4, -18), Level(0.213, 0.611, -17)
    problem = Problem(require=Requirements(levels=levels))
    choice, found = synthesize(problem)
    assert all(array_level_db(found.layout, problem.steer, level) <= level.db for level in levels)
    assert any("No pattern sample lies on (0.213, 0.611)" in note for note in choice.notes)


def test_on_a_given_lattice_no_smaller_set_would_do():
    problem = Problem(require=Requirements(sll_db=-10, directivity_db=14), lattice=SKEWED)
    choice, found = synthesize(problem)
    assert found.meets
    assert choice.lattice == SKEWED
    for loser in choice.rejected:
        assert not search(problem, (first_generator(loser.shape, loser.count),), SKEWED).meets


def test_the_papers_set_gets_a_lattice_on_the_mesh():
    choice, found = synthesize(replace(DIPOLE_COLUMN, generators=generators((16, 16))))
    assert found.meets
    assert np.allclose(choice.lattice.basis * 20, np.rint(choice.lattice.basis * 20))
    assert set(choice.generators) == set(generators((16, 16)))
    assert figures_of(found) == pytest.approx((-20.27, -12.48, 26.24, 8.03), abs=0.01)


def test_the_papers_larger_set_meets_table_ii_on_a_chosen_lattice():
    _, found = synthesize(replace(ISOTROPIC_COLUMN, generators=generators((31, 33))))
    assert found.meets
    assert figures_of(found) == pytest.approx((-23.47, -12.28, 31.09, 3.14), abs=0.01)


def test_certified_and_merely_met_are_told_apart():
    require = Requirements(directivity_db=20, beamwidth_deg=10)
    notes = choose(Problem(require=require, generators=generators((16, 16)))).notes
    assert any(note.startswith("directivity_db ≥ 20 is certified") for note in notes)
    assert any(note.startswith("beamwidth_deg ≤ 10 is met but not certified") for note in notes)


def test_requirements_on_the_ports_leave_the_choice_as_it_is():
    require = Requirements(directivity_db=14)
    with_ports = replace(require, realized_gain_dbi=12, active_vswr=3)
    assert choose(Problem(require=with_ports)).notes == choose(Problem(require=require)).notes


def test_a_set_alone_gets_the_square_half_wave_lattice():
    assert choose(Problem(generators=generators((11, 13)))).lattice == Lattice((0.5, 0), (0, 0.5))


@pytest.mark.parametrize("line", LINES)
def test_a_line_alone_gets_half_wave_spacing_and_a_directivity_of_its_count(line):
    choice, found = synthesize(Problem(generators=(line,)))
    assert choice.lattice == Lattice((0.5, 0), (0, 0.5))
    assert found.figures.true_directivity_dbi == pytest.approx(10 * np.log10(3))


@settings(max_examples=10)
@given(st.sampled_from(LINES), st.floats(0, 70), st.floats(0, 360), st.floats(0, 40), st.booleans())
def test_a_line_shows_no_grating_ridge_and_its_elements_do_not_touch(line, theta, phi, cone, wire):
    steer, radiator = Direction(theta, phi), Dipole(length=1.2) if wire else None
    problem = Problem(steer=steer, generators=(line,), scan_cone_deg=cone, radiator=radiator)
    layout = Layout(line.mask, choose(problem).lattice)
    step = layout.positions[1] - layout.positions[0]
    u, v = np.cos(np.arange(360)), np.sin(np.arange(360))
    for beam in (steer, *(Direction(cone, bearing) for bearing in range(0, 360, 15))):
        assert np.abs(step @ (u - beam.u, v - beam.v)).max() < 6 / 7
    refuse_contact(layout, radiator or Dipole(length=0.3))


@pytest.mark.parametrize("line", LINES)
def test_a_line_gets_a_sample_on_a_required_direction(line):
    level = Level(0.43, 0.31, -6)
    choice, found = synthesize(Problem(require=Requirements(levels=(level,)), generators=(line,)))
    assert array_level_db(found.layout, Direction(), level) == pytest.approx(sample_db(line))
    assert any("is certified" in note for note in choice.notes)


@pytest.mark.parametrize("line", LINES)
def test_a_line_is_stretched_for_a_required_directivity(line):
    require = Requirements(peak_sll_db=-2, directivity_db=8)
    assert synthesize(Problem(require=require, generators=(line,)))[1].meets


def test_a_given_set_and_lattice_are_kept_with_a_warning_of_grating_lobes():
    wide = Lattice((0.8, 0), (0, 0.8))
    choice = choose(Problem(generators=generators((5, 7)), lattice=wide, scan_cone_deg=30))
    assert (choice.generators, choice.lattice) == (generators((5, 7)), wide)
    assert "grating lobe within the scan cone" in choice.notes[-1]


def test_a_given_set_that_cannot_meet_gets_its_nearest_lattice():
    require = Requirements(sll_db=-40, beamwidth_deg=12)
    choice, found = synthesize(Problem(require=require, generators=generators((11, 13))))
    assert not found.meets
    assert any(note.startswith("sll_db ≤ -40 is not met") for note in choice.notes)


def test_without_a_search_the_chosen_set_is_already_shifted():
    problem = Problem(require=Requirements(sll_db=-14, directivity_db=18), search=Search("none"))
    assert synthesize(problem)[1].meets


def test_an_impossible_requirement_is_named_with_a_value_that_can_be_met():
    problem = Problem(require=Requirements(beamwidth_deg=0.5), lattice=SKEWED)
    with pytest.raises(InputError, match=r"meet beamwidth_deg 0\.5 on the given") as refusal:
        choose(problem)
    offer = re.search(
        r"is beamwidth_deg (\S+), by the (\d+)x(\d+) set of (\d+)", str(refusal.value)
    )
    eased = Problem(require=Requirements(beamwidth_deg=float(offer[1])), search=Search("none"))
    rows, columns, count = map(int, offer.groups()[1:])
    assert search(eased, (first_generator((rows, columns), count),), SKEWED).meets
    # The largest aperture's narrowest principal axis sets the best that there is.
    width = np.linalg.svd(SKEWED.basis * [[65], [63]], compute_uv=False).min()
    assert float(offer[1]) == pytest.approx(np.degrees(0.886 / width), rel=0.03)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (Problem(), "nothing to choose"),
        (Problem(require=Requirements(levels=(Level(0.9, 0.9, -20),))), "not a visible"),
        (Problem(require=Requirements(sll_db=float("nan"))), "finite"),
        (Problem(require=Requirements(sll_db=-10), scan_cone_deg=120), "between 0 and 90"),
        (Problem(generators=(first_generator((2, 8)),), scan_cone_deg=90), "no lattice"),
    ],
)
def test_a_senseless_problem_is_refused(problem, message):
    with pytest.raises(InputError, match=message):
        choose(problem)


def test_the_notes_say_when_their_figures_are_not_those_of_the_final_layout():
    problem = Problem(require=Requirements(sll_db=-10), generators=(first_generator((8, 8)),))
    assert "about that layout" in choose(replace(problem, search=Search("wide"))).notes[0]
    assert "about that layout" not in " ".join(choose(problem).notes)


@pytest.mark.slow
def test_a_refusal_of_every_set_offers_the_best_peak_sidelobe():
    with pytest.raises(InputError, match=r"peak_sll_db -15\.9, by the 24x24 set of 276"):
        choose(Problem(require=Requirements(peak_sll_db=-25)))
