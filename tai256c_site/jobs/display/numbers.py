"""Numbers as people read them: one rule for each kind. It needs no Django.

`static/js/figures/format.js` has the same rules for the browser, and the tests hold both to one table.
"""

from decimal import ROUND_CEILING, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from solver.model.numbers import decimal_text


def value_text(value: Fraction | int | str) -> str:
    """An exact value or a count, with every digit and with commas between the thousands."""
    return decimal_text(Fraction(value), grouped=True)


def gap_text(gap: float) -> str:
    """A percentage with three digits, rounded up so that a gap never looks narrower than it is."""
    return f"{Context(3, ROUND_CEILING).normalize(100 * Decimal(repr(gap))):,f}%"


def duration_text(seconds: float) -> str:
    """Three digits of one unit, or whole minutes and seconds, or whole hours and minutes."""

    def digits(number: float) -> str:
        return f"{Context(3, ROUND_HALF_UP).normalize(Decimal(repr(number))):,f}"

    if seconds < 59.5:
        return f"{digits(1000 * seconds)} ms" if 0 < seconds < 0.1 else f"{digits(seconds)} s"
    for size, units, most in ((1, "{} min {} s", 3600), (60, "{} h {} min", 48 * 60)):
        if (count := int(seconds / size + 0.5)) < most:
            return units.format(*divmod(count, 60))
    days = seconds / 86400
    return f"{digits(days)} days" if days < 730 else f"{digits(days / 365.25)} years"
