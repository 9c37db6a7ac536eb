import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isophoric.geometry.arrays import FREE_SPACE_OHM
from isophoric.geometry.position_list import PositionList
from isophoric.radiation.far_field import Grid
from isophoric.solvers.reduced.equations import factored
from isophoric.solvers.reduced.fitted import FittedModes
from isophoric.solvers.reduced.layers import Layers
from isophoric.solvers.reduced.measurement import Measurement, Misfit
from isophoric.solvers.reduced.multipoles import FreeMultipoles, Multipoles

POSITIONS = np.array([(0, 0), (0.55, 0.1), (-0.3, 0.9), (3.1, -1.2)])


def any_modes(basis, rng):
    shapes = rng.normal(size=(len(basis.resistances), 3)) * 30
    root, reactance = rng.normal(size=(2, 3, 3))
    return FittedModes(basis, 1, shapes, root @ root.T + 20j * (reactance + reactance.T))


@pytest.mark.parametrize("distance", [0.3, 0.5, 0.77, 4.0, 90.0])
def test_short_slots_couple_as_in_the_textbook(distance):
    basis = Multipoles(Layers(), (0.1, 0.1))
    slot = FittedModes(basis, 1, basis.lowest[:, :1], np.zeros((1, 1), complex))
    own, side_by_side, collinear = slot.impedances(np.vstack([(0, 0), distance * np.eye(2)])).flat
    x = 2 * np.pi * distance
    wave = np.exp(-1j * x) / x
    assert side_by_side / own == pytest.approx(1.5 * wave * (1j + 1 / x - 1j / x**2), rel=1e-3)
    assert collinear / own == pytest.approx(3 * wave * (1j / x**2 - 1 / x), rel=1e-3)


def test_a_slab_guides_the_waves_of_its_characteristic_equations():
    permittivity, depth = 10.2, 0.1
    along, weights = Layers(((permittivity, depth),)).surface
    inside, decay = np.sqrt(permittivity - along**2), np.sqrt(along**2 - 1)
    tangent = np.tan(2 * np.pi * depth * inside)
    assert (weights > 0).tolist() == [[True, False], [False, True]]
    assert inside[0] * tangent[0] == pytest.approx(permittivity * decay[0])
    assert inside[1] / tangent[1] == pytest.approx(-decay[1])


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([None, 0, 1, 2]))
def test_any_modes_are_reciprocal_and_account_for_their_power(seed, layers):
    rng = np.random.default_rng(seed)
    stack = tuple((rng.uniform(1.5, 10), rng.uniform(0.02, 0.06)) for _ in range(layers or 0))
    basis = (FreeMultipoles if layers is None else Multipoles)(Layers(stack), (0.1, 0.14))
    modes, grid = any_modes(basis, rng), Grid(2.0, layers is not None)
    assert modes.impedances(-POSITIONS) == pytest.approx(modes.impedances(POSITIONS).mT)

    volts = rng.normal(size=(1, 4, 2)) @ (1, 1j)
    currents = factored(modes, PositionList(POSITIONS), 50, volts)
    theta, phi = np.radians(np.meshgrid(grid.theta_deg, grid.phi_deg, indexing="ij")).reshape(2, -1)
    factors = currents.factors(*grid.unit_vectors[0, :2].reshape(2, -1))[0]
    field = (factors[:, None] * modes.fields(theta, phi)).sum(axis=0).reshape(2, *grid.shape)
    at_ports = currents.values[0, 0]
    accepted = np.vdot(at_ports, volts[0] - 50 * at_ports).real / 2
    spent = grid.radiated_w(field) + sum(modes.lost_w(currents).values())[0]
    assert spent == pytest.approx(accepted, rel=1e-3)


def test_the_fit_s_slopes_are_those_of_finite_differences():
    rng = np.random.default_rng(0)
    basis = Multipoles(Layers(((3.38, 0.03),)), (0.1, 0.14))
    theta, phi = rng.uniform(0, 1.5, (2, 7))
    scale = np.full(7, FREE_SPACE_OHM**-0.5)
    nothing = np.zeros((2, 4)), np.zeros((2, 2, 7))
    misfit = Misfit(basis, Measurement(POSITIONS, (0, 2), 50, *nothing, theta, phi, scale))
    modes, change = any_modes(basis, rng), any_modes(basis, rng)
    by_shapes, by_inner = misfit.slopes(modes)
    ahead, behind = (
        FittedModes(
            basis, 1, modes.shapes + step * change.shapes, modes.inner + step * change.inner
        )
        for step in (1e-6, -1e-6)
    )
    expected = np.tensordot(by_shapes, change.shapes) + np.tensordot(by_inner, change.inner)
    assert (misfit.waves(ahead) - misfit.waves(behind)) / 2e-6 == pytest.approx(expected, abs=1e-6)
