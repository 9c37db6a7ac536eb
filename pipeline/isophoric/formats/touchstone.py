"""The S-matrix as a Touchstone file."""

import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from isophoric.formats.atomic import write_text
from isophoric.formats.patterns import SAME_FREQUENCY
from isophoric.formats.quantities import format_frequency
from isophoric.formats.text import MEGABYTE, read_text, refusal
from isophoric.geometry.arrays import ComplexArray

LIMIT_BYTES = 200 * MEGABYTE

_FIRST_ROW = re.compile(r"^[ \t]*[-+.\d]", re.M)
_NAME = re.compile(r"^[ \t]*![ \t]*port[ \t]*\[?(\d+)\]?[ \t]*[=:](.*)", re.I | re.M)


class Heading(NamedTuple):
    """`names` is empty unless every port has one."""

    ports: int
    ohm: float
    names: tuple[str, ...]


def write_touchstone(path: Path, network: Any, names: Sequence[str]) -> None:
    """Write a scikit-rf `Network` with every digit."""
    network.comments, network.port_names = "Ports are numbered as in positions.csv.", list(names)
    write_text(path, network.write_touchstone("array", return_string=True, skrf_comment=False))


def read_heading(path: Path) -> Heading:
    """What the file says of itself; much quicker than reading its numbers."""
    text = read_text(path, LIMIT_BYTES)
    head = text[: row.start()] if (row := _FIRST_ROW.search(text)) else ""
    option = re.search(r"^[ \t]*#([^!\n]*)", head, re.M)
    count = re.search(r"^\[number of ports\]\s*(\d+)", head, re.I | re.M)
    if not (option and (count := count or re.fullmatch(r"\.[syz](\d+)p", path.suffix, re.I))):
        raise refusal(
            path,
            None,
            "this is no Touchstone file, which has a name such as array.s8p, a line such as "
            "`# GHz S RI R 50`, and then numbers; export one",
        )
    ohm = re.search(r"^\[reference\]\s*(\d+\.?\d*(?:e[-+]?\d+)?)", text, re.I | re.M)
    ohm = ohm or re.search(r"\br\s+\(?(\d+\.?\d*(?:e[-+]?\d+)?)", option[1], re.I)
    ports, named = int(count[1]), {int(n): name.strip() for n, name in _NAME.findall(head)}
    is_whole = len(named) == ports and sorted(named) == list(range(1, ports + 1))
    names = tuple(name for _, name in sorted(named.items())) if is_whole else ()
    return Heading(ports, (float(ohm[1]) if ohm else 0) or 50.0, names)


def read_s(path: Path, frequencies_hz: Sequence[float]) -> tuple[ComplexArray, ComplexArray]:
    """S [F, ports, ports] at frequencies that the file holds, and its references [F, ports]."""
    from skrf.io.touchstone import Touchstone  # slow to import; `Network` would try to unpickle

    stream = io.StringIO(read_text(path, LIMIT_BYTES))
    stream.name = path.name
    try:
        with np.errstate(all="ignore"):
            file: Any = Touchstone(stream)
        held, s = file.get_sparameter_arrays()
    except Exception as error:  # its parser raises whatever it meets
        message = f"the Touchstone file is cut short or damaged ({error!s:.100}); export it again"
        raise refusal(path, None, message) from None
    rows = [int(np.abs(held - hertz).argmin()) for hertz in frequencies_hz]
    for hertz, row in zip(frequencies_hz, rows, strict=True):
        if not abs(held[row] - hertz) <= SAME_FREQUENCY * hertz:
            raise refusal(
                path,
                None,
                f"the file has no S at {format_frequency(hertz)}, and the nearest is at "
                f"{format_frequency(held[row])}; export S at the patterns' frequency",
            )
    if not np.isfinite(s[rows]).all() or set(getattr(file, "port_modes", "S")) != {"S"}:
        raise refusal(path, None, "S is not finite, or is of mixed modes; export single-ended S")
    return s[rows], np.asarray(file.z0)[rows]
