"""The one place where a user's file becomes text, and where a refusal gets its file and line."""

import codecs
import hashlib
import re
from pathlib import Path

from isophoric.errors import InputError

MEGABYTE = 1_000_000
# Stands for letters of an unknown code page: harmless in a comment, and not in a name.
UNREADABLE = "\ufffd"

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTAINERS = {
    b"PK\x03\x04": "a spreadsheet, a document or a ZIP archive",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or a document",
    b"\x1f\x8b": "a gzip archive",
    b"\x89HDF": "an HDF5 file",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich-text document",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_SNIFFED = 4096


def refusal(path: Path, line: int | None, message: str) -> InputError:
    """The error for a fault in a file; lines count from 1."""
    return InputError(f"{path}{f', line {line}' if line else ''}: {message}")


def quoted(text: str) -> str:
    """The user's text, short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def read_bytes(path: Path, count: int) -> bytes:
    """At most the first `count` bytes of an ordinary file."""
    try:
        if path.is_dir():
            raise refusal(path, None, "this is a folder; name a file inside it")
        if not path.exists():
            raise refusal(path, None, "there is no such file; check its name and its folder")
        if not path.is_file():
            raise refusal(path, None, "this is a pipe or a device; save its content to a file")
        with path.open("rb") as stream:
            return stream.read(count)
    except OSError as error:
        message = f"the file cannot be read ({error.strerror}); check its name and permissions"
        raise refusal(path, None, message) from None


def content_hash(path: Path) -> str:
    """Tells a file from any other, wherever it lies."""
    read_bytes(path, 0)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def read_text(path: Path, limit_bytes: int = 16 * MEGABYTE) -> str:
    """The file's text with "\\n" line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    text = _decode(path, _whole_file(path, limit_bytes))
    if "\r" in text:
        # Python's csv module on Windows ends its lines with CR CR LF.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS programs
    if control := _CONTROL.search(text):
        raise refusal(
            path,
            text.count("\n", 0, control.start()) + 1,
            f"the file is binary or damaged (character {ord(control[0]):#04x}); "
            "save it again as plain UTF-8 text",
        )
    return text


def _whole_file(path: Path, limit_bytes: int) -> bytes:
    start = read_bytes(path, 8)
    for signature, kind in _CONTAINERS.items():
        if start.startswith(signature):
            raise refusal(path, None, f"this is {kind}; unpack it, or save it as plain text or CSV")
    if (size := path.stat().st_size) > limit_bytes:
        raise refusal(
            path,
            None,
            f"the file has {size:,} bytes, over the limit of {limit_bytes / MEGABYTE:g} MB for "
            "its kind; check that it is the right file, or leave out what is not needed",
        )
    return read_bytes(path, size)


def _encoding_of(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # These files are mostly ASCII, which in UTF-16 has a zero in every other byte.
    start = raw[:_SNIFFED]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _decode(path: Path, raw: bytes) -> str:
    encoding = _encoding_of(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            message = "the file is binary or cut short; save it again as plain UTF-8 text"
            raise refusal(path, None, message) from None
    # Digits and keys are the same in every Windows code page; only letters could differ.
    raw = raw.removeprefix(codecs.BOM_UTF8)
    text = raw.decode("cp1252", errors="replace")
    return re.sub(
        r"[^\x00-\x7f]{2,}",
        lambda run: _doubtful_run(raw[run.start() : run.end()], run[0]),
        text,
        count=_SNIFFED,
    )


def _doubtful_run(raw: bytes, western: str) -> str:
    """UTF-8 pasted into the file is decoded, and words of another script are marked UNREADABLE."""
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return UNREADABLE if sum(byte > 0xA0 for byte in raw) > 2 else western
