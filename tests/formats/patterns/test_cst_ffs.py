import re

import pytest
from hypothesis import given

from isophoric.errors import InputError
from isophoric.formats.patterns import read_element_pattern
from pattern_files import ENCODINGS, GRIDS, LINE_ENDS, TILTS, assert_is_the_element, ffs_text, save

TEXT = ffs_text({1e9: 0.1, 2e9: 0.3})


@given(TILTS, GRIDS, ENCODINGS, LINE_ENDS)
def test_the_pattern_at_the_frequency_is_read(tmp_path_factory, tilt, grid, encoding, line_end):
    text = ffs_text({1e9: 0.5, 2.4e9: tilt, 3e9: -0.5}, *grid)
    path = save(tmp_path_factory.getbasetemp() / "ffs.txt", text, encoding, line_end)
    assert_is_the_element(read_element_pattern(path, 2.4e9), tilt, abs(grid[0]).max())


@pytest.mark.parametrize(
    "text",
    [
        re.sub("//.*", "", TEXT),
        TEXT.partition("\n")[2],
        TEXT.replace(" ", "\u00a0"),
        TEXT.replace("0 0 0\n", "0 0 0  // metres\n"),
    ],
    ids=["no comments", "no first line", "non-breaking spaces", "comment after a value"],
)
def test_comments_carry_no_meaning(tmp_path, text):
    assert_is_the_element(read_element_pattern(save(tmp_path / "a.ffs", text), 2e9))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT.replace("\nFarfield", "\nMultipoles"), "line 7: the data type is 'Multipoles'"),
        (TEXT[: TEXT.rindex("// >> Samples")], "does not describe the 1 patterns"),
        (TEXT.replace("0.45\n", ""), "does not describe the 2 patterns"),
        (TEXT[: TEXT.rindex("\n", 0, -2)], "62 rows follow"),
    ],
    ids=["multipoles", "block lost", "power lost", "row lost"],
)
def test_a_damaged_file_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_element_pattern(save(tmp_path / "a.ffs", text), 2e9)
