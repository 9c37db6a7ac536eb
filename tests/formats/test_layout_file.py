from contextlib import suppress
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from isophoric import run_design
from isophoric.errors import InputError
from isophoric.formats.layout_file import read_mask, read_mask_table
from pattern_files import ENCODINGS, LINE_ENDS, save

MASK = [[1, 0, 1, 1], [0, 1, 0, 0], [0, 0, 1, 0]]


def masks(min_side):
    shapes = array_shapes(min_dims=2, max_dims=2, min_side=min_side, max_side=7)
    return arrays(bool, shapes, fill=st.nothing()).filter(np.any)


@settings(max_examples=100)
@given(
    masks(1),
    st.sampled_from(
        [
            *[("01", delimiter) for delimiter in (",", ", ", ";", "\t", " ", "")],
            (("0.0", "1.0"), ","),
            (("0,0", "1,0"), ";"),
            (('"0"', '"1"'), ","),
            (("FALSE", "TRUE"), "\t"),
        ]
    ),
    st.sampled_from(["", "Layout of the big thinned array, as built for us\n", "# 0 1\n\n"]),
    st.sampled_from(["\n", "\n\n", ";\n"]),
    ENCODINGS,
    LINE_ENDS,
)
def test_a_mask_survives_any_way_of_saving(
    tmp_path_factory, mask, form, title, end, code, line_end
):
    digits, delimiter = form
    text = title + "".join(delimiter.join(digits[int(b)] for b in row) + end for row in mask)
    path = save(tmp_path_factory.getbasetemp() / "mask.csv", text, code, line_end)
    assert read_mask(path).tolist() == mask.tolist()


@settings(max_examples=100)
@given(masks(2), st.sampled_from([0, 1]), st.sampled_from(["", "p"]), st.sampled_from(["", "q"]))
def test_row_and_column_labels_are_never_sites(tmp_path_factory, mask, first, corner, stem):
    text = corner + "".join(f",{stem}{first + q}" for q in range(mask.shape[1])) + "\n"
    for p, row in enumerate(mask.astype(int), first):
        text += ",".join(map(str, [p, *row])) + "\n"
    path = save(tmp_path_factory.getbasetemp() / "labelled.csv", text)
    assert read_mask(path).tolist() == mask.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2,3\n1,0,1,1\n0,1,0,0\n0,0,1,0",
        "A,B,C,D\n1,0,1,1\n0,1,0,0\n0,0,1,0",
        "1,1,0,1,1\n2,0,1,0,0\n3,0,0,1,0",
        "0 1 2 3 4\n1 1 0 1 1\n2 0 1 0 0\n3 0 0 1 0",
        "row 1;1;0;1;1\nrow 2;0;1;0;0\nrow 3;0;0;1;0",
        "sep=;\n;;;;\n;;1;0;1;1;\n;;0;1;0;0;\n;;0;0;1;0;\n\nElements in all: five",
        "3 x 4\n1011\n0100\n0010",
        "[[1 0 1 1]\n [0 1 0 0]\n [0 0 1 0]]",
        "[[1, 0, 1, 1],\n [0, 1, 0, 0],\n [0, 0, 1, 0]]",
        "1,0 0,0 1,0 1,0\n0,0 1,0 0,0 0,0\n0,0 0,0 1,0 0,0",
        "1.000000000000000000e+00 0.0e+00 1. 1\n0 1 0 0  # note\n0 0 1 0",
    ],
)
def test_what_surrounds_a_mask_is_set_aside(tmp_path, text):
    assert read_mask(save(tmp_path / "a.csv", text)).tolist() == MASK


@pytest.mark.parametrize("delimiter", [",", ";", " ", ""])
def test_one_stray_character_never_changes_the_mask(tmp_path, delimiter):
    text = "".join(delimiter.join(map(str, row)) + "\n" for row in MASK)
    for position, stray in product(range(len(text)), ',;\t"x'):
        with suppress(InputError):
            path = save(tmp_path / "a.csv", text[:position] + stray + text[position:])
            assert read_mask(path).tolist() == MASK, path.read_text()


@pytest.mark.parametrize(("gap", "warned"), [(",,,", True), ("\t\t\t", True), ("", False)])
def test_a_cleared_spreadsheet_row_is_skipped_but_never_silently(tmp_path, gap, warned):
    path = save(tmp_path / "a.csv", f",,,\n1,0,1,1\n{gap}\n0,1,0,0\n0,0,1,0\n,,,\n")
    result = run_design({"layout": path}, output=tmp_path / "out")
    assert result.layout.mask.tolist() == MASK
    assert any("on line 3" in w and "leaves 3 rows" in w for w in result.warnings) == warned


def test_a_title_of_zeros_and_ones_may_state_the_size(tmp_path):
    assert read_mask(save(tmp_path / "a.txt", "10x10\n" + "1000000001\n" * 10)).shape == (10, 10)


def test_a_title_does_not_turn_a_first_column_of_0_1_into_row_numbers(tmp_path):
    path = save(tmp_path / "a.txt", "My small layout\n0 1 1 0\n1 0 0 1")
    assert read_mask(path).tolist() == [[0, 1, 1, 0], [1, 0, 0, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,O,1\n0,1,0\n1,1,0", "line 1: column 2 holds 'O'"),
        ("x,x,1\n0,1,0\n1,1,0", "line 1: column 1 holds 'x'"),
        ("x,0,1\n1,0,0\n1,1,0", "line 1: this line labels 2 columns"),
        ("1,0,1\n0,1,0\nl,l,0", "line 3: column 1 holds 'l'"),
        ("1OO1\n0110\n1100", "line 1: column 2 holds 'O'"),
        ("#N/A,1,1\n0,1,0\n1,1,0", "line 1: column 1 holds '#N/A'"),
        ("1,0,1\n0,0.5,0", "line 2: column 2 holds '0.5'"),
        ("1,,1\n,1,1", "line 1: column 2 is empty"),
        ("1011\n100\n10", "line 2: this row has 3 sites, and line 1 has 4"),
        ("1,0\n0,1\nsecond layout here\n1,1\n0,1", "line 3"),
        ("1,0,1\n1,1,0\n2,1,1", "line 3: column 1 holds '2'"),
        ("q0,q1,q2\n1,0,\n1,1,", "line 1: this line labels 3 columns, but the rows have 2"),
        ("x,y\n0,0\n1,0\n2,1", "line 1: these columns are coordinates"),
        (
            "index,left,right\n0,1,0\n1,1,1",
            "line 1: the first column could be row numbers or sites",
        ),
        ("p,left,middle,right 0,1,1,0\n1,1,0,1\n2,0,1,1", "line 1"),
        ("mask = [[1,0,1],\n[0,1,1],\n[1,1,0]]", "line 1: column 1 holds"),
        ("m = [1 0 1\n0 1 1\n1 1 0];", "line 1: column 1 holds"),
        ("1,0,1\n0,1,1\nO,O,O", "line 3: column 1 holds 'O'"),
        ("x,.,x\n1,0,1\n0,1,1", "line 1: column 1 holds 'x'"),
        ("0,0\n0,0", "the mask is empty"),
        ("", "no row of digits"),
        pytest.param(("1" * 513 + "\n") * 512, "limit of 262,144 sites", id="sites"),
        pytest.param("1\n" * 20_001, "limit of 20,000 lines", id="lines"),
    ],
)
def test_a_doubtful_table_is_refused_and_never_trimmed(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"mine.csv.*{cause}"):
        read_mask(save(tmp_path / "mine.csv", text))


@pytest.mark.parametrize(
    ("form", "said"),
    [
        (",{}\n", "a first column"),
        ("{},\n", "a last column"),
        (",{},,\n", "a first and a last column"),
        ("{}\n", None),
        ("{};\n", None),
        ("[{}],\n", None),
    ],
)
@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_an_empty_outer_column_is_skipped_but_never_silently(tmp_path, form, said, delimiter):
    text = "".join(form.format(",".join(map(str, row))) for row in MASK)
    text = text if said is None else text.replace(",", delimiter)
    if ";" in form:
        text = text.replace(",", " ")
    table = read_mask_table(save(tmp_path / "a.csv", text))
    assert table.mask.tolist() == MASK
    assert [said in one and "4 columns" in one for one in table.warnings] == [True] * bool(said)


@pytest.mark.parametrize("heading", ["x [m],y [m]", "# x y", "east_mm,north_mm", "X (m),Y (m)"])
def test_coordinates_of_zeros_and_ones_are_no_mask(tmp_path, heading):
    with pytest.raises(InputError, match=r"line 1.*`positions`"):
        read_mask(save(tmp_path / "a.csv", f"{heading}\n0,0\n0,1\n1,0\n1,1\n"))
