"""A list of coordinates, as a spreadsheet, a script, OSKAR or pyuvsim saves it."""

import csv
import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from isophoric.errors import InputError
from isophoric.formats.patterns.columns import key_of
from isophoric.formats.patterns.csv_table import names_in
from isophoric.formats.patterns.excerpt import delimiter_of, is_comment, split
from isophoric.formats.position_columns import UNIT, UNITS, Axis, axes_among, heading_in
from isophoric.formats.quantities import PLAIN_TYPOGRAPHY, parse_coordinate
from isophoric.formats.text import MEGABYTE, quoted, read_text, refusal
from isophoric.geometry.arrays import FloatArray

LIMIT_BYTES = 8 * MEGABYTE
LIMIT_LINES = 40_000

_FORM = "name the columns, such as name,x_mm,y_mm, with one element a row"
_LOCAL = "convert them to east, north and up about the array's centre"
_HEADING_WITHIN = 200
_EARTH_RADIUS_M = (6.33e6, 6.41e6)
_NAME = re.compile(r"(element|ant(enna)?|tile|station)?(name|label|id)?")
_WITH_UNIT = re.compile(rf"(.*\d\.?)\s*({UNIT})", re.I)
_STATED_UNIT = re.compile(
    rf"\b(?:units?\W*|(?:positions|coordinates|dimensions|lengths|values|all)(?: are)? (?=in ))"
    rf"(?:in )?({UNIT})\W*$",
    re.I,
)
_PYUVSIM = {"name", "number", "beamid", "e", "n", "u"}

_Line = tuple[int, str]


class PositionTable(NamedTuple):
    """`points` is [H, 3], in metres or else in wavelengths. `names` is empty or [H]."""

    points: FloatArray
    in_metres: bool
    names: tuple[str, ...]
    warnings: list[str]


@dataclass(frozen=True)
class _Table:
    """`stated` is a unit that the title or the format gives to every column."""

    path: Path
    line: int | None
    names: list[str]
    axes: dict[str, list[Axis]]
    rows: list[tuple[int, list[str]]]
    stated: str = ""
    units_row: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def cells(self, key: str) -> list[str]:
        keys = list(map(key_of, self.names))
        return [row[keys.index(key)] for _, row in self.rows] if key in keys else []


def read_positions(path: Path, unit: str | None = None) -> PositionTable:
    """The coordinates in the file's order. `unit` serves where the file names none."""
    text = read_text(path, LIMIT_BYTES).translate(PLAIN_TYPOGRAPHY)
    if text.count("\n") > LIMIT_LINES:
        raise refusal(path, None, f"the file is past the limit of {LIMIT_LINES:,} lines; {_FORM}")
    lines = [(n, one) for n, one in enumerate(text.split("\n"), 1) if re.search(r"\w", one)]
    try:
        table = _named(path, lines) or _bare(path, lines, unit)
    except csv.Error:
        raise refusal(path, None, f"a line is too long to be a row; {_FORM}") from None
    x, y = (_axis(table, name, unit) for name in "xy")
    z = _axis(table, "z", unit, x[1]) if table.axes["z"] else (0 * x[0], x[1])
    if len({UNITS[its_unit] is None for _, its_unit in (x, y, z)}) > 1:
        raise refusal(path, table.line, "the columns mix wavelengths with lengths; use one unit")
    points = np.column_stack([values * (UNITS[its_unit] or 1) for values, its_unit in (x, y, z)])
    low, high = _EARTH_RADIUS_M
    is_named_so = re.search("ecef|itrf|etrs", " ".join(table.names or [path.stem]), re.I)
    if is_named_so or (low < math.hypot(*points[0]) < high and abs(points[0, 2]) > 1e4):
        raise refusal(path, table.line, f"these coordinates are Earth-centred; {_LOCAL}")
    # Our own table has a row for each port of an element.
    elements = table.cells("element") if table.cells("port") else []
    kept = sorted(np.unique(elements, return_index=True)[1]) if elements else range(len(points))
    keys = sorted(filter(_NAME.fullmatch, filter(None, map(key_of, table.names))), key=_name_rank)
    names = next((cells for key in keys if all(cells := table.cells(key))), [])
    if (amplitudes := table.cells("amplitude")) and len({amplitudes[row] for row in kept}) > 1:
        table.warnings.append(
            f"{path.name}: its amplitudes are not applied; every row is fed alike."
        )
    names = [re.sub(r"^'(?=[=+@-])", "", names[row]) for row in kept] if names else []
    return PositionTable(points[kept], UNITS[x[1]] is not None, tuple(names), table.warnings)


def _name_rank(key: str) -> bool:
    return not key.endswith(("name", "label"))


def _named(path: Path, lines: list[_Line]) -> _Table | None:
    """The table under the last line above the numbers that names x and y, as a title may too."""
    found = None
    for index, (_, line) in enumerate(lines[:_HEADING_WITHIN]):
        if heading := heading_in(line[:10_000]):
            found = index, *heading
        elif found and _holds_coordinates(line):
            break
    if not found:
        return None
    index, names, delimiter = found
    title, (number, _), body = lines[:index], lines[index], lines[index + 1 :]
    axes, below = axes_among(names), body[0][1] if body else ""
    units = dict(enumerate(cell.strip(" []()").lower() for cell in names_in(below, delimiter)))
    if UNITS.keys() & units.values() and not re.search(r"\d", below):
        body = body[1:]
    else:
        units = {}
    is_pyuvsim = set(map(key_of, names)) >= _PYUVSIM
    first = next((line for _, line in body if not is_comment(line)), "")
    if delimiter not in first or delimiter == " " or (is_pyuvsim and delimiter == "\t"):
        delimiter = delimiter_of(first)
    rows = _rows(path, body, delimiter, len(names), axes)
    stated = _titled(title) or "m" * is_pyuvsim
    return _Table(path, number, names, axes, rows, stated, units, _commented_out(path, body))


def _bare(path: Path, lines: list[_Line], unit: str | None) -> _Table:
    """Rows without a heading: x, y and perhaps z, after a name or none; or OSKAR's."""
    start = next((i for i, (_, line) in enumerate(lines) if _holds_coordinates(line)), len(lines))
    above = " ".join([path.stem, *(line for _, line in lines[: min(start, _HEADING_WITHIN)])])
    if re.search(r"wgs84|\blat(itude)?(\b|_)", above, re.I):
        raise refusal(path, None, f"these are longitudes and latitudes; {_LOCAL}")
    if start == len(lines):
        raise refusal(path, None, f"no row of coordinates was found; {_FORM}")
    number, first = lines[start]
    cells = _cells(first, delimiter := delimiter_of(first))
    named = int(not _is_number(cells[0]))
    is_oskar = path.stem.lower() in ("layout", "layout_ecef") and path.suffix.lower() == ".txt"
    if start and not is_comment(lines[start - 1][1]):
        _refuse_unless_title(path, lines[start - 1], delimiter, len(cells))
    if len(cells) - named > (6 if is_oskar else 3):
        message = f"these {len(cells)} columns have no names; {_FORM}. A mask goes under `layout`"
        raise refusal(path, number, message)
    axes = {name: [Axis(named + i, "")] * (named + i < len(cells)) for i, name in enumerate("xyz")}
    rows = _rows(path, lines[start:], delimiter, len(cells), axes)
    counts = [row[0] for _, row in rows] in ([str(n + i) for i in range(len(rows))] for n in (0, 1))
    if counts and len(cells) == 3 and not is_oskar and len({tuple(r[1:]) for _, r in rows}) > 1:
        raise refusal(path, number, f"the first column could be x or a numbering; {_FORM}")
    stated = _titled(lines[:start])
    table = _Table(
        path, None, ["name"] * named, axes, rows, stated or "m" * (is_oskar and not unit)
    )
    table.warnings.extend(_commented_out(path, lines))
    if is_oskar and not (unit or stated):
        table.warnings.append(
            f"{path.name} was read as OSKAR's, which is in metres; if it is not, state its `unit`."
        )
    if any(re.search("[1-9]", cell) for _, row in rows for cell in row[named + 3 :]):
        table.warnings.append(
            f"{path.name}: the position errors in columns 4 to 6 are not applied."
        )
    return table


def _refuse_unless_title(path: Path, line: _Line, delimiter: str, width: int) -> None:
    """A damaged first row, or names other than x and y, must not pass for one."""
    number, text = line
    cells = _cells(text, delimiter)
    is_row = len(cells) <= width and all(_is_number(cell) for cell in cells[1:] or cells if cell)
    if is_row or (len(cells) == width and all(cells)):
        message = f"the cells {quoted(text.strip())} do not give x and y; {_FORM}"
        raise refusal(path, number, message)


def _commented_out(path: Path, lines: list[_Line]) -> list[str]:
    """A name such as #12 makes its row a comment."""
    rows = [n for n, one in lines if is_comment(one) and _holds_coordinates(one.lstrip('#%/*!" '))]
    said = f"{path.name}: rows that start as comments are left out: {len(rows)}, from line"
    return [f"{said} {rows[0]}."] if rows else []


def _titled(title: list[_Line]) -> str:
    stated = (_STATED_UNIT.search(line[:300]) for _, line in title)
    return next((match[1].lower() for match in stated if match), "")


def _cells(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"\s+(#|//).*", "", line) if '"' not in line else line
    cells = [cell.strip() for cell in split(line.rstrip(",; \t"), delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(rf"[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?\s*({UNIT})?", cell, re.I))


def _holds_coordinates(line: str) -> bool:
    if is_comment(line):
        return False
    is_number = [_is_number(cell) for cell in _cells(line, delimiter_of(line)) if cell]
    return sum(is_number) >= max(2, len(is_number) / 2)


def _rows(
    path: Path, body: list[_Line], delimiter: str, width: int, axes: dict[str, list[Axis]]
) -> list[tuple[int, list[str]]]:
    """Each row's line and `width` cells. Words below the last row are a note."""
    rows = [(n, _cells(line, delimiter)) for n, line in body if not is_comment(line)]
    while rows and not any(map(_is_number, rows[-1][1] if delimiter != " " else rows[-1][1][:2])):
        if re.search(r"\d\W+\d", " ".join(rows[-1][1])) or len(rows[-1][1]) == width:
            break
        rows.pop()
    if not rows:
        raise refusal(path, None, f"no row of coordinates was found; {_FORM}")
    needed = max(axis.column for found in axes.values() for axis in found) + 1
    for number, cells in rows:
        if not (width if delimiter == " " else needed) <= len(cells) <= width:
            raise refusal(
                path,
                number,
                f"this row has {len(cells)} values where {width} are due; fill in every "
                "coordinate, and use decimal commas only with semicolons or tabs",
            )
        if re.fullmatch(r"(grand )?totals?:?|sum|mean|average", cells[0], re.I):
            raise refusal(path, number, f"{quoted(cells[0])} is no element; remove this row")
    return [(number, cells + [""] * (width - len(cells))) for number, cells in rows]


def _axis(table: _Table, name: str, unit: str | None, default: str = "") -> tuple[FloatArray, str]:
    """The values and their unit. Several columns for one axis must say the same."""
    first, *others = sorted(table.axes[name], key=lambda axis: not UNITS.get(axis.unit))
    values, typed = _numbers(table, first.column)
    for other in others:
        rival = _numbers(table, other.column)[0]
        scale = np.abs(values).max() / (np.abs(rival).max() or 1)
        if np.abs(rival * scale - values).max() > 1e-3 * np.abs(values).max():
            one, two = (quoted(table.names[axis.column]) for axis in (first, other))
            raise refusal(table.path, table.line, f"{one} and {two} could both be {name}; keep one")
    own = [first.unit, table.units_row.get(first.column, "").strip("-")]
    said = (*(own if any(own) else [table.stated]), *typed, unit)
    units = [one.strip().lower() for one in said if one]
    for one in units:
        if one not in UNITS:
            message = (
                f"{quoted(one)} is no unit of length; use m, cm, mm, um, in, mil, ft or wavelengths"
            )
            raise refusal(table.path, table.line if one == first.unit else None, message)
        if UNITS[one] != UNITS[units[0]]:
            message = f"{name} is said to be in {units[0]} and in {one}; keep the one that is right"
            raise refusal(table.path, table.line, message)
    if not (units or (default and not np.ptp(values))):
        raise refusal(
            table.path,
            table.line,
            f"the file names no unit for {name}; name the column {name}_mm or {name}_m, or write "
            f"{{file: {table.path.name}, unit: m}} in the study (or mm, in, wavelengths)",
        )
    return values, units[0] if units else default


def _numbers(table: _Table, column: int) -> tuple[FloatArray, list[str]]:
    """A column's values, and the units that stand in its cells."""
    columns = [axis.column for found in table.axes.values() for axis in found]
    every = (row[one] for _, row in table.rows for one in columns)
    has_decimal_commas = any(re.search(r"\b0,\d|,(?!\d{3}\b)\d", cell) for cell in every)
    values, units = [], set()
    for number, row in table.rows:
        cell = row[column]
        if with_unit := _WITH_UNIT.fullmatch(cell):
            cell = with_unit[1]
            units.add(with_unit[2])
        if has_decimal_commas and "." not in cell:
            cell = cell.replace(",", ".")
        try:
            values.append(parse_coordinate(cell))
        except InputError as error:
            cause = str(error) if cell else "a coordinate is missing; fill in every cell"
            raise refusal(table.path, number, cause) from None
    return np.array(values), sorted(units)
