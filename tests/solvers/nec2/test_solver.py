from dataclasses import replace

import numpy as np
import pytest
import skrf

from isophoric import Direction, InputError, Layout
from isophoric.geometry.position_list import PositionList
from isophoric.radiation.element import peak_directivity_dbi
from isophoric.radiation.metrics import figures_of_merit, level_db
from isophoric.radiators.crossed import CrossedDipole
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import Hardware, isolated
from isophoric.solvers.nec2.solver import Nec2, drive_together
from reference import DATA, NEC2_PATTERNS, dipole_of, layout_named, steer_of


@pytest.mark.parametrize("row", NEC2_PATTERNS)
def test_figures_agree_with_nec2c(row):
    layout, steer = layout_named(row["layout"]), steer_of(row)
    response = drive_together(layout, dipole_of(row), steer, row["source_ohm"])
    figures = figures_of_merit(response.far_field, layout, steer)
    for name in ("sll_db", "peak_sll_db", "directivity_db"):
        assert getattr(figures, name) == pytest.approx(row[name], abs=0.002)
    assert figures.beamwidth_deg == pytest.approx(row["beamwidth_deg"], abs=0.003)


def test_the_s_matrix_agrees_with_nec2c():
    solver = Nec2(Hardware(layout_named("Menon 8x8"), Dipole(height=0.25), 73))
    s = np.column_stack([run.outgoing_waves(73)[0] for run in solver.drive_each(range(36))])
    assert np.abs(s - skrf.Network(DATA / "nec2-menon-8x8.s36p").s[0]).max() < 1e-4
    assert np.abs(s - s.T).max() < 1e-5
    assert np.linalg.norm(s, 2) == pytest.approx(0.824, abs=0.001)


@pytest.mark.parametrize(
    ("height", "ohm", "dbi"), [(None, 77.1 + 13.0j, 2.15), (0.25, 97.3 + 42.1j, 7.49)]
)
def test_one_dipole_has_the_documented_impedance_and_directivity(height, ohm, dbi):
    response = Nec2(isolated(Dipole(height=height))).drive(np.ones(1, complex))
    assert (response.voltage / response.current).item() == pytest.approx(ohm, abs=0.1)
    assert peak_directivity_dbi(response.far_field) == pytest.approx(dbi, abs=0.01)


def test_coupling_tells_a_layout_from_its_turn_by_the_required_level():
    layout, steer = layout_named("Menon 16x16"), Direction()
    for mask, expected in ((layout.mask, -26.21), (np.flip(layout.mask), -24.90)):
        field = drive_together(Layout(mask, layout.lattice), Dipole(height=0.25), steer, 73)
        assert level_db(field.far_field, steer, -0.375, -0.025) == pytest.approx(expected, abs=0.01)


def test_collinear_tips_that_nec2_would_join_are_refused_as_touching():
    with pytest.raises(InputError, match="would touch"):
        Hardware(PositionList.of([(0, 0), (0, 0.47001)]), Dipole(), 73)
    run = Nec2(Hardware(PositionList.of([(0, 0), (0, 0.472)]), Dipole(), 73)).drive(np.ones(2))
    assert np.abs(run.voltage / run.current).max() < 200


def test_a_finite_ground_is_refused_by_name_before_anything_runs():
    solver = Nec2(replace(isolated(Dipole(height=0.25)), ground_margin=0.5))
    with pytest.raises(InputError, match="NEC-2 cannot model a finite ground"):
        solver.refuse(each=False)


@pytest.mark.parametrize(("polarisation", "turn"), [("rhcp", -1j), ("lhcp", 1j)])
def test_a_cross_in_free_space_is_two_dipoles_in_quadrature(polarisation, turn):
    crossed = CrossedDipole(polarisation=polarisation)
    run = Nec2(isolated(crossed)).drive(np.array(crossed.feed))
    np.testing.assert_allclose(run.voltage / run.current, 77.1 + 13.0j, atol=0.1)
    along_x, along_y = run.fields[0, :, 0, 0]
    assert along_y / along_x == pytest.approx(turn * np.exp(2j * np.pi * 0.02), abs=1e-4)
