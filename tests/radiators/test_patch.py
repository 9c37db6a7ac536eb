import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.geometry.arrays import FREE_SPACE_OHM
from isophoric.geometry.position_list import PositionList
from isophoric.radiators import microstrip
from isophoric.radiators.patch import Patch
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.registry import solver_type
from isophoric.study.elements import resolve_element

BOARD = "substrate: {permittivity: 3.38, loss_tangent: 0.0027, thickness: 1.524 mm}"


def read(tmp_path, *lines, hertz=5.8e9):
    (tmp_path / "mine.yaml").write_text("\n".join(["model: patch", *lines]))
    return resolve_element("mine.yaml", tmp_path, hertz).source


def test_stated_dimensions_are_kept_and_absent_ones_are_left_to_tune(tmp_path):
    stated = read(tmp_path, BOARD, "length: 12.8 mm", "width: 17 mm", "probe_from_edge: 3.9 mm")
    millimetres = {name: size * 299.792458 / 5.8 for name, size in stated.dimensions.items()}
    assert millimetres["length"] == pytest.approx(12.8)
    assert millimetres["thickness"] == pytest.approx(1.524)
    assert not stated.needs_tuning
    assert read(tmp_path, BOARD, "length: 12.8 mm").untuned == ("probe_from_edge",)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ((), "needs `substrate`"),
        ((BOARD, "length: 12.8 mm", "probe_from_edge: 13 mm"), "off its patch"),
        ((BOARD, "probe_from_edge: 0.1 mm"), "off its patch"),
        ((BOARD, "axis: z"), "x or y"),
        ((BOARD, "probes: 2", "width: 17 mm"), "square"),
        ((BOARD, "probes: 1", "polarisation: rhcp"), "two probes"),
        ((BOARD, "height: 0.2"), "has no height"),
        (("substrate: {permittivity: 3.38, thickness: 1.524}",), "check its unit"),
    ],
)
def test_what_cannot_be_built_is_refused_with_its_file(tmp_path, lines, words):
    with pytest.raises(InputError, match=f"mine.yaml.*{words}"):
        read(tmp_path, *lines)


def test_overlapping_patches_and_a_wire_solver_are_refused(tmp_path):
    patch = resolve_element("patch", tmp_path, None).source
    with pytest.raises(InputError, match="touch or overlap"):
        Hardware(PositionList.of([(0, 0), (0.1, 0.3)]), patch, 50)
    with pytest.raises(InputError, match="NEC-2 cannot model"):
        solver_type("nec2", patch)


@given(st.floats(1, 12), st.floats(0.001, 0.04), st.sampled_from([1, 2]), st.floats(20, 300))
def test_the_first_guess_is_a_patch_for_any_board(permittivity, thickness, probes, ohm):
    substrate = {"permittivity": permittivity, "thickness": thickness}
    patch = Patch.from_keys({"substrate": substrate, "probes": probes, "port_ohm": ohm})
    assert 0.8 < patch.length * 2 * np.sqrt(permittivity) < 1.02
    assert len(patch.feed) == len(patch.probes) == probes


def test_a_strip_of_the_handbooks_width_has_50_ohm():
    """3.06 mm on 1.6 mm of permittivity 4.4."""
    filled, empty = (microstrip.strip_capacitance(3.06, 1.6, value) for value in (4.4, 1))
    assert FREE_SPACE_OHM / np.sqrt(filled * empty) == pytest.approx(50, abs=0.3)
