import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given

from isophoric.errors import InputError
from isophoric.formats.patterns import read_element_pattern
from isophoric.radiation.element import peak_directivity_dbi
from pattern_files import (
    ENCODINGS,
    GRIDS,
    LINE_ENDS,
    TILTS,
    assert_is_the_element,
    nec_text,
    sample,
    save,
)

DIPOLE = "CM FREQUENCY= 5 MHZ\nCE\nGW 1 11 0 -0.0705 0.075 0 0.0705 0.075 0.0015\n"
FREE, GROUND = "GE 0\n", "GE 1\nGN 1\n"
DRIVE = "EX 0 1 6 0 1 0\nFR 0 1 0 0 1000 0\n"


def nec2c(folder, cards):
    if not shutil.which("nec2c"):
        pytest.skip("nec2c is not installed")
    save(folder / "a.nec", DIPOLE + cards + "EN\n")
    subprocess.run(["nec2c", "-i", "a.nec", "-o", "a.out"], cwd=folder, check=True)
    return folder / "a.out"


@given(TILTS, GRIDS, ENCODINGS, LINE_ENDS)
def test_numbers_that_run_together_are_read(tmp_path_factory, tilt, grid, encoding, line_end):
    text = nec_text({1e9: 0.5, 2.4e9: tilt, 3e9: -0.5}, *grid)
    path = save(tmp_path_factory.getbasetemp() / "nec.txt", text, encoding, line_end)
    element = read_element_pattern(path, 2.4e9)
    assert_is_the_element(element, tilt, abs(grid[0]).max(), decimals_db=2)


@pytest.mark.parametrize(
    ("cards", "stated_dbi"),
    [
        (FREE + DRIVE + "RP 0 19 36 1001 0 0 10 10\n", 2.15),
        (FREE + DRIVE + "RP 0 10 36 1000 0 0 10 10\nRP 0 9 36 1000 100 0 10 10 50\n", 2.15),
        (FREE + DRIVE + "RP 0 19 36 1100 0 0 10 10\nRP 0 181 1 1000 0 0 1 0\n", 2.15),
        (GROUND + DRIVE + "RP 0 19 36 1000 0 0 10 10\n", 7.47),
        (GROUND + DRIVE + "RP 0 37 19 1000 -180 0 10 10\n", 7.47),
    ],
    ids=["sphere", "two halves", "sphere and a cut", "ground", "ground and negative theta"],
)
def test_a_dipole_from_nec2c_has_its_directivity(tmp_path, cards, stated_dbi):
    element = read_element_pattern(nec2c(tmp_path, cards), 1e9)
    assert peak_directivity_dbi(element) == pytest.approx(stated_dbi, abs=0.05)
    assert element.power(0, 0.9) < 0.2 * element.power(0.9, 0)


@pytest.mark.parametrize(
    ("cards", "cause"),
    [
        (DRIVE + "XQ\n", "no radiation pattern; add RP"),
        (DRIVE + "RP 0 37 1 1000 0 0 5 0\n", "single cut, at phi 0°"),
        ("EX 1 1 1 0 0 0 90\nFR 0 1 0 0 1000 0\nRP 0 7 8 1000 0 0 30 45\n", "cross section"),
    ],
)
def test_a_run_without_an_antenna_pattern_is_refused(tmp_path, cards, cause):
    with pytest.raises(InputError, match=cause):
        read_element_pattern(nec2c(tmp_path, FREE + cards), None)


def test_an_overflowed_column_is_refused(tmp_path):
    text = nec_text({1e9: 0.3}).replace("-999.99", "*******")
    with pytest.raises(InputError, match=r"line 16: .* is not a row of angles and gains"):
        read_element_pattern(save(tmp_path / "a.out", text), None)


def test_a_dipole_from_the_fortran_code_has_its_directivity_and_axis():
    element = read_element_pattern(sample("dip-4n.4out"), 600e6)
    assert peak_directivity_dbi(element) == pytest.approx(1.92, abs=0.05)
    np.testing.assert_allclose(element.power([1, -1, 0], [0, 0, 1]), [0, 0, 1], atol=0.01)
