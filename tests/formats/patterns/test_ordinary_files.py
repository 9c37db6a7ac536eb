"""Forms that programs and ranges commonly write: tables of other shapes, and GRASP's cuts."""

from pathlib import Path

import numpy as np
import pytest

from isophoric.errors import InputError
from isophoric.formats.patterns import read_element_pattern, read_fields
from isophoric.radiation.element import peak_directivity_dbi
from pattern_files import (
    PHI,
    THETA,
    assert_is_the_element,
    csv_text,
    ffd_text,
    ffe_text,
    ffs_text,
    lines,
    power,
    rows,
    sample,
    save,
)

DATA = Path(__file__).parents[2] / "data"
T, P, *_PARTS, GAIN_DB = rows().T
E_THETA, E_PHI = _PARTS[0] + 1j * _PARTS[1], _PARTS[2] + 1j * _PARTS[3]
CO = E_THETA * np.cos(np.radians(P)) - E_PHI * np.sin(np.radians(P))
CROSS = E_THETA * np.sin(np.radians(P)) + E_PHI * np.cos(np.radians(P))


def table(header, *columns):
    return f"theta_deg,phi_deg,{header}\n" + lines(
        np.column_stack([T, P, *columns]), "{:.10g}", ","
    )


def db(field):
    return 20 * np.log10(np.abs(field) + 1e-12)


def smooth(theta_deg, phi_deg):
    """(x, y) parts of Ludwig's third definition: lopsided, and single-valued at both poles."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    taper = (1 + np.cos(theta)) * np.exp(1j * np.sin(theta) * np.cos(phi))
    return taper * (1 + 0.3 * np.sin(theta) * np.sin(phi)), taper * (0.2 - 0.5j)


def bases(theta_deg, phi_deg):
    """By GRASP's codes: theta and phi, right- and left-hand, and Ludwig's x and y."""
    (x, y), phi = smooth(theta_deg, phi_deg), np.radians(phi_deg)
    polar = x * np.cos(phi) + y * np.sin(phi), y * np.cos(phi) - x * np.sin(phi)
    return {1: polar, 2: ((x + 1j * y) / 2**0.5, (x - 1j * y) / 2**0.5), 3: (x, y)}


def assert_is_the_smooth_field(path):
    (read,) = read_fields(path, [None])
    theta, phi = np.meshgrid(read.theta_deg, read.phi_deg, indexing="ij")
    (e_theta, e_phi), cos, sin = (
        bases(theta, phi)[1],
        *(f(np.radians(phi)) for f in (np.cos, np.sin)),
    )
    outward = e_theta * np.cos(np.radians(theta))
    expected = np.array([outward * cos - e_phi * sin, outward * sin + e_phi * cos])
    scale = abs(read.values[0, 0, 0] / expected[0, 0, 0])
    np.testing.assert_allclose(read.values[:2] / scale, expected, atol=1e-6)


@pytest.mark.parametrize(
    "name",
    ["linear-gain.csv", "circular-parts.csv", "column-a-cut.csv", "freq-keyword.ffd", "grasp.cut"],
)
def test_a_short_source_has_a_directivity_of_one_and_a_half(name):
    element = read_element_pattern(DATA / name, 1e9)
    assert peak_directivity_dbi(element) == pytest.approx(10 * np.log10(1.5), abs=0.005)
    assert element.power(1, 0) < 1e-3 * element.power(0, 1)


@pytest.mark.parametrize(
    "text",
    [
        table("GainTotal", 10 ** (GAIN_DB / 10)),
        table("mag(RealizedGainTotal)", 10 ** (GAIN_DB / 10)),
        table("dB(GainL3X),dB(GainL3Y)", db(CO), db(CROSS)),
        table("copol_db,xpol_db", db(CO), db(CROSS)),
        table("rhcp_dbic,lhcp_dbic", db(CO + 1j * CROSS), db(CO - 1j * CROSS)),
        table("gain_db,directivity_db,gain_linear", GAIN_DB, GAIN_DB + 1, 10 ** (GAIN_DB / 10)),
        table("gain_db,phase_deg,axial_ratio_db,run", GAIN_DB, T + P, P, np.arange(T.size)),
        "Gain, dBi\ntheta\\phi,"
        + lines([PHI], "{:g}", ",")
        + lines(np.column_stack([THETA, 10 * np.log10(power(THETA[:, None], PHI))]), "{:.9g}", ","),
        "phi_deg;"
        + lines([THETA], "gain_linear theta={:g}", ";")
        + lines(np.column_stack([PHI, power(THETA, PHI[:, None])]), "{:.9g}", ";"),
    ],
    ids=lambda text: text[:50],
)
def test_every_shape_of_table_gives_the_element(tmp_path, text):
    assert_is_the_element(read_element_pattern(save(tmp_path / "a.csv", text), None))


def test_two_traces_are_refused_by_both_names():
    with pytest.raises(InputError, match=r"'dB\(GainTotal\) \[\]' and 'dB\(GainTotal\)_1 \[\]'"):
        read_element_pattern(DATA / "two-ports.csv", None)


@pytest.mark.parametrize("other", ["gain_db_port2", "directivity_dbi", "measured", "power_db"])
def test_no_column_that_could_be_the_pattern_is_passed_over(tmp_path, other):
    text = table(f"gain_db,{other}", GAIN_DB, rows(tilt=-0.3)[:, 6])
    with pytest.raises(InputError, match=f"'gain_db' and '{other}' hold different patterns"):
        read_element_pattern(save(tmp_path / "a.csv", text), None)


def test_a_second_set_of_fields_is_not_passed_over(tmp_path):
    names = ["re_e_theta", "im_e_theta", "re_e_phi", "im_e_phi"]
    header = ",".join([*names, *(f"{name}_2" for name in names)])
    with pytest.raises(InputError, match="hold different patterns"):
        read_element_pattern(
            save(tmp_path / "a.csv", table(header, *_PARTS, *rows(tilt=0).T[2:6])), None
        )


@pytest.mark.parametrize("basis", [1, 2, 3])
@pytest.mark.parametrize("first_theta", [0, -180])
def test_grasps_three_bases_give_one_field(tmp_path, basis, first_theta):
    theta, text = np.arange(first_theta, 181, 15), ""
    for phi in range(0, 360 + first_theta, 30):
        parts = np.array(bases(theta, phi)[basis]).T.copy()
        text += f"Field data\n{first_theta} 15 {theta.size} {phi} {basis} 1 2\n"
        text += lines(parts.view(float))
    assert_is_the_smooth_field(save(tmp_path / "a.cut", text))


@pytest.mark.parametrize(("basis", "names"), [(1, "theta phi"), (2, "rhcp lhcp"), (3, "l3x l3y")])
def test_a_range_may_give_magnitudes_and_phases(tmp_path, basis, names):
    parts = bases(T, P)[basis]
    if basis == 2:  # in a table, the hands are of theta and phi, as HFSS defines them
        e_theta, e_phi = bases(T, P)[1]
        parts = (e_theta + 1j * e_phi) / 2**0.5, (e_theta - 1j * e_phi) / 2**0.5
    header = ",".join(f"mag_{name}_db,phase_{name}_deg" for name in names.split())
    columns = [column for part in parts for column in (db(part), np.angle(part, deg=True))]
    assert_is_the_smooth_field(save(tmp_path / "a.csv", table(header, *columns)))


def test_cst_states_its_incident_power_and_a_gain_has_no_phase(tmp_path):
    theta, phi = (grid.ravel() for grid in np.meshgrid(THETA, PHI))
    fields = np.array(bases(theta, phi)[1]).T.copy().view(float)
    head = ffs_text({1e9: 0}).partition("Phi, Theta, E\n")
    path = save(
        tmp_path / "a.ffs", "".join(head[:2]) + lines(np.column_stack([phi, theta, fields]))
    )
    assert_is_the_smooth_field(path)
    assert read_fields(path, [1e9])[0].incident_w == 0.5
    with pytest.raises(InputError, match="has no phase"):
        read_fields(save(tmp_path / "a.csv", csv_text()), [None])


@pytest.mark.parametrize("text", [ffd_text({1e9: 0.3}), ffe_text({1e9: 0.3})], ids=["ffd", "ffe"])
def test_fields_that_disagree_at_a_pole_are_no_vector(tmp_path, text):
    with pytest.raises(InputError, match="differs in phase or polarization"):
        read_fields(save(tmp_path / "a.txt", text), [None])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("****\n MINI-NUMERICAL ELECTROMAGNETICS CODE\n MININEC\n 0 0 1.2", "MININEC's.*CSV"),
        (" Altair Feko - Solver (seq) Version 2021.1\n 1 2 3", r"FEKO's \.out.*\.ffe"),
        ("header\n++++\n1\n1 3 2 1", r"GRASP grid.*\.cut"),
    ],
)
def test_a_file_that_is_not_read_is_refused_as_what_it_is(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read_element_pattern(save(tmp_path / "a.out", text), None)


def test_a_cut_file_from_grasp_itself():
    element = read_element_pattern(sample("center_element_rhcp_excited.cut"), None)
    assert peak_directivity_dbi(element) == pytest.approx(11.32, abs=0.005)


def test_cuts_may_stand_in_any_order_beside_a_note_but_not_beside_another_trace(tmp_path):
    cuts = power(THETA[:, None], PHI)
    heading = "".join(f"gain_linear phi={phi:g}," for phi in PHI[::-1]) + "theta,"
    body = lines(np.column_stack([cuts[:, ::-1], THETA, cuts[:, 2]]), "{:.9g}", ",")
    assert_is_the_element(
        read_element_pattern(save(tmp_path / "a.csv", f"{heading}note\n{body}"), None)
    )
    with pytest.raises(InputError, match="'gain_db' stands among the cuts"):
        read_element_pattern(save(tmp_path / "a.csv", f"{heading}gain_db\n{body}"), None)
