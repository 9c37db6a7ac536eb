"""Numbers and frequencies as people type them."""

import math
import re

from isophoric.errors import InputError
from isophoric.formats.text import quoted

DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014"
SPACES = "\u00a0\u2002\u2003\u2007\u2009\u202f\u3000"
PLAIN_TYPOGRAPHY = str.maketrans(
    dict.fromkeys(DASHES, "-")
    | dict.fromkeys(SPACES, " ")
    | dict(zip("０１２３４５６７８９．－＋", "0123456789.-+", strict=True))
)

FREQUENCY_EXPONENTS = {"hz": 0, "khz": 3, "mhz": 6, "ghz": 9, "thz": 12}
METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048} | {
    name: size
    for names, size in (("um µm μm", 1e-6), ("mil mils thou", 25.4e-6), ("in inch inches", 0.0254))
    for name in names.split()
}
# Below this, a number without a unit is far more likely to be in GHz or MHz than in Hz.
LOWEST_BARE_HZ = 1e5

_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+))(?:e([-+]?\d{1,4}))?", re.I | re.A)
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.A)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '’_])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.A)
_LONGEST_NUMBER = 400


def parse_number(text: str) -> float:
    """A finite number, with a decimal point or comma. `1,234` has two readings and is refused."""
    return _scaled(text, 0)


def parse_coordinate(text: str) -> float:
    """A number that is small enough to be a place, in any unit."""
    if abs(value := parse_number(text)) > 1e15:
        raise InputError(f"{quoted(text)} is too large for a coordinate; mend it")
    return value


def parse_frequency_hz(value: str | float) -> float:
    """A positive frequency: a number of hertz, or a number and a unit in any letter case."""
    text = str(value).strip()
    unit = re.search(r"[kmgt]?hz$", text, re.I | re.A)
    try:
        if unit:
            hertz = _scaled(text[: unit.start()], FREQUENCY_EXPONENTS[unit[0].lower()])
        else:
            hertz = _scaled(text, 0)
    except InputError as error:
        raise InputError(
            f"{quoted(text)} is not a frequency such as 2.4e9, 2.4 GHz or 2400 MHz: {error}"
        ) from None
    if hertz <= 0:
        raise InputError(f"the frequency {quoted(text)} is not positive; write one such as 2.4 GHz")
    if not unit and hertz < LOWEST_BARE_HZ:
        raise InputError(
            f"the frequency {text} has no unit, and is too low to be meant in hertz; "
            f"write {text} GHz, {text} MHz or {text} Hz"
        )
    return hertz


def parse_length_m(text: str) -> float | None:
    """The metres of a number and its unit; None if the text ends in no unit of length."""
    units = "|".join(METRES)
    found = re.fullmatch(rf"(.*[\d.\s])({units})\.?", text.strip(), re.I | re.S)
    return parse_number(found[1]) * METRES[found[2].lower()] if found else None


def format_frequency(hertz: float) -> str:
    """The frequency as a user would type it."""
    scale, unit = frequency_unit(hertz)
    return f"{hertz / scale:.9g} {unit}"


def frequency_unit(hertz: float) -> tuple[float, str]:
    """The largest unit that does not exceed the frequency: its size in hertz, and its name."""
    units = [(1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")]
    return next((unit for unit in units if hertz >= unit[0]), (1.0, "Hz"))


def _scaled(text: str, exponent: int) -> float:
    """text × 10^exponent, rounded once, so that 2.4 GHz and 2400 MHz are the same float."""
    plain = text.translate(PLAIN_TYPOGRAPHY).strip()[: _LONGEST_NUMBER + 1]
    if _TWO_READINGS.fullmatch(plain):
        raise InputError(
            f"the comma in {plain} could mark decimals or thousands; "
            f"write {plain.replace(',', '.')} or {plain.replace(',', '')}"
        )
    if not _NUMBER.fullmatch(plain) and (grouped := _GROUPED.fullmatch(plain)):
        plain = plain.replace(grouped[1], "")
    match = _NUMBER.fullmatch(plain) if len(plain) <= _LONGEST_NUMBER else None
    if match:
        number = float(f"{match[1].replace(',', '.')}e{int(match[2] or 0) + exponent}")
        if math.isfinite(number):
            return number
    raise InputError(f"{quoted(text.strip())} is not a finite number; write one such as -0.5")
