import pytest
from hypothesis import given
from hypothesis import strategies as st

from verify import InputError
from verify.common.units import to_number


@pytest.mark.parametrize(
    ("text", "unit", "number"),
    [
        ("0.5in", "mm", 12.7),
        ("2 µm", "mm", 0.002),
        ("600kgf", "N", 5883.99),
        ("45 ksi", "MPa", 310.264),
        ("2 kgf/mm²", "MPa", 19.6133),
        ("1rad", "deg", 57.2958),
    ],
)
def test_units_are_converted(text, unit, number):
    assert to_number("x", text, unit) == pytest.approx(number, rel=1e-5)


@pytest.mark.parametrize("value", ["5 kg", "nan", "1e999", "1,5", "2**9**9 mm", "", True, None, [1]])
def test_what_is_no_length_is_refused(value):
    with pytest.raises(InputError, match="depth"):
        to_number("depth", value, "mm")


@given(st.text(max_size=12) | st.from_regex(r"\d{1,3} ?[a-zA-Zµ°/^23]{1,6}", fullmatch=True))
def test_any_text_gives_a_finite_number_or_one_line(text):
    try:
        outcome = abs(to_number("x", text, "mm")) < float("inf")
    except InputError as problem:
        outcome = "\n" not in str(problem)
    assert outcome
