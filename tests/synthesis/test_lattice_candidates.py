import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.radiators.dipole import Dipole
from isophoric.synthesis.lattice_candidates import candidate_bases, on_mesh, pinned_levels
from isophoric.synthesis.problem import Problem
from isophoric.verdicts.requirements import Level, Requirements

SHAPE = (15, 17)
LEVELS = st.builds(Level, st.floats(-0.7, 0.7), st.floats(-0.7, 0.7), st.floats(-30, -10))
STEERS = st.builds(Direction, st.floats(0, 50), st.floats(0, 360))


def some_lattices(problem):
    bases = candidate_bases(problem, SHAPE, pinned_levels(problem))
    return [Lattice(*basis) for basis in bases[:: len(bases) // 8 + 1]]


@given(STEERS, st.lists(LEVELS, min_size=1, max_size=3))
def test_a_pattern_sample_lies_on_each_pinned_direction(steer, levels):
    problem = Problem(steer=steer, require=Requirements(levels=tuple(levels)))
    for lattice in some_lattices(problem):
        _, samples = lattice.visible_samples(SHAPE, steer)
        samples = np.vstack([samples, (steer.u, steer.v)])
        for level in pinned_levels(problem):
            assert np.hypot(*(samples - (level.u, level.v)).T).min() < 1e-9


@given(STEERS, st.floats(0, 70))
def test_no_grating_lobe_is_visible_at_the_steering_or_in_the_cone(steer, cone_deg):
    lattices = some_lattices(Problem(steer=steer, scan_cone_deg=cone_deg))
    assert lattices
    for lattice in lattices:
        for beam in (steer, *(Direction(cone_deg, phi) for phi in range(0, 360, 30))):
            assert not lattice.grating_lobes(beam).size


@given(st.floats(0.3, 1.5), st.sampled_from("xy"))
def test_the_dipoles_keep_their_clearance(length, axis):
    dipole = Dipole(length=length, axis=axis)
    steps = np.array([step for step in np.ndindex(13, 13) if step != (6, 6)]) - 6
    for lattice in some_lattices(Problem(radiator=dipole)):
        gaps = np.abs(steps @ lattice.basis) - dipole.footprint
        assert gaps.max(axis=1).min() >= 0.03 - 1e-8


def test_the_papers_dipole_lattice_is_among_those_on_the_mesh():
    problem = Problem(require=Requirements(levels=(Level(-0.375, -0.025, -25),)), radiator=Dipole())
    bases = candidate_bases(problem, (16, 16), pinned_levels(problem))
    assert any(np.allclose(basis, [(0.5, 0), (0.3, 0.5)]) for basis in bases[on_mesh(bases)])


def test_the_two_strictest_directions_not_in_line_are_pinned():
    levels = Level(0.1, 0.6, -15), Level(0.3, 0, -30), Level(0.47, 0, -25), Level(0, -0.4, -20)
    assert pinned_levels(Problem(require=Requirements(levels=levels))) == (levels[1], levels[3])
