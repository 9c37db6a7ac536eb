import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.formats.text import UNREADABLE, read_text
from pattern_files import ENCODINGS, LINE_ENDS, save

WORDS = st.sampled_from(["0", "1.5", "größe", "5°", "café", "–3", "“x”", "\t", "\n", "a: b"])


@given(st.lists(WORDS).map(" ".join), ENCODINGS | st.just("utf-32"), LINE_ENDS)
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path_factory, text, encoding, end):
    path = save(tmp_path_factory.getbasetemp() / "text.txt", "# " + text, encoding, end)
    assert read_text(path) == "# " + text


@pytest.mark.parametrize(
    ("raw", "text"),
    [
        (b"a\r\r\nb\r\r\n", "a\nb\n"),
        (b"\xef\xbb\xbf\xef\xbb\xbfa\xe2\x80\x8b\x1a", "a"),
        ("café".encode() + b" 5\xb0", "café 5°"),
        ("a: решётка".encode("cp1251"), f"a: {UNREADABLE}"),
        (b"", ""),
    ],
)
def test_what_programs_leave_in_a_file_is_cleaned(tmp_path, raw, text):
    (tmp_path / "a").write_bytes(raw)
    assert read_text(tmp_path / "a") == text


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"PK\x03\x04....", "spreadsheet"),
        (b"{\\rtf1\\ansi", "rich-text"),
        (b"one line\nanother\x00", "line 2: the file is binary"),
        (bytes(100), "binary"),
        ("text".encode("utf-16")[:-1], "cut short"),
        (b"1" * 1001, "1,001 bytes, over the limit of 0.001 MB"),
    ],
)
def test_what_is_not_text_is_refused_by_name(tmp_path, raw, cause):
    (tmp_path / "mine.csv").write_bytes(raw)
    with pytest.raises(InputError, match=f"mine.csv.*{cause}"):
        read_text(tmp_path / "mine.csv", 1000)


def test_a_missing_file_a_folder_and_a_pipe_are_told_apart(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    for name, cause in (("absent", "no such file"), (".", "is a folder"), ("fifo", "is a pipe")):
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)
