"""Several ports an element, terminated sites, loss, and what an import may leave unknown."""

from dataclasses import dataclass, replace

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isophoric import Direction, InputError, run_design
from isophoric.geometry.arrays import FREE_SPACE_OHM
from isophoric.radiation import embedded
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.nec2.solver import Nec2

STEER = Direction(20, 30)
FED = np.array([1, 0, 1, 1, 0, 1], bool)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ports")
    np.savetxt(folder / "mask.csv", FED.reshape(2, 3), "%d", ",")

    def result(name, **fullwave):
        fullwave = {"element": "crossed-dipole-over-ground", "solvers": ["nec2"], **fullwave}
        design = {
            "layout": folder / "mask.csv",
            "lattice": {"d1": [0.55, 0], "d2": [0, 0.6]},
            "steer": vars(STEER),
            "fullwave": {"unused": "terminated", **fullwave},
        }
        return run_design(design, name, folder), folder / name / "result.h5"

    return result


@pytest.fixture(scope="module")
def array(run):
    return run("each", ports="each")[0].array()


def test_terminated_sites_driven_together_equal_the_sum_of_their_ports(run, array):
    together, each = run("together", ports="together")[0].model().pattern, array.drive()
    np.testing.assert_allclose(together.current, each.current, atol=1e-6)
    assert together.port_figures == pytest.approx(each.port_figures, abs=1e-3)
    assert together.figures.peak_sll_db == pytest.approx(each.figures.peak_sll_db, abs=1e-3)
    for beam in (together, each):
        assert np.isfinite(beam.active_vswr).tolist() == np.repeat(FED, 2).tolist()


@settings(max_examples=4)
@given(st.integers(1, 2**6 - 1), st.sampled_from([0, 20, 73]))
def test_unfed_ports_stay_matched_whatever_the_sources(array, bits, ohm):
    picked = bits >> np.arange(6) & 1 == 1
    beam = array.feeding(array.sites.chosen(picked)).drive(source_ohm=ohm)
    unfed = ~np.repeat(picked, 2)
    np.testing.assert_allclose(beam.voltage[unfed], -73 * beam.current[unfed], atol=1e-9)
    # NEC-2 alone, given the same terminal voltages, draws the same currents.
    direct = Nec2(Hardware(array.sites, array.radiator, 0)).drive(beam.voltage)
    np.testing.assert_allclose(beam.current, direct.current[0], atol=1e-6)


def test_the_shares_of_the_power_add_up_and_set_the_three_gains_apart(array):
    np.testing.assert_allclose(sum(array.power_shares.values()), 1, atol=0.01)
    beam = array.drive()
    shares = beam.power_shares
    loads_w = 73 * np.sum(np.abs(beam.current[~beam.is_fed]) ** 2) / 2
    assert shares["coupled"] == pytest.approx(loads_w / FED.sum()) and shares["lost"] == 0
    assert sum(shares.values()) == pytest.approx(1)
    directivity = beam.figures.true_directivity_dbi
    assert directivity > beam.gain_dbi > beam.realized_gain_dbi
    kept = shares["radiated"] / (1 - shares["reflected"])
    assert beam.gain_dbi == pytest.approx(directivity + 10 * np.log10(kept), abs=0.05)


def test_the_file_says_which_element_each_port_belongs_to(run, array):
    with h5py.File(run("each", ports="each")[1]) as file:
        model = file["models/nec2"]
        assert model["port_element"][...].tolist() == np.repeat(range(1, 7), 2).tolist()
        places = model["built/positions"][...][model["port_element"][...] - 1]
        np.testing.assert_array_equal(places, model["port_positions"])
        feed = np.kron(FED, [1, -1j]) / np.sqrt(2)
        np.testing.assert_allclose(model["port_feed"], feed)
        assert model["port_power/radiated"].shape == (1, 12)
        co, cross, total = (
            10 ** (model["pattern"][name][120, 110] / 10)
            for name in ("co_polar_db", "cross_polar_db", "level_db")
        )
        assert co + cross == pytest.approx(total, rel=1e-5) and cross < co / 10


def test_a_layout_with_an_element_where_none_is_built_cannot_be_fed(array):
    with pytest.raises(InputError, match="none is built"):
        array.feeding(array.layout.scaled(1.1))


@dataclass(frozen=True)
class Lossy(Dipole):
    is_lossless = False


@dataclass(frozen=True)
class Uncalibrated(Lossy):
    knows_power = False


@pytest.fixture(scope="module")
def wires(run):
    return run("wires", element="dipole-over-ground", ports="each")[0].array()


def test_loss_lowers_both_gains_and_leaves_the_directivity(wires):
    halved = replace(
        wires,
        radiator=Lossy(**{name: getattr(wires.radiator, name) for name in ("axis", "height")}),
        patterns=lambda: (pattern / np.sqrt(2) for pattern in wires.patterns()),
    )
    whole, lossy = wires.drive(), halved.drive()
    for name in ("gain_dbi", "realized_gain_dbi"):
        assert getattr(whole, name) - getattr(lossy, name) == pytest.approx(3.0103, abs=1e-3)
    assert lossy.figures.directivity_db == pytest.approx(whole.figures.directivity_db, abs=1e-4)
    for way in ("radiated", "lost"):
        assert lossy.power_shares[way] == pytest.approx(whole.total_efficiency / 2, abs=0.005)


def test_without_s_there_is_a_realized_gain_and_no_match(wires):
    blind = replace(wires, s=np.full((6, 6), np.nan))
    figures = blind.drive().port_figures
    assert set(figures) == {"realized_gain_dbi", "total_efficiency"}
    assert figures["realized_gain_dbi"] == pytest.approx(wires.drive().realized_gain_dbi)
    with pytest.raises(InputError, match="need the S-matrix"):
        blind.drive(source_ohm=50)


def test_without_the_incident_power_there_is_no_gain(wires):
    beam = replace(wires, radiator=Uncalibrated(height=0.25)).drive()
    assert set(beam.port_figures) == {"active_vswr"}
    assert np.isnan([beam.gain_dbi, beam.realized_gain_dbi, beam.total_efficiency]).all()
    assert set(beam.power_shares) == {"reflected", "coupled"}


def test_many_drives_share_one_reading_of_a_few_patterns_at_a_time(wires, monkeypatch):
    monkeypatch.setattr(embedded, "_BLOCK_BYTES", 4 * 16 * np.prod(wires.grid.shape))
    readings, steerings = [], [Direction(10 * step) for step in range(5)]
    counted = replace(wires, patterns=lambda: readings.append(1) or wires.patterns())
    for steer, beam in zip(steerings, counted.beams((x, 1.0) for x in steerings), strict=True):
        assert beam.realized_gain_dbi == pytest.approx(wires.drive(steer).realized_gain_dbi)
    assert len(readings) == 2


def test_front_to_back_of_two_sources_a_quarter_wave_apart_is_the_closed_forms(wires):
    grid = replace(wires.grid, over_ground=False)
    r, *tangents = grid.unit_vectors
    field = np.array(tangents)[:, 1] * (1 + 0.5j * np.exp(-0.5j * np.pi * r[2]))
    beam = wires.drive(Direction())
    beam = replace(beam, far_field=replace(beam.far_field, grid=grid, values=field, centre=(0, 0)))
    assert beam.power(0, 0) == pytest.approx(1.5**2 / (2 * FREE_SPACE_OHM), rel=1e-4)
    assert beam.front_to_back_db == pytest.approx(20 * np.log10(3), abs=1e-3)
    assert np.isnan(wires.drive().front_to_back_db)


def test_a_difference_beam_has_a_pattern_and_no_figures(tmp_path):
    (tmp_path / "pair.csv").write_text("1\n1\n")
    fullwave = {"element": "dipole-over-ground", "solvers": ["nec2"], "ports": "each"}
    result = run_design({"layout": tmp_path / "pair.csv", "fullwave": fullwave}, output=tmp_path)
    for model in result.models:
        pattern = result.drive(model, weights=[1, -1])
        assert pattern.power(0, 0) < 1e-6 * pattern.power(0.5, 0)
        with pytest.raises(InputError, match="null in the steering direction"):
            _ = pattern.figures
    with pytest.raises(InputError, match="null in the steering direction"):
        _ = result.drive(weights=[1, -1]).cross_polarisation_db
    with pytest.warns(UserWarning, match="direction cosines"):
        result.drive("analytic").power(30, 0)
