from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from waitvalue import InputError
from waitvalue.cells.dates import year
from waitvalue.cells.numbers import number, whole_number


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("5%", 0.05), ("5,5 %", 0.055), ("7.125%", 0.07125), ("0,05", 0.05), ("0.035", 0.035),
        (",5", 0.5), ("€ 11.400,00", 11400), ("11,400.50 EUR", 11400.5), ("11.400,-", 11400),
        ("€ 502,--", 502), ("11\u00a0400", 11400), ("1\u202f234,5", 1234.5), ("1'234.5", 1234.5),
        ("1.234.567", 1234567), ("1234,567", 1234.567), ("\u2212190", -190), ("€ -190", -190),
        ("-€190", -190), ("190-", -190), ("(1.234,00)", -1234), ("1e5", 1e5), ("1,5E-3", 0.0015),
        ("+3", 3), ("-11.400,-", -11400),
    ],
)  # fmt: skip
def test_text_with_one_reading(typed, expected):
    assert number(typed, "x") == expected


@pytest.mark.parametrize("typed", ["11.400", "1,234", "€ 11,400", "-1.500"])
def test_text_with_two_readings_is_refused(typed):
    with pytest.raises(InputError, match="can mean"):
        number(typed, "x")


@pytest.mark.parametrize(
    "typed",
    ["1,2,3", "12 34", "1.23.456", "5-7", "--5", "-5-", "10²", "1½", "nan", "inf", "1_000", "5k",
     ".", "-", "€", "1.234,567.8", "0x10", "1e999", "01.02.2024"],
)  # fmt: skip
def test_other_text_is_refused(typed):
    with pytest.raises(InputError, match="x is"):
        number(typed, "x")


def test_a_count_has_no_decimals():
    assert whole_number("100,000", "x") == whole_number("100.000", "x") == 100_000


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_amounts_in_any_locale_come_back(cents, marks):
    typed = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert number(typed, "x") == cents / 100


@pytest.mark.parametrize(
    "cell",
    [2024.0, "2024", "2024,0", 45292.0, datetime(2024, 6, 1), "2024-01-01", "1.1.2024",
     "31/12/2024", "1 januari 2024", "Jan 1, 2024", "2024-01-01 00:00:00"],
)  # fmt: skip
def test_years_as_numbers_text_or_dates(cell):
    assert year(cell) == 2024


@pytest.mark.parametrize("cell", [2024.5, "2024-2030", "1/1/24", "growth", None, -1.0])
def test_what_names_no_single_year(cell):
    assert year(cell) is None
