import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.formats.patterns import read_element_pattern
from isophoric.radiation.element import peak_directivity_dbi
from pattern_files import ENCODINGS, GRIDS, TILTS, assert_is_the_element, cst_text, sample, save

QUANTITIES = [
    ("Abs(Dir.)[dBi   ]", lambda db: db),
    ("Abs(Grlz)[dB    ]", lambda db: db - 3),
    ("Abs(Gain)[      ]", lambda db: 10 ** (db / 10)),
    ("Abs(E   )[V/m   ]", lambda db: 10 ** (db / 20)),
    ("Abs(E   )[dBV/m ]", lambda db: db + 20),
    ("Abs(V   )[V     ]", lambda db: 10 ** (db / 20)),
    ("Abs(P   )[W/m2  ]", lambda db: 10 ** (db / 10)),
]


@given(TILTS, GRIDS, st.sampled_from(".,"), ENCODINGS)
def test_the_pattern_is_read(tmp_path_factory, tilt, grid, mark, encoding):
    text = cst_text(tilt, *grid).replace(".", mark)
    path = save(tmp_path_factory.getbasetemp() / "cst.txt", text, encoding)
    assert_is_the_element(read_element_pattern(path, 2.4e9), tilt, abs(grid[0]).max())


@pytest.mark.parametrize(("name", "scale"), QUANTITIES)
def test_each_plotted_quantity_becomes_power(tmp_path, name, scale):
    path = save(tmp_path / "a.txt", cst_text(name=name, scale=scale))
    assert_is_the_element(read_element_pattern(path, None))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("Theta [", "Elev. [", "spherical coordinates"), ("Dir.", "RCS ", "both polarizations")],
)
def test_other_angles_and_quantities_are_refused(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=f"line 1: .*{cause}"):
        read_element_pattern(save(tmp_path / "a.txt", cst_text().replace(old, new)), None)


def test_a_patch_from_cst_has_its_directivity_and_beam():
    element = read_element_pattern(sample("pattern_CP_2.92GHz.txt"), 2.92e9)
    i, j = np.unravel_index(element.values.argmax(), element.values.shape)
    assert (element.theta_deg[i], element.phi_deg[j]) == (5, 85)
    assert peak_directivity_dbi(element) == pytest.approx(7.014, abs=0.13)
