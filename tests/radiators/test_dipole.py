import numpy as np
import pytest

from isophoric.errors import InputError
from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import peak_directivity_dbi, refuse_null
from isophoric.radiation.radiator import refuse_contact
from isophoric.radiators.dipole import Dipole


@pytest.mark.parametrize(
    ("axis", "d2", "touches"),
    [
        ("y", (0, 0.47), True),
        ("y", (0.009, 0.3), True),
        ("y", (0, 0.48), False),
        ("y", (0.1, 0.3), False),
        ("x", (0, 0.3), False),
        ("z", (0, 0.05), False),
    ],
)
def test_dipoles_that_touch_are_refused_and_no_others(axis, d2, touches):
    layout = Layout(np.ones((2, 2)), Lattice((0.5, 0), d2))
    if touches:
        with pytest.raises(InputError, match=r"\(0, 0\) and \(0, 1\) would touch"):
            refuse_contact(layout, Dipole(axis=axis))
    else:
        assert refuse_contact(layout, Dipole(axis=axis)) is None


def test_the_textbook_pattern_has_the_textbook_directivity_and_null():
    assert peak_directivity_dbi(Dipole(length=0.5)) == pytest.approx(2.15, abs=0.01)
    with pytest.raises(InputError, match="null"):
        refuse_null(Dipole(axis="z"), Direction())
