"""A user's program, written against the first release, keeps working.

It touches the public surface alone. Add to it when that grows; never edit it to suit a change.
"""

import csv
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import isophoric as iso
from isophoric import plots

FORMAT_1 = Path(__file__).parent / "data" / "result-format-1.h5"
FIGURES = ("sll_db", "peak_sll_db", "directivity_db", "beamwidth_deg")
BOUNDS = ("sll_inf_db", "sll_sup_db", "directivity_inf_db", "beamwidth_sup_deg")
SKEWED = {"d1": [0.5, 0], "d2": [0.3, 0.5]}
DESIGN = {
    "frequency": "2.4 GHz",
    "element": "cosine-y",
    "steer": {"theta_deg": 10, "phi_deg": 20},
    "require": {"sll_db": -3, "beamwidth_deg": 50},
    "set": {"P": 4, "Q": 4, "H": 6},
    "lattice": SKEWED,
    "fullwave": {"element": "dipole-over-ground", "solvers": ["nec2"], "band": ["2.2 GHz"]},
}
EVERY_KEY = """
output: out
paper_figures: true
execution: {job_minutes: 5, scratch: $TMPDIR, openems_python: ./absent, login_node: true}
designs:
  chosen:
    element: [isotropic, cosine-x, cosine-y, cosine-theta, lobe.yaml]
    scan_cone_deg: 30
    require:
      sll_db: -5
      peak_sll_db: -5
      directivity_db: 10
      beamwidth_deg: 60
      levels: [{u: 0.5, v: 0, db: -5}]
  simulated:
    frequency: [2.4e9, 2500MHz]
    steer: [{theta_deg: 10, phi_deg: 20}]
    set: [{P: 4, Q: 4, H: 6}, set.csv, {file: set.csv, P: 4, Q: 4, H: 6}]
    lattice: [{d1: [0.5, 0], d2: [0.3, 0.5]}]
    search: {method: coupled, objective: peak_sll_db, seed: 1, budget: 20, finalists: 2}
    baselines: [filled, random]
    paper: 16x16
    fullwave:
      element: [dipole, wire.yaml]
      solvers: [nec2]
      ports: {openems: together, nec2: each}
      source_ohm: 50
      band: {start: 2.2 GHz, stop: 2.6 GHz, points: 2}
      cells_per_wavelength: 20
    scan: {theta_deg: {start: 0, stop: 20, step: 10}, phi_deg: 90}
    tolerance: {amplitude_db: 0.5, phase_deg: 5, dead_fraction: 0.02, trials: 2, seed: 1}
  given: {layout: set.csv, scan: {theta_deg: [0, 10]}, fullwave: {solvers: nec2, ports: each}}
  as-built: {set: {P: 4, Q: 4}, search: none, fullwave: {solvers: nec2, ports: together}}
  shifted: {set: {P: 4, Q: 4}, search: shifts, paper: 31x33}
  wide: {set: {P: 4, Q: 4}, search: wide}
"""
COLUMNS = """
design model status cause met certified bounds_hold true_directivity_dbi P Q H d1_x d1_y d2_x d2_y
element frequency_hz steer_theta_deg steer_phi_deg realized_gain_dbi total_efficiency worst_vswr
median_vswr cross_polarisation_db power_balance tolerance_chance s_diagonal_solver_difference
s_off_diagonal_solver_difference solver_version warnings sweep sweep.steer level_1_u level_1_v
level_1_db level_1_db_bound
"""
ASPECTS = "required margin met certified bound_holds solver_difference paper paper_bound"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    iso.run_design(design=DESIGN, name="mine", output=folder)
    return iso.open_result(path=folder / "mine")


@pytest.fixture(scope="module")
def stored():
    return iso.open_result(path=FORMAT_1)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `python -m isophoric` in this process, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        monkeypatch.setattr(sys, "argv", ["isophoric", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            runpy.run_module("isophoric", run_name="__main__")
        shown = "".join(capsys.readouterr())
        assert (ended.value.code or 0) == status, shown
        return shown

    return run


def in_a_process(folder, *words):
    done = subprocess.run([sys.executable, "-m", *words], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


def test_the_functions_that_need_no_result():
    mask = iso.difference_set(shape=(5, 7), count=17)
    lattice = iso.Lattice(d1=(0.5, 0), d2=(0.1, 0.5))
    layout = iso.Layout(mask=mask, lattice=lattice)
    assert (layout.shape, layout.count, layout.positions.shape) == ((5, 7), 17, (17, 2))
    assert (layout.mask == mask).all() and layout.lattice.d2 == (0.1, 0.5)
    steer = iso.Direction(theta_deg=20, phi_deg=45)
    setting = {"element": iso.element_pattern(element="cosine-y", frequency_hz=1e9), "steer": steer}
    pattern = iso.AnalyticPattern(layout=layout, weights=np.ones(17), **setting)
    setting["lattice"] = lattice

    lags = iso.autocorrelation(weights=mask)
    samples = iso.predict_samples(autocorrelation=lags, **setting)
    assert tuple(samples.indices[0]) == (0, 0)
    towards = {"u": samples.u, "v": samples.v}
    draws = {"quantile": 0.9, "trials": 5, "seed": 1}
    for power in (
        pattern.power(**towards),
        iso.interpolate_pattern(weights=mask, **towards, **setting),
        iso.estimate_pattern(autocorrelation=lags, **towards, **setting, **draws),
    ):
        assert power == pytest.approx(samples.power)

    bounds = iso.closed_form_bounds(shape=(5, 7), count=17, **setting)
    by_skew = iso.figures_by_skew(mask=mask, d2x=[0.1], **setting)
    assert [by_skew[name][0] for name in BOUNDS] == [getattr(bounds, name) for name in BOUNDS]
    assert by_skew["sll_db"][0] <= pattern.figures.sll_db and set(FIGURES) <= set(by_skew)
    assert lattice.grating_lobes(steer=steer, radius=3).shape[1] == 2


def test_the_errors():
    assert issubclass(iso.SolverError, iso.IsophoricError)
    with pytest.raises(iso.IsophoricError) as refusal:
        iso.difference_set(shape=(16, 17))
    assert isinstance(refusal.value, iso.InputError)


def test_a_result_says_what_was_asked_and_found(result):
    assert (result.name, result.frequency_hz, result.steer.phi_deg) == ("mine", 2.4e9, 20)
    assert result.design["set"] == DESIGN["set"] and result.require.sll_db == -3
    assert result.element.power(0, 0.6) == pytest.approx(0.64)
    assert result.notes and result.warnings and not result.rejected
    assert not result.baselines and not result.solver_differences
    assert {"directivity_db", "beamwidth_deg"} <= set(result.predictions)
    assert all(result.by_shift[name].shape == (4, 4) for name in FIGURES)
    assert set(result.models) == {"analytic", "nec2"}
    for model in result.models.values():
        verdict = next(each for each in model.verdicts if each.quantity == "sll_db")
        assert verdict.value == model.figures.sll_db and verdict.met and verdict.certified
        assert verdict.bound_holds == (verdict.value <= result.bounds.sll_sup_db)
        assert model.scan is None and model.tolerance is None


def test_a_result_is_driven_anew(result):
    drive = {"steer": iso.Direction(30), "weights": np.ones((4, 4)), "source_ohm": 50}
    beam, array = result.drive(model="nec2", **drive), result.array("nec2", frequency_hz=2.4e9)
    assert array.drive(**drive).realized_gain_dbi == pytest.approx(beam.realized_gain_dbi)
    assert array.s.shape == (6, 6) and len(list(array.patterns())) == 6
    expected = beam.figures.true_directivity_dbi + 10 * np.log10(beam.total_efficiency)
    assert beam.realized_gain_dbi == pytest.approx(expected, abs=0.05)
    power = beam.power(u=0.5, v=0.1)
    assert sum(beam.polarised_power(u=0.5, v=0.1)) == pytest.approx(power)
    field = beam.far_field.field(u=0.5, v=0.1)
    assert np.sum(np.abs(field) ** 2) / (2 * 376.73) == pytest.approx(power, rel=1e-4)
    assert beam.cross_polarisation_db < 0
    ohm, reflection = beam.active_impedance_ohm, abs(beam.active_reflection)
    assert abs((ohm - 50) / (ohm + 50)) == pytest.approx(reflection)
    assert beam.active_vswr == pytest.approx((1 + reflection) / (1 - reflection))
    assert result.drive("analytic", steer=iso.Direction()).power(0, 0) == pytest.approx(36)

    network = result.network(model="nec2", z0_ohm=50)
    assert network.s.shape == (2, 6, 6) and network.is_passive()
    scan = result.scan(model="nec2", theta_deg=[30], phi_deg=0, source_ohm=50)
    assert scan.values["worst_vswr"] == pytest.approx([beam.active_vswr.max()])
    assert "sll_db" in scan.bounds.keys() & scan.requirement_fails_deg & scan.bound_fails_deg.keys()
    errors = iso.Errors(amplitude_db=0.1, phase_deg=1, dead_fraction=0, trials=2, seed=1)
    trials = result.tolerance(model="nec2", errors=errors)
    assert trials.chance == trials.chances["sll_db"] == 1 > trials.chance_interval[0]


def test_the_stored_version_1_file_is_read_whole(stored):
    assert (stored.name, stored.frequency_hz, stored.layout.count) == ("format-1", 2.4e9, 6)
    assert stored.design["fullwave"]["ports"] == {"openems": "together", "nec2": "each"}
    assert (stored.steer.theta_deg, stored.require.levels[0].db) == (10, -12)
    assert stored.element.power(0, 0.6) == pytest.approx(0.64)
    assert (len(stored.notes), len(stored.warnings), len(stored.rejected)) == (5, 1, 0)
    assert stored.bounds.sll_sup_db == pytest.approx(-5.984871)
    assert stored.predictions["directivity_db"] == pytest.approx(12.580392)
    assert stored.by_shift["sll_db"][0, 0] == pytest.approx(-5.75, abs=0.01)
    assert stored.solver_differences["directivity_db"] == pytest.approx(-0.00725069)
    assert (set(stored.models), set(stored.baselines)) == (
        {"analytic", "openems", "nec2"},
        {"random"},
    )
    for model in (*stored.models.values(), *stored.baselines.values()):
        level = next(each for each in model.verdicts if each.quantity == "level_db(-0.5, 0.3)")
        ratio = model.pattern.power(-0.5, 0.3) / model.pattern.power(stored.steer.u, stored.steer.v)
        assert 10 * np.log10(ratio) == pytest.approx(level.value, abs=0.01)
    nec2 = stored.models["nec2"]
    figures = [getattr(nec2.figures, name) for name in FIGURES]
    assert figures == pytest.approx([-6.157143, -5.856176, 14.967990, 32.067416])
    assert nec2.checks["power_balance"] == pytest.approx(0.00585759)
    assert (nec2.scan.values["sll_db"].shape, nec2.tolerance.chance) == ((2,), 0)
    assert stored.drive().figures.directivity_db == pytest.approx(14.96799, abs=0.001)
    assert stored.network().s.shape == (1, 6, 6)


PLOTS = {
    "layout": {"model": "random"},
    "uv_map": {"model": "openems", "floor_db": -30},
    "cuts": {"model": "analytic", "cut": (0.5, 0.1)},
    "shifts": {"quantity": "directivity_db"},
    "embedded": {"model": "nec2", "phi_deg": 90, "frequency_hz": 2.4e9},
    "coupling": {"model": "nec2", "frequency_hz": 2.4e9},
    "vswr": {"model": "openems"},
    "band": {"model": "nec2"},
    "scan": {"model": "nec2", "quantity": "worst_vswr"},
    "tolerance": {"model": "nec2", "quantity": "beamwidth_deg"},
}


@pytest.mark.parametrize("name", PLOTS)
def test_each_plot_draws_on_the_users_axis(name, stored, result):
    ax, shown = Figure().subplots(), result if name == "band" else stored
    assert getattr(plots, f"plot_{name}")(result=shown, ax=ax, **PLOTS[name]) is ax
    assert ax.has_data() and name in plots.PLOT_NAMES


def test_the_named_cuts_and_saving(stored, tmp_path):
    for cut in ("sll_db", "peak_sll_db", "elevation", "cross"):
        assert plots.plot_cuts(stored, cut=cut, ax=Figure().subplots()).has_data()
    saved = plots.save_plots(result=stored, folder=tmp_path, formats=("svg",), names=["layout"])
    assert list(saved) == list(tmp_path.iterdir()) == [tmp_path / "layout.svg"]


def test_the_commands_on_a_stored_result(command, tmp_path):
    assert command("--version").startswith("isophoric ")
    assert "-6.16" in command("show", FORMAT_1, FORMAT_1)
    command("plot", FORMAT_1, "--out", "a", "--format", "png", "svg", "pdf", "--only", "layout")
    assert len(list(tmp_path.glob("a/layout.*"))) == 3
    options = ["--out", "b", "--model", "nec2", "--force"]
    command("export", FORMAT_1, *options, "--only", "positions", "touchstone", "ffd", "nec")
    for name in ("positions.csv", "nec2.s6p", "nec2-port-0006.ffd", "array.nec"):
        assert (tmp_path / "b" / name).stat().st_size
    iso.run_design({"set": {"P": 4, "Q": 4}, "search": "none"})
    command("export", "results/design", "--only", "positions", "--frequency", "2.4 GHz")
    assert "x_m" in Path("export/positions.csv").read_text()


def test_the_commands_on_a_study_with_every_key(command, tmp_path):
    limits = ["--sll-db", -18, "--directivity-db", 22, "--beamwidth-deg", 13, "--level-db", -24]
    assert "Menon" in command("sets", *limits, "--max-elements", 136)
    np.savetxt("set.csv", iso.difference_set((4, 4), 6), "%d", ",")
    assert "-9.54" in command("sets", "set.csv")
    command("init", "starter.yaml")
    assert "designs:" in Path("starter.yaml").read_text()

    Path("lobe.yaml").write_text("{model: cosine-theta, exponent: 2}")
    wire = "{model: dipole, length: 0.45, radius: 0.002, axis: x, height: 0.2, port_ohm: 50}"
    Path("wire.yaml").write_text(wire)
    Path("study.yaml").write_text(EVERY_KEY)
    assert "as-built" in command("plan", "study.yaml", "--cores", 2)
    assert "absent" in command("doctor", "study.yaml", status=1)
    in_a_process(tmp_path, "isophoric", "run", "study.yaml", "--cores", "1", "--dry-run")


@pytest.mark.slow
def test_the_snakefile_gives_the_summarys_columns_and_a_sweep(tmp_path):
    study = {
        "set": {"P": 4, "Q": 4},
        "lattice": SKEWED,
        "steer": [{"theta_deg": 0}, {"theta_deg": 10}],
        "require": {"levels": [{"u": 0.5, "v": 0, "db": -5}]},
    }
    config = {"designs": {"a": study}}
    (tmp_path / "Snakefile").write_text(
        "from isophoric import SNAKEFILE\n"
        f"module arrays:\n    snakefile: str(SNAKEFILE)\n    config: {config}\n"
        "use rule * from arrays as arrays_*\n"
    )
    assert iso.SNAKEFILE.is_file()
    in_a_process(tmp_path, "snakemake", "results/summary.csv", "--cores", "1")
    with (tmp_path / "results" / "summary.csv").open(encoding="utf-8") as file:
        first, _ = csv.DictReader(file)
    judged = [f"{name}_{aspect}" for name in (*FIGURES, "level_1_db") for aspect in ASPECTS.split()]
    assert {*COLUMNS.split(), *FIGURES, *BOUNDS, *judged} <= set(first)
    assert [first[name] for name in ("model", "status", "H", "met")] == [
        "analytic",
        "ok",
        "10",
        "true",
    ]
    results = [iso.open_result(path) for path in tmp_path.glob("results/*/result.h5")]
    ax = Figure().subplots()
    assert plots.plot_sweep(results=results, key="steer", quantity="sll_db", ax=ax).has_data()
