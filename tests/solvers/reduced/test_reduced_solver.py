import numpy as np
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st

from isophoric.errors import InputError, SolverError
from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import HALF_WAVE_SQUARE, Lattice
from isophoric.geometry.layout import Layout
from isophoric.geometry.position_list import PositionList
from isophoric.radiation.metrics import FIGURE_NAMES, figures_of_merit
from isophoric.radiators.crossed import CrossedDipole
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.nec2.solver import Nec2
from isophoric.solvers.reduced import equations
from isophoric.solvers.reduced.elements import modes_of
from isophoric.solvers.reduced.solver import Reduced
from reference import DATA, NEC2_PATTERNS, dipole_of, layout_named, steer_of

ROOMY = Lattice((0.6, 0), (0.2, 0.7))
SIX = Layout([[1, 1, 0], [1, 0, 1], [0, 1, 1]], ROOMY)
OVER_GROUND = Dipole(height=0.25)


def every_port(solver):
    """S [F, port, port] and the fields [port, F, 2, theta, phi]."""
    responses = list(solver.drive_each(range(solver.hardware.ports)))
    waves = [response.outgoing_waves(solver.hardware.source_ohm) for response in responses]
    return np.stack(waves, axis=-1), np.array([response.fields for response in responses])


def thinned(shape, lattice, seed=0):
    return Layout(np.random.default_rng(seed).random(shape) < 0.6, lattice)


def test_36_dipoles_have_the_s_matrix_of_nec2c():
    layout = layout_named(NEC2_PATTERNS[0]["layout"])
    ours, _ = every_port(Reduced(Hardware(layout, OVER_GROUND, 73)))
    assert np.abs(ours - skrf.Network(DATA / "nec2-menon-8x8.s36p").s).max() < 0.005


@pytest.mark.parametrize(
    "row", NEC2_PATTERNS, ids="{layout} {element} {source_ohm} {theta_deg}".format_map
)
def test_driven_arrays_have_the_figures_of_nec2c(row):
    layout, steer = layout_named(row["layout"]), steer_of(row)
    solver = Reduced(Hardware(layout, dipole_of(row), row["source_ohm"]))
    figures = figures_of_merit(
        solver.drive(layout.steering_weights(steer)).far_field, layout, steer
    )
    for name in FIGURE_NAMES:
        assert getattr(figures, name) == pytest.approx(row[name], abs=0.03)


@pytest.mark.parametrize(
    "radiator",
    [
        Dipole(axis="x"),
        OVER_GROUND,
        Dipole(axis="z"),
        Dipole(axis="z", height=0.3),
        CrossedDipole(),
        CrossedDipole(height=0.25),
    ],
    ids=str,
)
def test_s_and_complex_patterns_are_those_of_nec2_over_a_band(radiator):
    if not Nec2.can_model(radiator):
        pytest.skip("NEC-2 cannot model it")
    hardware = Hardware(SIX, radiator, 73, band_hz=(0.8e9, 1e9, 1.3e9))
    (s, fields), (their_s, their_fields) = map(every_port, (Reduced(hardware), Nec2(hardware)))
    assert np.abs(s - their_s).max() < 0.02
    assert np.abs(fields - their_fields).max() < 0.02 * np.abs(their_fields).max()


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_wires_anywhere_are_reciprocal_and_radiate_what_they_accept(seed):
    rng = np.random.default_rng(seed)
    length, height = rng.uniform(0.2, 0.5), rng.choice([None, rng.uniform(0.35, 0.8)])
    kinds = (
        Dipole(length, 0.001, rng.choice(list("xyz")), height),
        CrossedDipole(length, 0.001, 0.01, height),
    )
    positions = rng.permutation(SIX.positions + rng.uniform(-0.04, 0.04, (6, 2))) + 7
    solver = Reduced(Hardware(PositionList(positions), kinds[seed % 2], 50))
    s, _ = every_port(solver)
    assert np.abs(s - s.mT).max() < 1e-8
    response = solver.drive(rng.normal(size=(solver.hardware.ports, 2)) @ (1, 1j))
    assert abs(response.checks["power_balance"]) < 1e-3


@pytest.mark.parametrize("radiator", [OVER_GROUND, CrossedDipole(height=0.25)], ids=str)
def test_a_lattice_and_its_shuffled_positions_are_one_array(radiator):
    layout = thinned((6, 5), ROOMY)
    order = np.random.default_rng(1).permutation(layout.count)
    volts = np.outer(layout.steering_weights(Direction(25, 70)), radiator.feed)
    on_lattice = Reduced(Hardware(layout, radiator, 73)).drive(volts.ravel())
    listed = PositionList(layout.positions[order])
    free = Reduced(Hardware(listed, radiator, 73)).drive(volts[order].ravel())
    assert free.current.ravel() == pytest.approx(
        on_lattice.current.reshape(volts.shape)[order].ravel()
    )
    assert np.abs(free.fields - on_lattice.fields).max() < 1e-5 * np.abs(free.fields).max()


@pytest.mark.parametrize(
    ("radiator", "source_ohm", "shape"),
    [(OVER_GROUND, 73, (13, 9)), (Dipole(), 0, (1, 40)), (CrossedDipole(), 50, (7, 8))],
    ids=str,
)
def test_the_iteration_finds_the_factorisation_s_currents_and_fields(radiator, source_ohm, shape):
    layout, modes = thinned(shape, ROOMY), modes_of(radiator)
    volts = np.kron(layout.steering_weights(Direction(40, 10)), radiator.feed)
    exact = equations.factored(modes, layout, source_ohm, volts[None])
    found, checks = equations.iterated(modes, layout, source_ohm, volts)
    assert 0 < checks["residual"] <= 1e-6
    assert np.abs(found.values - exact.values).max() < 1e-4 * np.abs(exact.values).max()
    u, v = np.random.default_rng(0).uniform(-1.5, 1.5, (2, 2000))
    factors = exact.factors(u, v)
    assert np.abs(found.factors(u, v) - factors).max() < 3e-5 * np.abs(factors).max()


def test_thousands_of_dipoles_radiate_what_they_accept():
    layout = thinned((64, 64), HALF_WAVE_SQUARE)
    checks = Reduced(Hardware(layout, OVER_GROUND, 73)).drive(np.ones(layout.count)).checks
    assert checks["residual"] <= 1e-6
    assert checks["iterations"] < 20
    assert abs(checks["power_balance"]) < 1e-3


def test_an_iteration_that_does_not_converge_returns_nothing(monkeypatch):
    monkeypatch.setattr(equations, "KRYLOV_VECTORS", 1)
    layout = thinned((30, 30), HALF_WAVE_SQUARE)
    with pytest.raises(SolverError, match="residual"):
        Reduced(Hardware(layout, Dipole(), 0)).drive(np.ones(layout.count))


@pytest.mark.parametrize(
    ("hardware", "words"),
    [
        (Hardware(SIX, OVER_GROUND, 73, ground_margin=0.5), "finite ground"),
        (Hardware(Layout([[1, 1]], Lattice((1, 0), (0, 0.475))), Dipole(), 73), "own thickness"),
        (Hardware(Layout(np.ones((99, 99)), ROOMY), Dipole(), 73), "ports: together"),
    ],
)
def test_what_it_cannot_model_is_refused(hardware, words):
    with pytest.raises(InputError, match=words):
        Reduced(hardware).refuse(each=True)
