"""What the names of a table's columns mean, and the power that its rows give."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from isophoric.formats.patterns.excerpt import Excerpt, too_many_patterns
from isophoric.formats.patterns.samples import LIMIT_PATTERNS, PowerSamples, StoredPattern
from isophoric.formats.text import quoted, refusal
from isophoric.geometry.arrays import FloatArray

_ANGLES_WITHIN = 50  # columns from the left
_GREEK = str.maketrans({"θ": "theta", "ϑ": "theta", "φ": "phi", "ϕ": "phi", "µ": "u", "μ": "u"})
_VOLTS = {"kv": 1e3, "v": 1.0, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9, "pv": 1e-12, "fv": 1e-15}

_ANGLE_UNIT = r"(?:in)?(?P<unit>deg(?:rees?|s)?|rad(?:ians?|s)?)?"
_DECIBELS = r"db(?:ic?|d|m|w|wm2|[mu]?vm?)?"
_GAIN = r"(?:gain|reali[sz]edgain|grlz|directivity|dir)"
_POWER_UNIT = rf"(?:in)?(?P<unit>{_DECIBELS}|lin(?:ear)?|m?w|wm2)?"
_FIELD_UNIT = rf"(?:(?P<volts>[kmunpf]?v)(?:per)?m?|(?P<unit>{_DECIBELS}))?"
# HFSS's dB10 of a field and dB20 of a gain are not decibels of power, and match nothing.
_OF_POWER = r"(?:abs|mag|(?P<db>db)(?:10)?)"
_OF_FIELD = r"(?:abs|mag|(?P<db>db)(?:20)?)"

# Roles by the name in lower case, with only its letters and digits.
_ROLES = {
    "theta": rf"theta{_ANGLE_UNIT}",
    "phi": rf"phi{_ANGLE_UNIT}",
    "frequency": r"f(?:req(?:uency)?)?(?:in)?(?P<unit>[kmgt]?hz)?",
    "gain": rf"{_OF_POWER}?(?:total)?{_GAIN}(?:total)?{_POWER_UNIT}",
    "power": rf"{_OF_POWER}?(?:power|(?<=abs)p)(?:total)?{_POWER_UNIT}",
    "field": rf"{_OF_FIELD}?(?:e|retotal|(?<=abs)v)(?:total|norm)?(?:abs|mag)?{_FIELD_UNIT}",
}
for _axis in ("theta", "phi"):
    _ROLES |= {
        f"re {_axis}": rf"(?:re(?:al)?r?e{_axis}|r?e{_axis}re(?:al)?){_FIELD_UNIT}",
        f"im {_axis}": rf"(?:im(?:ag)?r?e{_axis}|r?e{_axis}im(?:ag)?){_FIELD_UNIT}",
        f"gain {_axis}": rf"{_OF_POWER}?{_GAIN}{_axis}{_POWER_UNIT}",
        f"field {_axis}": rf"(?:{_OF_FIELD}r?e{_axis}|r?e{_axis}(?:abs|mag|(?=db))){_FIELD_UNIT}",
    }
# Each of these sets of columns adds up to the power of both polarizations; the first found is used.
_SOURCES = (
    ("re theta", "im theta", "re phi", "im phi"),
    ("gain",),
    ("power",),
    ("field",),
    ("gain theta", "gain phi"),
    ("field theta", "field phi"),
)
FORM = (
    "name the columns theta_deg, phi_deg and one of gain_db, gain_linear or the four "
    "re_e_theta, im_e_theta, re_e_phi, im_e_phi, with one direction a row"
)


@dataclass(frozen=True)
class _Column:
    index: int
    name: str
    role: str
    unit: str
    volts: float


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "", name.lower().translate(_GREEK))


def _column(index: int, name: str) -> _Column | None:
    key = _key(name)
    for role, form in _ROLES.items():
        if match := re.fullmatch(form, key):
            parts = match.groupdict()
            # HFSS and CST mark a plain ratio with empty brackets.
            bare = "linear" if re.search(r"\[\s*\]", name) else ""
            unit = parts.get("db") or parts.get("unit") or bare
            return _Column(index, name.strip(), role, unit, _VOLTS[parts.get("volts") or "v"])
    return None


def names_the_angles(names: list[str]) -> bool:
    keys = [_key(name) for name in names[:_ANGLES_WITHIN]]
    return all(any(re.fullmatch(_ROLES[role], key) for key in keys) for role in ("theta", "phi"))


def table_patterns(
    names: list[str], names_line: int, body: Excerpt, delimiter: str | None = None
) -> list[StoredPattern]:
    """The patterns of a table with these column names: one for each value of a frequency column."""
    columns = _needed_columns(body.path, names_line, names)
    values, lines = body.rows(len(names), [column.index for column in columns], delimiter)
    cells = dict(zip(columns, values.T, strict=True))
    theta, phi = (np.degrees(cells[c]) if c.unit[:3] == "rad" else cells[c] for c in columns[:2])
    frequency = columns.pop() if columns[-1].role == "frequency" else None
    power = np.zeros(lines.size)
    for column in columns[2:]:
        power += _power(body.path, names_line, column, cells[column])

    def where(hertz: float | None) -> PowerSamples:
        rows = slice(None) if frequency is None else cells[frequency] == hertz
        return PowerSamples(theta[rows], phi[rows], power[rows], lines[rows])

    if frequency is None:
        return [StoredPattern(None, partial(where, None))]
    stated, first_rows = np.unique(cells[frequency], return_index=True)
    if stated.size > LIMIT_PATTERNS:
        raise too_many_patterns(body.path)
    unit = frequency.unit if frequency.unit.endswith("hz") else ""
    return [
        StoredPattern(body.frequency_hz(f"{value} {unit}", lines[row]), partial(where, value))
        for value, row in zip(stated.tolist(), first_rows, strict=True)
    ]


def _needed_columns(path: Path, line: int, names: list[str]) -> list[_Column]:
    """Theta, phi, the columns that give the power, and the frequency if there is one."""
    found: dict[str, list[_Column]] = {}
    for index, name in enumerate(names):
        if column := _column(index, name):
            found.setdefault(column.role, []).append(column)
    source = next((roles for roles in _SOURCES if set(roles) <= found.keys()), None)
    if source is None or not {"theta", "phi"} <= found.keys():
        lack = "theta and phi" if source else "the gain or field of both polarizations"
        listed = ", ".join(quoted(name.strip()) for name in names[:12])
        raise refusal(path, line, f"the columns {listed} do not give {lack}; {FORM}")
    roles = ["theta", "phi", *source, *({"frequency"} & found.keys())]
    for role in roles:
        first, *others = found[role]
        if any(other.name.lower() == first.name.lower() for other in others):
            message = f"two columns are named {quoted(first.name)}; remove or rename one"
            raise refusal(path, line, message)
    return [next((c for c in found[role] if c.unit), found[role][0]) for role in roles]


def _power(path: Path, line: int, column: _Column, values: FloatArray) -> FloatArray:
    kind = column.role.split()[0]
    is_negative = bool((values < 0).any())
    is_power = kind in ("gain", "power")
    if is_power and not column.unit and not is_negative:
        raise refusal(
            path,
            line,
            f"the column {quoted(column.name)} has no unit, and its values could be decibels or "
            f"ratios; name it {kind}_db or {kind}_linear",
        )
    with np.errstate(over="ignore"):
        if column.unit.startswith("db") or (is_power and not column.unit):
            return 10 ** (values / 10)
        if is_negative and kind not in ("re", "im"):
            message = f"the column {quoted(column.name)} has negative values, which only decibels"
            raise refusal(path, line, f"{message} can have; if they are, give dB as its unit")
        return values if is_power else (values * column.volts) ** 2
