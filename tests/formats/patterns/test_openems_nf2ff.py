from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.formats.patterns import read_element_pattern
from isophoric.radiation.element import peak_directivity_dbi
from pattern_files import GRIDS, PHI, THETA, TILTS, assert_is_the_element, rows

DIPOLE = Path(__file__).parent / "data" / "openems-0.0.35-dipole.h5"


def write(path, tilts, layout, theta=THETA, phi=PHI):
    with h5py.File(path, "w") as file:
        file["Mesh/theta"], file["Mesh/phi"] = (np.radians(a).astype("f4") for a in (theta, phi))
        file.create_group("nf2ff").attrs["Frequency"] = np.float32(list(tilts))
        for index, tilt in enumerate(tilts.values()):
            parts = rows(theta, phi, tilt, "phi")[:, 2:6].reshape(theta.size, phi.size, 2, 2)
            for name, part in zip(("E_theta", "E_phi"), parts.transpose(2, 0, 1, 3), strict=True):
                name = f"nf2ff/{name}/FD/f{index}"
                if layout == "two datasets":
                    file[f"{name}_real"], file[f"{name}_imag"] = part.T
                else:
                    file[name] = part.copy().view([(member, "f8") for member in layout])[..., 0]
    return path


@given(TILTS, GRIDS, st.sampled_from(["two datasets", ("r", "i"), ("real", "imag")]))
def test_both_layouts_give_the_pattern_at_the_frequency(tmp_path_factory, tilt, grid, layout):
    path = tmp_path_factory.getbasetemp() / "nf2ff"
    element = read_element_pattern(write(path, {1e9: 0.5, 2.45e9: tilt}, layout, *grid), 2.45e9)
    assert_is_the_element(element, tilt, abs(grid[0]).max())


def test_a_dipole_from_openems_has_its_directivity_and_axis():
    with h5py.File(DIPOLE) as file:
        stated_dbi = 10 * np.log10(file["nf2ff"].attrs["Dmax"])
    for hertz, expected in zip((1e9, 1.1e9), stated_dbi, strict=True):
        element = read_element_pattern(DIPOLE, hertz)
        assert peak_directivity_dbi(element) == pytest.approx(expected, abs=0.05)
        assert element.power(0, 0.9) < 0.2 * element.power(0.9, 0)


@pytest.mark.parametrize(
    ("name", "shape", "cause"),
    [
        ("nf2ff", (1,), "is not an openEMS far field"),
        ("Mesh/theta", (5,), "unlike /Mesh"),
        ("Mesh/theta", (10**10,), "limit of 1,100,000 directions"),
        ("nf2ff/E_phi/FD/f0_imag", (10**5, 10**5), "unlike /Mesh"),
    ],
)
def test_another_hdf5_file_is_refused(tmp_path, name, shape, cause):
    with h5py.File(write(tmp_path / "a.h5", {1e9: 0.3}, "two datasets"), "r+") as file:
        del file[name]
        file.create_dataset(name, shape, "f4", chunks=True)
    with pytest.raises(InputError, match=cause):
        read_element_pattern(tmp_path / "a.h5", None)


def test_a_file_cut_short_is_refused(tmp_path):
    (tmp_path / "a.h5").write_bytes(DIPOLE.read_bytes()[:20_000])
    with pytest.raises(InputError, match="damaged"):
        read_element_pattern(tmp_path / "a.h5", 1e9)
