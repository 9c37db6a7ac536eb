"""Which columns of a table hold coordinates, and in which unit."""

import re
from typing import NamedTuple

from isophoric.formats.patterns.csv_table import names_in
from isophoric.formats.quantities import METRES

WAVELENGTHS = "wavelengths"
# Each spelling of a unit, with its metres; a wavelength has none until there is a frequency.
UNITS: dict[str, float | None] = {
    **METRES,
    "km": 1e3,
    **dict.fromkeys(("foot", "feet"), METRES["ft"]),
    **dict.fromkeys(("micron", "microns"), METRES["um"]),
    **{
        prefix + word: size
        for prefix, size in (("", 1.0), ("centi", 1e-2), ("milli", 1e-3), ("kilo", 1e3))
        for word in ("metre", "metres", "meter", "meters")
    },
    **dict.fromkeys((WAVELENGTHS, "wavelength", "lambda", "lambdas", "λ", "wl")),
}
UNIT = "|".join(sorted(UNITS, key=len, reverse=True))

_FILLER = r"(?:pos(?:ition)?|coord(?:inate)?|loc(?:ation|al)?|offset|element|ant(?:enna)?|"
_FILLER += r"cent(?:re|er)|enu|ecef|etrs|itrf)*"
_FAMILIES = (
    {"x": "x", "y": "y", "z": "z|height|up"},
    {"x": "east(?:ing)?|e", "y": "north(?:ing)?|n", "z": "up|u|z|height|alt(?:itude)?|elevation"},
)


class Axis(NamedTuple):
    """`unit` is as it was typed, or empty."""

    column: int
    unit: str


def axes_among(names: list[str]) -> dict[str, list[Axis]]:
    """The columns that could be x, y and z; empty unless there are both x and y."""
    found: dict[str, list[Axis]] = {}
    for family in _FAMILIES:
        axes = {
            axis: [
                Axis(i, u) for i, name in enumerate(names) if (u := _unit(name, form)) is not None
            ]
            for axis, form in family.items()
        }
        if axes["x"] and axes["y"]:
            found = {axis: [*found.get(axis, ()), *axes[axis]] for axis in axes}
    return found


def heading_in(line: str) -> tuple[list[str], str] | None:
    """The names and their delimiter, if the line names the columns of x and y."""
    for delimiter in ";\t,| ":
        if axes_among(names := names_in(line, delimiter)):
            return [name.strip(' "') for name in names], delimiter
    return None


def _unit(name: str, axis: str) -> str | None:
    """None if the name is not this axis's."""
    name = name.lower()[:100]
    key = re.sub(r"[\W_]+", "", name)
    if match := re.fullmatch(rf"{_FILLER}(?:{axis}){_FILLER}(?:(?:in)?({UNIT}))?", key):
        return match[1] or ""
    unknown = re.fullmatch(rf"\W*(?:{axis})\s*[\[(](.+)[\])]\W*", name)
    return unknown[1] if unknown else None
