import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vnabench.network import InputError, format_frequency, parse_frequency
from vnabench.network._support.units import format_quantity, parse_quantity


@pytest.mark.parametrize(
    ("text", "hertz"),
    [("433.92M", 433_920_000), ("2,4 GHz", 2.4e9), (" 1e6 ", 1e6), ("7mhz", 7e6), ("0,125k", 125)],
)
def test_frequencies_as_typed(text, hertz):
    assert parse_frequency(text) == hertz


@pytest.mark.parametrize(
    "text", ["", "MHz", "1,000", "1.000,5", "1 000", "-5M", "5 m/s", "nan", "1e999"]
)
def test_unclear_frequencies_are_refused(text):
    with pytest.raises(InputError, match=repr(text)):
        parse_frequency(text)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("19,5", "", 19.5),
        ("120 ps", "s", 120e-12),
        ("−3us", "s", -3e-6),
        ("1.2 kOhm", "Ω", 1200),
        ("2 m", "m", 2),
        ("2 mm", "m", 0.002),
        ("-0.159e-45", "", -0.159e-45),
    ],
)
def test_quantities_as_typed(text, unit, value):
    assert parse_quantity(text, unit) == value


def test_another_unit_is_refused():
    with pytest.raises(InputError, match="unknown unit"):
        parse_quantity("3 pF", "s")


@pytest.mark.parametrize(
    ("value", "text"),
    [(1.1e-9, "1.1 nH"), (0, "0 H"), (999.99, "1 kH"), (-math.inf, "-∞ H"), (math.nan, "–")],
)
def test_formatting(value, text):
    assert format_quantity(value, "H") == text


@given(st.integers(0, 10**12))
def test_a_formatted_frequency_reads_back(hertz):
    assert parse_frequency(format_frequency(hertz, 13)) == hertz
