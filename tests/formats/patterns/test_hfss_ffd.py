import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from isophoric.errors import InputError
from isophoric.formats.patterns import read_element_pattern, read_ffd, write_ffd
from isophoric.radiation.element import peak_directivity_dbi
from pattern_files import (
    ENCODINGS,
    GRIDS,
    LINE_ENDS,
    PHI,
    THETA,
    TILTS,
    assert_is_the_element,
    ffd_text,
    sample,
    save,
)

TEXT = ffd_text({1e9: 0.3, 2e9: 0.1})


@given(TILTS, GRIDS, st.sampled_from([" ", ",", ";", "\t", ", "]), ENCODINGS, LINE_ENDS)
def test_the_pattern_at_the_frequency_is_read(tmp_path_factory, tilt, grid, delimiter, code, end):
    text = "A patch\n" + ffd_text({1e9: 0.5, 2.4e9: tilt, 3e9: -0.5}, *grid, delimiter)
    path = save(tmp_path_factory.getbasetemp() / "ffd.txt", text, code, end)
    assert_is_the_element(read_element_pattern(path, 2.4e9), tilt, abs(grid[0]).max())


@pytest.mark.parametrize("delimiter", [" ", ";"])
def test_decimal_commas_and_capitals_change_nothing(tmp_path, delimiter):
    text = ffd_text({1e9: 0.3}, delimiter=delimiter).replace(".", ",").upper()
    assert_is_the_element(read_element_pattern(save(tmp_path / "a.FFD", text), 1e9))


def test_a_file_without_frequencies_serves_for_any(tmp_path):
    path = save(tmp_path / "a.ffd", ffd_text({None: 0.3}))
    assert_is_the_element(read_element_pattern(path, 7e9))
    assert read_ffd(path).frequency_hz is None


@given(
    st.sampled_from([np.complex64, np.complex128]).flatmap(
        lambda kind: arrays(kind, (2, 2, 4, 7), elements={"allow_nan": False, "max_magnitude": 1e6})
    ),
    st.sampled_from([90, 180]),
)
def test_written_fields_read_back_equal(tmp_path_factory, fields, last_theta):
    path = tmp_path_factory.getbasetemp() / "written.ffd"
    theta, phi = np.linspace(0, last_theta, 4), np.arange(7) * 360 / 7
    write_ffd(path, theta, phi, [1e9 / 3, 2.4e9], *fields)
    found = read_ffd(path)
    np.testing.assert_array_equal([found.e_theta, found.e_phi], fields)
    np.testing.assert_array_equal(found.frequency_hz, [1e9 / 3, 2.4e9])
    np.testing.assert_allclose([*found.theta_deg, *found.phi_deg], [*theta, *phi], atol=1e-12)


def test_a_written_file_closes_the_circle_and_runs_through_phi_first(tmp_path):
    e_theta = np.arange(8).reshape(1, 2, 4) + 0.5j
    write_ffd(tmp_path / "a.ffd", [0, 90], [0, 90, 180, 270], [1e9], e_theta, -e_theta)
    lines = (tmp_path / "a.ffd").read_text().splitlines()
    assert lines[:4] == ["0 90 2", "0 360 5", "Frequencies 1", "Frequency 1.0000000000000000e+09"]
    expected = [[n, 0.5, -n, -0.5] for n in (0, 1, 2, 3, 0, 4, 5, 6, 7, 4)]
    assert np.loadtxt(lines[4:]).tolist() == expected


@pytest.mark.parametrize(("theta", "cause"), [([0, 10, 90], "uniform"), ([0, 90], "shape")])
def test_fields_that_the_format_cannot_hold_are_not_written(tmp_path, theta, cause):
    with pytest.raises(InputError, match=cause):
        write_ffd(tmp_path / "a.ffd", theta, [0, 180], [1e9], *np.ones((2, 1, 3, 2)))
    assert not (tmp_path / "a.ffd").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT[: TEXT.index("Frequency 2")], "line 3: .*number of frequencies, and 1 follow"),
        (TEXT[: TEXT.rindex("\n", 0, -1)], "line 68: 62 rows follow where the stated grid has 63"),
        (TEXT[:-30], "line 131: .*has 3 values where 4 are due"),
        (TEXT.replace("0 180 7", "0 180 7.5"), "line 1: this is no range of angles"),
        (TEXT.replace("0 180 7", "0 180 1e12"), "limit of 1,100,000 directions"),
        ("Patch\n", "starts with the ranges of theta and phi"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_damaged_file_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_element_pattern(save(tmp_path / "a.ffd", text), 2e9)


def test_rows_that_run_through_theta_first_are_not_misread(tmp_path):
    lines = ffd_text({None: 0.3}).splitlines()
    swapped = np.reshape(lines[2:], (THETA.size, PHI.size)).T.ravel()
    with pytest.raises(InputError, match="are one direction, but differ"):
        read_element_pattern(save(tmp_path / "a.ffd", "\n".join([*lines[:2], *swapped])), None)


def test_a_patch_from_hfss_has_its_directivity_and_beam():
    element = read_element_pattern(sample("exportelement_1.ffd"), 3.5e9)
    i, j = np.unravel_index(element.values.argmax(), element.values.shape)
    assert (element.theta_deg[i], element.phi_deg[j]) == (8, 262)
    assert peak_directivity_dbi(element) == pytest.approx(6.61, abs=0.01)
