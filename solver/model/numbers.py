"""Exact numbers: from what people type or pass, and back to text and JSON."""

import numbers
import re
import sys
from decimal import Decimal, InvalidOperation
from fractions import Fraction

import numpy as np

from solver.errors import InputError

Number = int | Fraction
Limit = Number | None  # None is no limit

MAX_EXPONENT = 300
MAX_CHARACTERS = 400
WHOLE_FLOATS = 2**63  # from here on a float stands for what it prints as, so that 1e23 is 10^23

DECIMAL = r"(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+"  # without its sign, as programs print it

_SIGNED = re.compile(rf"[-+]?{DECIMAL}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([, _\u00a0\u202f'\u2019])\d{3}(\1\d{3})*(\.\d*)?")
_SPELLINGS = {".": str.maketrans("\u2212\u2013dD", "--ee"), ",": str.maketrans("\u2212\u2013dD.,", "--ee,.")}


def as_decimal(text: str, mark: str = ".") -> str | None:
    """Spell a number as `DECIMAL` does, or return None if the text is none with that decimal mark.

    People may group thousands and type a dash for the minus sign, and Fortran writes 1D3 for 1e3.
    """
    text = text.translate(_SPELLINGS[mark])
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    return text if _SIGNED.fullmatch(text) else None


def exact(number: object, what: str = "an entry") -> Fraction:
    """The number as a fraction. A float stands for the decimal that it prints as: 0.1 is 1/10.

    A whole float is itself, although a narrow one may print with fewer digits.
    """
    if isinstance(number, numbers.Integral | np.bool_):
        return Fraction(int(number))
    if isinstance(number, Fraction):
        return number
    if (
        isinstance(number, float | np.floating)
        and abs(float(number)) < WHOLE_FLOATS
        and number == int(number)
    ):
        return Fraction(int(number))
    text = str(number).strip()
    shown = repr(text if len(text) <= 40 else text[:40] + "...")
    try:
        decimal = Decimal(text)
    except InvalidOperation:
        raise InputError(f"{what} must be a number, not {shown}") from None
    if not decimal.is_finite():
        raise InputError(f"{what} must be a finite number, not {shown}")
    if not decimal:
        return Fraction(0)
    if len(text) > MAX_CHARACTERS or abs(decimal.adjusted()) > MAX_EXPONENT:
        raise InputError(f"{what} must lie between 1e-{MAX_EXPONENT} and 1e{MAX_EXPONENT} in size: {shown}")
    return Fraction(decimal)


def typed(number: object, what: str) -> Fraction:
    """Like `exact`, and thousands may be grouped: 44150000, 44,150,000 and 4.415e7 are the same."""
    if isinstance(number, bool):
        raise InputError(f"{what} must be a number, not {number}")
    if isinstance(number, str):
        number = as_decimal(number.strip()) or number
    value = exact(number, what)
    if value and not Fraction(1, 10**MAX_EXPONENT) <= abs(value) < 10 ** (MAX_EXPONENT + 1):
        raise InputError(f"{what} must lie between 1e-{MAX_EXPONENT} and 1e{MAX_EXPONENT} in size")
    return value


def plain(number: Fraction | int) -> int | float:
    """For JSON: an integer where the number is one, else the nearest float."""
    return int(number) if number.denominator == 1 else float(number)


def decimal_text(number: Fraction | int, *, grouped: bool = False) -> str:
    """The number in full, as a decimal where it has one and as p/q otherwise."""
    places = number.denominator.bit_length()
    digits, rest = divmod(abs(number.numerator) * 10**places, number.denominator)
    if rest:
        return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}"
    whole, part = divmod(digits, 10**places)
    text = f"{Decimal(whole):,}" if grouped else str(Decimal(whole))  # int prints only 4,300 digits
    sign = "-" if number < 0 else ""
    return sign + text + ("." + str(Decimal(part)).zfill(places)).rstrip("0").rstrip(".")


def simplest(number: Fraction) -> int | Fraction:
    return int(number) if number.denominator == 1 else number


def less(limit: Limit, amount: Limit) -> Limit:
    """The limit less the amount. It is no limit if either is none."""
    return None if limit is None or amount is None else limit - amount


def times(lower: Limit, upper: Limit, factor: Number) -> tuple[Limit, Limit]:
    """The limits on the factor times a number that lies within these."""
    low, high = (None if limit is None else limit * factor for limit in (lower, upper))
    return (low, high) if factor > 0 else (high, low)


def within(least: Limit, most: Limit, lower: Limit, upper: Limit) -> bool:
    """Whether all numbers from `least` to `most` lie within the limits."""
    above = lower is None or (least is not None and lower <= least)
    return above and (upper is None or (most is not None and most <= upper))


def exact_keys(**values: Fraction | int | None) -> dict[str, int | float | str | None]:
    """JSON keys for exact values: each as `plain` has it, and in full as text under its name + `_exact`.

    A value beyond the range of floats has only its text, since a nearer number could overstate a bound.
    """
    keys: dict[str, int | float | str | None] = {}
    for name, value in values.items():
        keys[name] = None if value is None or abs(Fraction(value)) > sys.float_info.max else plain(value)
        keys[name + "_exact"] = None if value is None else decimal_text(value)
    return keys


def count_text(count: int, *, grouped: bool = False) -> str:
    """A count such as a group's order: in full while that can be read, and else as 1.234e+567."""
    return decimal_text(count, grouped=grouped) if count < 10**21 else f"{Decimal(count):.3e}"


def numbers_or_labels(listed: str) -> list[int] | str:
    """Read a list of numbers as such, even if a label spells it. Any other is left to `variables_named`."""
    try:
        return variable_list(listed)
    except InputError:
        return listed


def variable_list(listed: str) -> list[int]:
    """Variables as a person lists them: with commas or spaces between."""
    items = listed.replace(",", " ").split()
    if odd := [item for item in items if not (item.isascii() and item.isdigit() and len(item) < 10)]:
        raise InputError(f"a variable is a whole number from 1, not {odd[0][:40]!r}")
    return [int(item) for item in items]
