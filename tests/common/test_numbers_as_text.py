"""Numbers are printed to the digits that their errors support, and without rounding noise."""

import re
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from verify.common.errors import place
from verify.common.tables import figures, percent, plus_minus, small_percent, to_error
from verify.common.unit_systems import UnitSystem

SIZES = st.builds(lambda digits, power: digits * 10.0**power, st.floats(1, 10), st.integers(-7, 7))
VALUES = st.builds(lambda size, sign: size * sign, SIZES, st.sampled_from([-1, 1]))
PLAIN = re.compile(r"(?!-0\.?0*$)-?\d+(\.\d+)?")  # neither an exponent nor a negative zero


def digits_of(text):
    """The significant ones; the zeros that end a whole number only hold their places."""
    return len(text.replace(".", "").lstrip("-0") if "." in text else text.strip("-0"))


@given(VALUES, SIZES)
def test_a_bar_is_short_and_never_less_than_the_error(value, error):
    number, bar = plus_minus(value, error).split(" ± ")
    assert PLAIN.fullmatch(number)
    assert PLAIN.fullmatch(bar)
    assert digits_of(bar) <= 2
    assert digits_of(number) <= 7  # six, unless it was rounded up to a power of ten
    assert Decimal(number).as_tuple().exponent == Decimal(bar).as_tuple().exponent
    assert error * (1 - 1e-11) <= float(bar) <= 1.1 * error + 1e-5 * abs(value)
    assert abs(float(number) - value) <= 0.51 * float(bar)


@given(VALUES, SIZES)
def test_a_value_alone_stays_within_its_error(value, error):
    text = to_error(value, error)
    assert PLAIN.fullmatch(text)
    assert abs(float(text) - value) <= 0.51 * max(error, 1e-3 * abs(value))
    assert digits_of(text) <= 3 or 10.0 ** (1 - digits_of(text)) * abs(value) > error / 10


@given(st.lists(st.floats(-1e4, 1e4), min_size=2, max_size=3), st.floats(-1e-10, 1e-10))
def test_a_place_is_close_and_has_no_noise(point, noise):
    *texts, zero = place([*point, noise]).strip("()").split(", ")
    assert zero == "0"
    assert all(map(PLAIN.fullmatch, texts))
    assert list(map(float, texts)) == pytest.approx(point, abs=1e-9 + min(5.1e-4, 5.1e-5 * max(map(abs, point))))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (plus_minus(35737.2, 5213), "35700 ± 5300"),
        (plus_minus(2.4360018, 3.1e-6), "2.43600 ± 0.00001"),
        (plus_minus(1.2345, 0.0996), "1.23 ± 0.10"),
        (plus_minus(5, 0.07), "5.000 ± 0.070"),
        (plus_minus(-2e-13, 0.004), "0.0000 ± 0.0040"),
        (to_error(3573.7, 150), "3600"),
        (to_error(229.2146, 0.009), "229.2"),
        (to_error(14, 10), "14"),
        (to_error(-2e-13, 0.01), "0"),
        (figures(1234567), "1235000"),
        (figures(2e-5), "0.00002"),
        (percent(-0.000027, 0.00062), "0.00%"),
        (percent(-0.0724, 0.04), "-7%"),
        (percent(-1e-16), "0%"),
        (percent(998806.698), "+99900000%"),
        (small_percent(1e-16), "<0.00001%"),
        (place((-2.03e-13, 0, 1e-15)), "(0, 0, 0)"),
        (place((85.51523, 4.14271, 3e-7), 4), "(85.52, 4.14, 0)"),
        (place((250000.125, 0.04)), "(250000.125, 0.04)"),
        (UnitSystem(us=True).text("(254, 0.001) mm under 44482216 N"), "(10, 0) in under 10000000 lbf"),
    ],
)
def test_examples(text, expected):
    assert text == expected
