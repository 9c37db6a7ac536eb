import numpy as np
import pytest
import skrf

from isophoric.radiation.metrics import figures_of_merit
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.nec2.solver import Nec2, drive_together
from reference import DATA, NEC2_PATTERNS, dipole_of, layout_named, steer_of


@pytest.mark.parametrize("row", NEC2_PATTERNS)
def test_figures_agree_with_nec2c(row):
    layout, steer = layout_named(row["layout"]), steer_of(row)
    response = drive_together(layout, dipole_of(row), steer, row["source_ohm"])
    figures = figures_of_merit(response.far_field, layout, steer)
    for name in ("sll_db", "peak_sll_db", "directivity_db", "beamwidth_deg"):
        assert getattr(figures, name) == pytest.approx(row[name], abs=0.15)


def test_the_s_matrix_agrees_with_nec2c():
    solver = Nec2(Hardware(layout_named("Menon 8x8"), Dipole(height=0.25), 73))
    s = np.column_stack([run.outgoing_waves(73)[0] for run in solver.drive_each(range(36))])
    assert np.abs(s - skrf.Network(DATA / "nec2-menon-8x8.s36p").s[0]).max() < 0.02
