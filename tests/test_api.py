"""A wrong argument to the public API raises InputError, and names what was wrong."""

import numpy as np
import pytest

import isophoric as iso
from small_result import small_result

SQUARE = iso.Lattice((0.5, 0), (0, 0.5))
MASK = iso.difference_set((5, 7))
LAYOUT = iso.Layout(MASK, SQUARE)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return small_result(tmp_path_factory.mktemp("api"), scan=None, tolerance=None)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda r: r.drive(steer=(30, 0)), "steer"),
        (lambda r: r.drive(steer=0), "steer"),
        (lambda r: r.drive("analytic", steer={"theta_deg": 30}), "steer"),
        (lambda r: r.drive(iso.Direction(30)), "model"),
        (lambda r: r.drive(source_ohm=50 + 10j), "source_ohm"),
        (lambda r: r.drive(source_ohm="50"), "source_ohm"),
        (lambda r: r.drive(weights="taylor"), "weights"),
        (lambda r: r.drive().power(30, 0), "direction cosines"),
        (lambda r: r.drive().far_field.field(30, 0), "direction cosines"),
        (lambda r: r.drive().polarised_power("x", 0), "direction cosines"),
        (lambda r: r.drive("analytic").power(0, np.nan), "direction cosines"),
        (lambda r: r.array(frequency_hz=2.2), "no unit"),
        (lambda r: r.network(z0_ohm="50"), "z0_ohm"),
        (lambda r: r.scan(theta_deg="0:60"), "theta_deg"),
        (lambda r: r.scan(phi_deg=[0, 90]), "phi_deg"),
        (lambda r: r.tolerance(errors={"phase_deg": 5}), "errors"),
        (lambda r: iso.open_result(r), "path"),
    ],
)
def test_a_result_refuses_a_wrong_argument(result, call, named):
    with pytest.raises(iso.InputError, match=named):
        call(result)


@pytest.mark.parametrize(
    ("function", "arguments", "named"),
    [
        (iso.Direction, ["30"], "theta_deg"),
        (iso.Errors, ["1 dB"], "amplitude_db"),
        (iso.Lattice, [0.5, 0.5], "d1"),
        (iso.Layout, [[[1, 0], [1]], SQUARE], "mask"),
        (iso.Layout, [[["1", "0"], ["0", "1"]], SQUARE], "mask"),
        (iso.Layout, [MASK, ((0.5, 0), (0, 0.5))], "lattice"),
        (iso.AnalyticPattern, [MASK], "layout"),
        (iso.AnalyticPattern, [LAYOUT, "cosine-x"], "element_pattern"),
        (iso.autocorrelation, [[1, 0, 1]], "weights"),
        (iso.closed_form_bounds, [35, 17, SQUARE], "shape"),
        (iso.closed_form_bounds, [(5, 7), 17, 0.5], "lattice"),
        (iso.difference_set, [11, 13], "shape"),
        (iso.difference_set, [(11, 13), "71"], "count"),
        (iso.element_pattern, [None], "element"),
        (iso.figures_by_skew, [MASK, SQUARE, "wide"], "d2x"),
        (iso.interpolate_pattern, [MASK, SQUARE, "x", 0], "direction cosines"),
        (iso.predict_samples, [iso.autocorrelation(MASK), SQUARE, "dipole"], "element"),
        (iso.run_design, ["study.yaml"], "run_design"),
        (iso.run_design, [{"set": {"P": 5, "Q": 7}}, None], "name"),
        (SQUARE.grating_lobes, [30], "steer"),
    ],
)
def test_a_function_refuses_a_wrong_argument(function, arguments, named):
    with pytest.raises(iso.InputError, match=named):
        function(*arguments)


def test_the_checks_pass_generators_sets_and_numpy_shapes(result):
    for angles in ((10 * step for step in range(2)), {0, 10}):
        assert result.scan("analytic", theta_deg=angles).theta_deg.tolist() == [0, 10]
    shape = np.array([5, 7])
    assert iso.closed_form_bounds(shape, 17, SQUARE) == iso.closed_form_bounds((5, 7), 17, SQUARE)
    assert (iso.difference_set(shape) == MASK).all()
