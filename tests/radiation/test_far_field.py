import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isophoric.geometry.arrays import FREE_SPACE_OHM
from isophoric.geometry.sphere import angles
from isophoric.radiation.far_field import FarField, Grid
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.wire_radiation import radiate, segment_centres


def short_dipoles_along_y(positions, weights, theta, phi, height):
    u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    factor = np.exp(2j * np.pi * np.stack([u, v], -1) @ positions.T) @ weights
    factor = factor * (np.sin(2 * np.pi * height * np.cos(theta)) if height else 1)
    return np.array([np.cos(theta) * np.sin(phi), np.cos(phi)]) * factor


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([None, 0.3]), st.sampled_from([3, 25]))
def test_the_grid_determines_the_field_between_its_nodes(seed, height, diameter):
    rng = np.random.default_rng(seed)
    positions = rng.uniform(0, diameter / np.sqrt(2), (12, 2))
    weights = np.exp(2j * np.pi * rng.random(12))
    grid = Grid.for_aperture(diameter, over_ground=bool(height))
    nodes = np.meshgrid(np.radians(grid.theta_deg), np.radians(grid.phi_deg), indexing="ij")
    values = short_dipoles_along_y(positions, weights, *nodes, height)
    field = FarField(grid, values, (diameter / np.sqrt(8),) * 2)
    u, v = rng.uniform(-0.707, 0.707, (2, 200))
    exact = short_dipoles_along_y(positions, weights, *angles(u, v), height)
    assert np.abs(field.field(u, v) - exact).max() < 1e-3 * np.abs(values).max()


@pytest.mark.parametrize("step", [2.0, 1.25])
def test_the_solid_angles_cover_the_sphere_and_the_half_space(step):
    for over_ground, total in ((False, 4 * np.pi), (True, 2 * np.pi)):
        grid = Grid(step, over_ground)
        one_watt_a_steradian = np.full((2, *grid.shape), np.sqrt(FREE_SPACE_OHM))
        assert grid.radiated_w(one_watt_a_steradian) == pytest.approx(total, rel=1e-9)


def test_a_sinusoidal_half_wave_current_radiates_into_73_ohm():
    dipole, grid = Dipole(length=0.5), Grid(2.0, over_ground=False)
    current = np.cos(2 * np.pi * segment_centres(dipole, 101))
    field = radiate(dipole, np.zeros((1, 2)), current[None, None], 1.0, grid)
    assert 2 * grid.radiated_w(field).item() == pytest.approx(73.08, abs=0.02)
