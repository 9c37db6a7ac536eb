import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.formats.patterns import read_element_pattern
from pattern_files import (
    ENCODINGS,
    GRIDS,
    LINE_ENDS,
    TILTS,
    assert_is_the_element,
    csv_text,
    lines,
    rows,
    save,
)

THETA, PHI, RE_THETA, IM_THETA, RE_PHI, IM_PHI, DB = rows().T
E_THETA, E_PHI = np.hypot(RE_THETA, IM_THETA), np.hypot(RE_PHI, IM_PHI)
LINEAR = 10 ** (DB / 10)
TEXT = csv_text()


def read(tmp_path, text, frequency_hz=None):
    return read_element_pattern(save(tmp_path / "mine.csv", text), frequency_hz)


@given(
    TILTS,
    GRIDS,
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    st.sampled_from(["", "Gain against theta, phi\n\n", "# 5° steps\n"]),
    st.randoms(use_true_random=False),
    ENCODINGS,
    LINE_ENDS,
)
def test_a_table_survives_any_way_of_saving(
    tmp_path_factory, tilt, grid, marks, title, random, encoding, line_end
):
    header, *body = csv_text(tilt, *grid).translate(str.maketrans(",.", marks)).splitlines()
    body += ["", marks[0] * 2]
    random.shuffle(body)
    text = title + "\n".join([header.upper(), *body])
    path = save(tmp_path_factory.getbasetemp() / "table.csv", text, encoding, line_end)
    assert_is_the_element(read_element_pattern(path, None), tilt, abs(grid[0]).max())


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("φ (°),θ (°),Gain (dBi)", [PHI, THETA, DB]),
        ('"Phi [deg]","Theta [deg]","dB(RealizedGainTotal) []"', [PHI, THETA, DB]),
        ('"Phi [deg]","Theta [deg]","GainTotal []"', [PHI, THETA, LINEAR]),
        ("theta,phi,mag(rETotal) [mV]", [THETA, PHI, LINEAR**0.5]),
        ("theta_rad,phi_rad,power_w", [np.radians(THETA), np.radians(PHI), LINEAR]),
        ("theta,phi,gain", [THETA, PHI, DB - 5]),
        ("theta,phi,gain\ndeg,deg,dBi", [THETA, PHI, DB]),
        ("theta,phi,gain_db\ndeg,,", [THETA, PHI, DB]),
        ("# theta, phi, gain_linear", [THETA, PHI, LINEAR]),
        (",theta,phi,phase_deg,directivity_dbi", [np.arange(DB.size), THETA, PHI, PHI, DB]),
        ("theta,phi,gain_theta_linear,gain_phi_linear", [THETA, PHI, E_THETA**2, E_PHI**2]),
        ("theta,phi,mag(rETheta) [V],mag(rEPhi) [mV]", [THETA, PHI, E_THETA, 1e3 * E_PHI]),
        (
            "theta,phi,re(rEPhi) [mV],im(rEPhi) [V],E_theta_real,E_theta_imag",
            [THETA, PHI, 1e3 * RE_PHI, IM_PHI, RE_THETA, IM_THETA],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_names_say_what_the_columns_hold(tmp_path, header, columns):
    text = f"{header}\n" + lines(np.transpose(columns), delimiter=",")
    assert_is_the_element(read(tmp_path, text))


def test_a_comma_header_may_stand_over_rows_with_spaces(tmp_path):
    np.savetxt(tmp_path / "a.txt", np.transpose([THETA, PHI, DB]), header="theta, phi, gain_db")
    assert_is_the_element(read_element_pattern(tmp_path / "a.txt", None))


def test_other_cells_settle_a_comma_before_three_digits(tmp_path):
    text = "theta;phi;gain_db\n" + lines(np.transpose([THETA, PHI, DB]), "{:.3f}", ";")
    assert_is_the_element(read(tmp_path, text.replace(".", ",")), decimals_db=3)


def test_minus_infinity_in_decibels_is_a_null(tmp_path):
    gain = np.where((THETA == 90) & (PHI == 90), -np.inf, DB)
    text = "theta,phi,gain_db\n" + lines(np.transpose([THETA, PHI, gain]), delimiter=",")
    assert read(tmp_path, text).values[3, 2] == 0


@pytest.mark.parametrize(
    ("name", "values"),
    [("Freq [GHz]", (1, 2.4)), ("f_mhz", (1e3, 2400)), ("frequency", (1e9, 2.4e9))],
)
def test_a_frequency_column_selects_the_rows(tmp_path, name, values):
    table = [
        [value, *row[[0, 1, 6]]]
        for value, tilt in zip(values, (0.1, 0.3), strict=True)
        for row in rows(tilt=tilt)
    ]
    text = f"{name},theta,phi,gain_db\n" + lines(table, delimiter=",")
    assert_is_the_element(read(tmp_path, text, 2.4e9))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("theta,phi,gain\n0,0,6\n30,0,2", "line 1: .*could be decibels or ratios"),
        (TEXT.replace("gain_db", "gain_linear"), "line 1: .*negative values"),
        (TEXT.replace("gain_db", "dB20(GainTotal)"), "line 1: .*both polarizations"),
        (TEXT.replace("gain_db", "re"), "line 1: .*both polarizations"),
        (TEXT.replace("gain_db", "dB(GainTheta)"), "line 1: .*both polarizations"),
        (TEXT.replace("gain_db", "gain_db,Gain_dB"), "line 1: two columns are named"),
        (TEXT.replace("theta_deg,phi_deg", "el,az"), "line 1: azimuth and elevation"),
        (TEXT.partition("\n")[2], "no line names columns theta and phi"),
        (TEXT.replace(".", ","), "line 2: .*4 values where 3 are due"),
        (TEXT + "0,0,nan", "line 65: .*not a finite number"),
        (TEXT + "0,0,1e9", "line 65: .*not a finite number"),
        (TEXT + "nan,0,1", "line 65: an angle"),
        (TEXT + "0,,1", "line 65: a value is missing"),
        (TEXT + "#DIV/0!,0,1", "line 65: '#DIV/0!'"),
        ("f,theta,phi,gain_db\n2.4,0,0,1", "line 2: the frequency 2.4 has no unit"),
        ("f_mhz;theta;phi;gain_db\n2,400;0;0;1.5", "line 2: .*decimals or thousands"),
        ("f_mhz;theta;phi;gain_db\n2.400;0;0;1,5", "line 2: .*decimals or thousands"),
        ("theta,phi,gain_db\n", "no rows of numbers"),
        ("", "the file is empty"),
        ("x" * 10_001, "line 1: .*limit of 10,000 characters"),
        (TEXT + "0\n" * 2_200_001, "limit of 1,100,000 directions"),
    ],
    ids=lambda value: value[:25],
)
def test_a_doubtful_table_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"mine.csv.*{cause}"):
        read(tmp_path, text)
