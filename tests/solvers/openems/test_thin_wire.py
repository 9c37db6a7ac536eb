import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import Hardware, isolated
from isophoric.solvers.openems.mesh import Domain, build_mesh
from isophoric.solvers.openems.thin_wire import _lattice_potential, rod_capacitance, thin_wire
from reference import layout_named


def test_the_lattice_potential_at_its_charge_is_watsons_integral():
    potential = _lattice_potential(np.array([[0, 0, 0], [1, 0, 0]]), np.ones(3))
    np.testing.assert_allclose(potential, [0.2527310, 0.2527310 - 1 / 6], atol=1e-6)


def test_a_square_cylinders_capacitance_is_smythes():
    assert rod_capacitance(2.0, 1.0) == pytest.approx(8 + 6.95, rel=0.003)


def test_a_wire_of_the_lattices_natural_radius_needs_no_sleeve():
    wire = thin_wire(0.47, 0.1985 * 0.05, 0.05, 0.05, 0.05)
    np.testing.assert_allclose(wire.sleeve, 1, atol=1e-3)


def test_the_papers_dipole_lattice_fits_the_mesh_at_any_density():
    layout = layout_named("Menon 16x16")
    for density in (20, 23, 30):
        mesh = build_mesh(Hardware(layout, Dipole(), 73, cells_per_wavelength=density), Domain())
        np.testing.assert_allclose(mesh.centres[:, :2], layout.positions, atol=1e-9)


@settings(max_examples=15)
@given(st.floats(0.3, 0.8), st.floats(-0.4, 0.4), st.floats(0.5, 0.8), st.sampled_from("yz"))
def test_any_lattice_is_meshed_without_slivers_or_short_circuits(d1x, d2x, d2y, axis):
    layout = Layout(np.ones((4, 4)), Lattice((d1x, 0), (d2x, d2y)))
    mesh = build_mesh(Hardware(layout, Dipole(axis=axis, height=0.33), 73), Domain())
    assert (np.abs(mesh.centres[:, :2] - layout.positions) <= mesh.pitch[:2] / 2 + 1e-9).all()
    np.testing.assert_allclose(mesh.centres[:, 2], 0.33)
    assert min(np.diff(line).min() for line in mesh.lines) > 0.01
    along = np.outer(np.arange(mesh.wire.cells + 1), np.eye(3, dtype=int)[mesh.axis])
    nodes = (mesh.feeds[:, None] + along).reshape(-1, 3)
    assert len(np.unique(nodes, axis=0)) == len(nodes)


def test_cells_thinner_than_the_wire_are_refused():
    with pytest.raises(InputError, match="lower cells_per_wavelength"):
        build_mesh(isolated(Dipole(), cells_per_wavelength=100), Domain())
