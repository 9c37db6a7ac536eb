from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.formats.quantities import format_frequency, parse_frequency_hz, parse_number


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_a_float_survives_either_decimal_mark(number, mark):
    assert parse_number(f"{number:.16e}".replace(".", mark).replace("-", "−")) == number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0,375", 0.375),
        ("–25,5", -25.5),
        ("1.234", 1.234),
        ("1234,567", 1234.567),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("2\u202f400", 2400),
        (" +.5 ", 0.5),
        ("010", 10),
        ("１２", 12),
    ],
)
def test_a_number_with_one_reading_is_read(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "10²", "1 2", "1,2,3", "0x10", "9" * 500]
)
def test_what_is_no_finite_number_is_refused(text):
    with pytest.raises(InputError, match="not a finite number"):
        parse_number(text)


def test_a_comma_before_three_digits_is_refused_with_both_readings():
    with pytest.raises(InputError, match=r"write 1\.234 or 1234"):
        parse_number("1,234")


@pytest.mark.parametrize("value", [2.4e9, 2400000000, "2.4e9", "2.4 GHz", "2400MHz", "2,4 ghz"])
def test_every_spelling_of_a_frequency_is_one_float(value):
    assert parse_frequency_hz(value) == 2.4e9


@given(st.integers(10**5, 10**9))
def test_the_unit_never_changes_the_last_bit(kilohertz):
    spellings = [f"{Decimal(kilohertz) / 10**6} GHz", f"{Decimal(kilohertz) / 1000}\u00a0MHz"]
    for text in [*spellings, format_frequency(kilohertz * 1e3)]:
        assert parse_frequency_hz(text) == kilohertz * 1e3


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (2.4, "no unit"),
        ("2400", "no unit"),
        ("2,450 GHz", "decimals or thousands"),
        ("-1 GHz", "not positive"),
        ("2.4 G", "not a frequency"),
        (float("nan"), "not a frequency"),
        (True, "not a frequency"),
    ],
)
def test_a_doubtful_frequency_is_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        parse_frequency_hz(value)
