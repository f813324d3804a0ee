"""Exact numbers. Input may hold floats; `exact` turns them into integers and fractions, so 0.1 + 0.2 is 0.3."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from numbers import Integral, Real

from petri.errors import InputError

Number = int | float | Fraction

LARGEST = 10**18
_DECIMAL = re.compile(r"[+-]?([0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})([eE][+-]?[0-9]{1,2})?")
_RATIO = re.compile(r"([+-]?[0-9]{1,18}) */ *(0*[1-9][0-9]{0,17})")


def exact(value: object) -> Number:
    """The number that was meant. A float keeps 15 significant digits, or becomes the small fraction that it rounds.

    >>> exact(0.1) + exact("0.2"), exact(1 / 3), exact("4e9")
    (Fraction(3, 10), Fraction(1, 3), 4000000000)
    """
    if type(value) is int:
        number: int | Fraction = value
    elif isinstance(value, Fraction):
        number = value
    elif isinstance(value, str):
        number = _from_text(value.strip())
    elif isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"expected a number, not {value!r}")
    elif isinstance(value, Integral):
        number = int(value)
    else:
        number = _from_float(float(value))
    if magnitude(number) > LARGEST:
        raise InputError("the number is too large; the limit is 1e18")
    return number.numerator if number.denominator == 1 else number


def _from_text(text: str) -> int | Fraction:
    if _DECIMAL.fullmatch(text):
        return int(text) if text.lstrip("+-").isdigit() else _from_float(float(text))
    if parts := _RATIO.fullmatch(text):
        return Fraction(int(parts[1]), int(parts[2]))
    if text.lower().lstrip("+-.") in ("inf", "infinity", "nan"):
        raise InputError(f"expected a finite number, not {text}")
    raise InputError(f"expected a number, not {text[:60]!r}")


def _from_float(value: float) -> Fraction:
    if not math.isfinite(value):
        raise InputError(f"expected a finite number, not {value}")
    decimal = Fraction(f"{value:.15g}")
    if decimal.denominator <= 10**6:
        return decimal
    small = Fraction(value).limit_denominator(10**4)
    return small if abs(small - decimal) <= abs(decimal) / 10**14 else decimal


def magnitude(value: Number) -> Number:
    """`abs`, with a type that checkers can follow."""
    return -value if value < 0 else value


def ratio(numerator: Number, denominator: Number) -> Number:
    """The exact quotient, as an integer where it is whole."""
    if type(numerator) is int and type(denominator) is int and numerator % denominator == 0:
        return numerator // denominator
    quotient = Fraction(numerator) / Fraction(denominator)
    return quotient.numerator if quotient.denominator == 1 else quotient


def common_step(values: Iterable[Number]) -> Number:
    """The largest number of which every value is a whole multiple; 1 when all are zero.

    >>> common_step([exact(1.5), 6])
    Fraction(3, 2)
    """
    numerator, denominator = 0, 1
    for value in values:
        top, bottom = (value, 1) if isinstance(value, int) else value.as_integer_ratio()
        numerator, denominator = math.gcd(numerator, top), math.lcm(denominator, bottom)
    return ratio(numerator or 1, denominator)


def plain(value: Number) -> int | float:
    """An integer where the value is whole and a float otherwise, as JSON needs."""
    return int(value) if value == int(value) else float(value)


def shown(value: Number) -> str:
    """A number for people to read.

    >>> shown(Fraction(5, 2)), shown(4000000001), shown(Fraction(1, 3))
    ('2.5', '4000000001', '0.333333')
    """
    if value == int(value):
        return str(int(value))
    if magnitude(value) < 0.001:
        return f"{float(value):.6g}"
    return f"{float(value):.6f}".rstrip("0").rstrip(".")


def sum_of_largest(amounts: Iterable[Number], count: Number) -> Number:
    """The most that `count` of the amounts add up to; a fraction counts for part of one.

    >>> sum_of_largest([4, 10, 6], Fraction(3, 2))
    Fraction(13, 1)
    """
    ranked = sorted(amounts, reverse=True)
    return sum(amount * min(1, count - rank) for rank, amount in enumerate(ranked[: math.ceil(count)]))


def not_negative(value: object, name: str) -> Number:
    """The argument with this name as an exact number of at least 0."""
    try:
        number = exact(value)
    except InputError as error:
        raise InputError(error.cause, (name,)) from None
    if number < 0:
        raise InputError(f"must not be negative, but is {shown(number)}", (name,))
    return number


def whole(value: object, name: str, least: int = 1, most: int = 2**31 - 1) -> int:
    """The argument with this name as a whole number in a range."""
    number = not_negative(value, name)
    if not isinstance(number, int) or not least <= number <= most:
        raise InputError(f"must be a whole number from {least:,} to {most:,}, not {value}", (name,))
    return number
