import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verify import InputError
from verify.reading.expression import Expression
from verify.reading.ranges import values_of


def test_arithmetic():
    assert Expression("= 1 + 2*sqrt(depth/radius) + 0*pi^2", ["depth", "radius"])({"depth": 8, "radius": 2}) == 5


@pytest.mark.parametrize(
    "text", ["__import__('os')", "x.real", "[x]", "'a' * 9", "x if x else 1", "lambda: 1", "y", "(" * 999, "x" * 3000]
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        Expression(text, ["x"])


@pytest.mark.parametrize("text", ["9**9**9**9", "1/(x - 1)", "sqrt(-x)", "sqrt(1, 2)"])
def test_what_has_no_value_is_nan(text):
    assert math.isnan(Expression(text, ["x"])({"x": 1}))


@given(st.text("x12.+-*/()^, sqrt", max_size=14))
def test_any_text_gives_a_float_or_a_message(text):
    try:
        outcome = Expression(text, ["x"])({"x": 2})
    except InputError:
        outcome = 0.0
    assert isinstance(outcome, float)


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("0.5,1,2", [0.5, 1, 2]),
        ("1:2:3", [1, 1.5, 2]),
        ("0.1:10:3:log", [0.1, 1, 10]),
        ("0:1in:2", [0, 25.4]),
        (np.arange(2), [0, 1]),
        (3, [3]),
    ],
)
def test_lists_and_ranges(given, values):
    assert values_of("depth", given, "mm") == values


@pytest.mark.parametrize("given", ["1:2", "1:2:1", "0:2:5:log", "1:2:99999999999", "1,,2", []])
def test_bad_ranges(given):
    with pytest.raises(InputError):
        values_of("depth", given, "mm")
