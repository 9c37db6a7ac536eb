import codecs
import re

import numpy as np
import pytest

from isophoric import InputError
from isophoric.solvers.nec2.solver import Nec2
from isophoric.study.load import load_study
from isophoric.study.shipped import STUDIES
from isophoric.workflow.flow import Flow

GIVEN = "set: {P: 8, Q: 8}, lattice: {d1: [0.5, 0], d2: [0.3, 0.5]}"


def simulations(study):
    flow = Flow(study)
    return {request.key for folder in flow.designs for request in flow.simulated(folder)}


@pytest.fixture
def load(tmp_path):
    def loaded(design, name="a", encoding="utf-8"):
        path = tmp_path / "study.yaml"
        path.write_bytes(f"designs:\n  {name}: {{{design}}}\n".encode(encoding))
        return load_study(path)

    return loaded


@pytest.mark.parametrize("path", sorted(STUDIES.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_shipped_study_loads(path):
    assert load_study(path).designs


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (
            "requier: {sll_db: -18}",
            r"line 2: designs\.a\.requier: unknown key; did you mean require",
        ),
        ("require: {sll: -18}", "did you mean sll_db"),
        ("require: {sll_db: 18}", "sll_db: '18.0' must be below 0"),
        ("require: {sll_db: .nan}", "finite"),
        ("require: {sll_db: low}", "sll_db: .*'low'"),
        ("require: {sll_db: -18, sll_db: -19}", "sll_db.*(twice|repeat)"),
        ("require: {sll_db: -18, SLL_dB: -19}", "given twice"),
        ("require: {levels: [{u: 0.9, v: 0.9, db: -20}]}", r"levels\[0\]: .*not visible"),
        ("frequency: 1 GHz", "give `require`, `set`, `layout`, `aperture`"),
        ("set: {P: 9, Q: 9}", "no 9x9 difference set; the nearest"),
        ("require: {sll_db: -9}, lattice: {d1: [1, 0], d2: [0, 0.4]}, fullwave: {}", "would touch"),
        ("set: {P: 8}", "Q is missing"),
        (f"{GIVEN}, fullwave: ", "fullwave: it has no value"),
        (f"{GIVEN}, element: cosine-x, scan: {{theta_deg: [0, 89.5]}}", "scan: .*element's null"),
        ("set: []", "the list is empty"),
        ("layout: missing.csv", "missing.csv"),
        ("set: {P: 8, Q: 8}, lattice: {d1: [0.5, 0], d2: [1, 0]}", "lattice: .*degenerate"),
        (f"{GIVEN}, element: dipol", "did you mean dipole"),
        (f"{GIVEN}, search: wyde", "did you mean wide"),
        (f"{GIVEN}, search: coupled", "needs `fullwave`"),
        (f"{GIVEN}, frequency: 2.4", "frequency: "),
        (f"{GIVEN}, steer: {{theta_deg: 95}}", "steer: .*below the horizon"),
        (f"{GIVEN}, element: cosine-x, steer: {{theta_deg: 89.5}}", "element's null"),
        (f"{GIVEN}, fullwave: {{element: cosine-x}}", "the solvers need a wire"),
        (f"{GIVEN}, fullwave: {{ports: together, band: [1.1 GHz]}}", "needs `ports: each`"),
        (f"{GIVEN}, fullwave: {{band: [3 GHz]}}", "band is past the limit"),
        ("set: {P: 8, Q: 8}, lattice: {d1: [0.5, 0], d2: [0, 0.4]}, fullwave: {}", "would touch"),
        ("set: {P: 8, Q: 8}, lattice: {d1: [50, 0], d2: [0, 50]}", "wavelengths across is past"),
        ("set: {P: 8, Q: 8}, lattice: {d1: [18, 0], d2: [0, 18]}, fullwave: {}", "cells is past"),
        (
            "set: {P: 31, Q: 33}, lattice: {d1: [0.5, 0], d2: [0, 0.5]}, "
            "fullwave: {band: {start: 0.9 GHz, stop: 1.1 GHz, points: 101}}",
            "ports times frequencies is past the limit of 20,000",
        ),
        (
            f"{GIVEN}, steer: [{'{}, ' * 50}], frequency: [{'1 GHz, ' * 50}]",
            "2,500 designs is past the limit",
        ),
        (f"{GIVEN}, frequency: [1 GHz, 1000 MHz]", "repeated value"),
        (f"{GIVEN}, steer: {{elevation_deg: 60}}", "write theta_deg.*θ = 90° − elevation"),
        (f"{GIVEN}, steer: {{azimuth_deg: 60}}", "write phi_deg: φ is the azimuth"),
        (f"{GIVEN}, scan: {{el: [0, 9]}}", "θ = 90° − elevation"),
        ("aperture: {radius: 3}", "twice the radius"),
        (
            "set: {P: 4, Q: 4}, lattice: {d1: [0.5, 0], d2: [0, 0.47001]}, "
            "fullwave: {solvers: [nec2]}",
            "would touch",
        ),
        ("aperture: {P: 4, Q: 4}, count: 17", "count: 17 is more than the 16 usable sites; lower"),
        ("aperture: {P: 4}", "both P and Q"),
        ("aperture: {diameter: 0.1}, count: 2", "usable sites|holds no site"),
        ("aperture: {diameter: 90 mm}", "diameter: .*needs? .*frequency"),
        ("aperture: {P: 4, Q: 4}, lattice: {d1: [5 mm, 0], d2: [0, 0.5]}", "frequency"),
        (
            "aperture: {P: 4, Q: 4}, count: 9, lattice: {d1: [0.7, 0], d2: [0, 0.7]}, "
            "scan_cone_deg: 45",
            "scan_cone_deg: .*grating lobe.*under 83 % .*within 25°",
        ),
        (f"{GIVEN}, count: 9", "a count needs sites"),
        (f"{GIVEN}, aperture: {{P: 4, Q: 4}}", "keep one"),
        ("aperture: {P: 4, Q: 4}, count: 9, search: wide", "write `refine`"),
        ("aperture: {P: 4, Q: 4}, count: 9, search: {coupling: true}", "needs `fullwave`"),
        (f"{GIVEN}, require: {{active_vswr: 2}}", "add `fullwave`"),
        (f"{GIVEN}, fullwave: {{ground: {{margin: 1}}}}", "stands in free space"),
    ],
)
def test_a_bad_design_is_refused_by_file_key_and_cause(load, design, message):
    with pytest.raises(InputError, match=message) as refusal:
        load(design)
    assert "study.yaml" in str(refusal.value)


@pytest.mark.parametrize(
    ("rows", "message"), [("0,0\n0,0\n", "empty"), (("1" * 200 + "\n") * 200, "sites")]
)
def test_an_empty_or_huge_layout_is_refused(load, tmp_path, rows, message):
    (tmp_path / "mine.csv").write_text(rows)
    with pytest.raises(InputError, match=message):
        load("layout: mine.csv")


@pytest.mark.parametrize("name", ["../up", "a/b", "..", "summary.csv", "x" * 300])
def test_a_name_cannot_leave_or_clash_in_the_output_folder(load, name):
    with pytest.raises(InputError, match=r"name|folder"):
        load(GIVEN, f'"{name}"')


def test_a_names_shell_syntax_stays_out_of_its_folder(load):
    (design,) = load(GIVEN, '"-$(touch x); {é} `b`"').designs
    assert design.name == "-$(touch x); {é} `b`"
    assert re.fullmatch(r"\w[\w ]*", design.folder)


def test_other_spellings_give_the_same_design(load):
    plain = load(
        f"{GIVEN}, frequency: 2.4e9, require: {{sll_db: -15.5}}, fullwave: {{solvers: [nec2]}}"
    )
    typed = (
        "SET: {p: 8.0, q: '8', h: 36}, Lattice: {D1: [.5, 0], d2: [0.30, 0.5]}, "
        "element: Isotropic, Frequency: 2400MHz, require: {SLL_dB: '−15,5'}, "
        "search: Shifts, fullwave: {solvers: NEC2}"
    )
    for encoding in ("utf-8-sig", "utf-16"):
        assert load(typed, encoding=encoding).designs[0].fingerprint == plain.designs[0].fingerprint


def test_lengths_with_units_give_the_design_in_wavelengths(load):
    def sites(diameter, d1, d2):
        design = f"aperture: {{diameter: {diameter}}}, lattice: {{d1: [{d1}, 0], d2: [0, {d2}]}}"
        return load(f"frequency: 2.99792458 GHz, {design}").designs[0].sites.every_site.positions

    np.testing.assert_allclose(sites("0.4 m", "50 mm", "2000 mil"), sites(4, 0.5, 0.508))


def test_a_disc_holds_the_sites_within_its_diameter_and_no_others(load):
    positions = load("aperture: {diameter: 25}").designs[0].sites.every_site.positions
    assert np.hypot(*(positions - positions.mean(axis=0)).T).max() <= 12.5
    assert len(positions) == pytest.approx(np.pi * 25**2, rel=0.01)


def test_an_aperture_is_refined_and_with_coupling_if_it_is_simulated(load):
    def search(rest):
        found = load(f"aperture: {{P: 4, Q: 4}}, {rest}").designs[0].search
        return found.method, found.coupling

    assert search("count: 9") == search("require: {peak_sll_db: -9}") == ("refine", False)
    assert search("count: 9, fullwave: {}") == ("refine", True)
    assert search("fullwave: {}") == ("none", False)


def test_terminated_sites_are_simulated_once_for_every_count(load):
    fullwave = "fullwave: {unused: terminated, solvers: [nec2]}"
    flow = Flow(load(f"aperture: {{P: 4, Q: 4}}, count: [8, 9], {fullwave}"))
    assert len(flow.layouts) == 2 and len(flow.simulations) == 1


def test_a_solvers_version_names_its_work_and_no_other(load):
    study = load(f"{GIVEN}, search: none, fullwave: {{solvers: [openems, nec2]}}")
    old, new = (Flow(study, {"openems": v, "nec2": "2"}) for v in ("0.0.35", "0.37"))
    same = [a.key == b.key for a, b in zip(old.simulated("a"), new.simulated("a"), strict=True)]
    assert same == [False, True]
    assert old.designs["a"].fingerprint != new.designs["a"].fingerprint


def test_a_result_is_out_of_date_after_a_new_revision_of_its_solver(load, monkeypatch):
    study = load(f"{GIVEN}, search: none, fullwave: {{solvers: [nec2]}}")
    old = Flow(study).designs["a"].fingerprint
    monkeypatch.setattr(Nec2, "revision", Nec2.revision + 1)
    assert Flow(study).designs["a"].fingerprint != old


def test_a_users_element_is_read_beside_the_study(load, tmp_path):
    text = "model: dipole\r\nLength: 0,45\r\naxis: X\r\nheight: 0.2\r\nport_ohm: 50\r\n"
    (tmp_path / "mine.yaml").write_bytes(codecs.BOM_UTF8 + text.encode())
    (design,) = load(f"{GIVEN}, element: mine.yaml, fullwave: {{}}").designs
    assert (design.radiator.length, design.radiator.axis, design.radiator.height) == (
        0.45,
        "x",
        0.2,
    )
    assert design.simulated[0].source_ohm == 50


def test_a_sweep_expands_into_named_designs_that_share_their_simulation(load):
    study = load(
        f"{GIVEN}, search: none, steer: [{{theta_deg: 0}}, {{theta_deg: 30}}], "
        "frequency: [1 GHz, 2.4 GHz], fullwave: {ports: each}"
    )
    assert [design.name for design in study.designs] == [
        "a_theta0-phi0_1GHz",
        "a_theta0-phi0_2.4GHz",
        "a_theta30-phi0_1GHz",
        "a_theta30-phi0_2.4GHz",
    ]
    assert len(simulations(study)) == 1


def test_only_what_changes_the_fields_changes_a_simulation(load):
    def key(rest, fullwave="ports: each"):
        study = load(f"{GIVEN}, search: none, fullwave: {{{fullwave}}}, {rest}")
        return simulations(study).pop()

    assert key("") == key("require: {sll_db: -9}") == key("", "ports: each, source_ohm: 0")
    assert key("") != key("", "ports: each, cells_per_wavelength: 30")
    assert key("", "ports: together") != key("steer: {theta_deg: 5}", "ports: together")


def test_one_size_is_picked_from_a_file_of_sets(load, tmp_path):
    (tmp_path / "sets.yaml").write_text(
        "- {P: 1, Q: 7, elements: [[0, 1], [0, 2], [0, 4]]}\n"
        "- {P: 1, Q: 13, elements: [[0, 0], [0, 1], [0, 3], [0, 9]]}\n"
    )
    with pytest.raises(InputError, match="Name one size"):
        load("set: sets.yaml")
    assert load("set: {file: sets.yaml, Q: 7}").designs[0].sites.record == {
        "set": {"masks": [["0110100"]]}
    }


@pytest.mark.parametrize("name", ["report.html", "paper/fig-02.png", "a/openems-model.xml"])
def test_no_file_of_the_users_is_replaced(tmp_path, name):
    (path := tmp_path / "study.yaml").write_text(
        f"paper_figures: true\ndesigns: {{a: {{{GIVEN}, fullwave: {{}}}}}}"
    )
    for folder in ("_logs", "_work/designs/a", "paper", "a"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / name).write_text("mine")
    study = load_study(path, str(tmp_path))
    with pytest.raises(InputError, match="not written by isophoric"):
        Flow(study).folders.refuse_foreign_files(study)
