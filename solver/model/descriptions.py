"""A model's constraints in words, for errors, pages and reports. Rows go by their number in the model."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from solver.model.model import Model
from solver.model.numbers import Number, decimal_text
from solver.model.ranges import Range

MOST_TERMS_SHOWN = 6

# Each kind of row, with its name for one and for several.
KINDS = {
    "cardinality": ("cardinality", "cardinalities"),
    "at most": ("upper limit on the ones", "upper limits on the ones"),
    "at least": ("lower limit on the ones", "lower limits on the ones"),
    "fixed": ("fixed variable", "fixed variables"),
    "one-hot": ("one-hot group", "one-hot groups"),
    "conflict": ("conflict", "conflicts"),
    "at most one": ("group of at most one", "groups of at most one"),
    "knapsack": ("knapsack", "knapsacks"),
    "covering": ("covering constraint", "covering constraints"),
    "range": ("range", "ranges"),
    "equality": ("other equality", "other equalities"),
    "inequality": ("other inequality", "other inequalities"),
    "idle": ("constraint that always holds", "constraints that always hold"),
}
_COUNTING = {"cardinality": "exactly", "at most": "at most", "at least": "at least"}


def rows_by_kind(model: Model) -> dict[str, list[int]]:
    """The numbers of the rows of each of `KINDS`. The first test that a row passes gives its kind."""
    rows, sources = model.in_integers
    lengths, is_equality, is_full = rows.lengths, rows.is_equality, rows.lengths == rows.size
    ones, minus_ones, positive, negative = (
        (rows.sums(test) == lengths) & (lengths > 0)
        for test in (
            rows.coefficients == 1,
            rows.coefficients == -1,
            rows.coefficients > 0,
            rows.coefficients < 0,
        )
    )
    is_range = np.bincount(sources)[sources] > 1
    binding = np.bincount(sources, rows.can_bind)[sources] > 0
    tests = {
        "range": is_range & binding,
        "cardinality": is_full & ones & is_equality,
        "at most": is_full & ones & ~is_range,
        "at least": is_full & minus_ones & ~is_range,
        "idle": ~binding,
        "fixed": (lengths == 1) & (rows.slacks >= 0) & (rows.slacks <= 1),
        "one-hot": ones & (rows.sides == 1) & is_equality,
        "conflict": ones & (rows.sides == 1) & (lengths == 2),
        "at most one": ones & (rows.sides == 1),
        "equality": is_equality,
        "knapsack": positive,
        "covering": negative,
    }
    order = list(KINDS)
    kinds = np.full(len(model.rows), order.index("idle"))  # a row with no limit has no binary row
    kinds[sources] = np.select(list(tests.values()), list(map(order.index, tests)), order.index("inequality"))
    return {kind: np.flatnonzero(kinds == place).tolist() for place, kind in enumerate(order)}


def summary(model: Model) -> str:
    """How many rows there are of each kind, as in "24 one-hot groups, 1 knapsack"."""
    parts: list[str] = []
    rows, sources = model.in_integers
    for kind, numbers in rows_by_kind(model).items():
        if len(numbers) == 1 and kind in _COUNTING:
            side = int(rows.sides[np.searchsorted(sources, numbers[0])])
            parts.append(f"{_COUNTING[kind]} {-side if kind == 'at least' else side} at 1")
        elif numbers:
            name = KINDS[kind][len(numbers) > 1]
            parts.append(f"{len(numbers):,} {name if parts else name.removeprefix('other ')}")
    return ", ".join(parts)


def formula(row: Range, names: Sequence[str], spins: bool = False) -> str:
    """The row as in "2 a + b ≤ 2". `names` are the variables'; one that is a number gets an x in front."""
    row = in_spins(row) if spins else row
    terms = []
    for variable, coefficient in row.coefficients.items():
        name = f"x{names[variable]}" if names[variable].isdecimal() else names[variable]
        factor = "" if abs(coefficient) == 1 else f"{_number(max(coefficient, -coefficient))} "
        terms.append(f"{'+' if coefficient > 0 else '−'} {factor}{name}")
    if len(terms) > MOST_TERMS_SHOWN:
        terms[MOST_TERMS_SHOWN - 2 : -1] = ["+ …"]
    left = " ".join(terms).removeprefix("+ ") or "0"
    if row.upper is None:
        return left if row.lower is None else f"{left} ≥ {_number(row.lower)}"
    if row.lower is None or row.lower == row.upper:
        return f"{left} {'≤' if row.lower is None else '='} {_number(row.upper)}"
    return f"{_number(row.lower)} ≤ {left} ≤ {_number(row.upper)}"


def in_spins(row: Range) -> Range:
    """A row on bits as one on spins, a'x = (a's + the sum of a) / 2. It is doubled if that keeps it whole."""
    values = row.coefficients.values()
    factor = (
        1
        if all(value.denominator == 1 for value in values) and any(v % 2 for v in values)
        else Fraction(1, 2)
    )
    lower, upper = (
        None if end is None else (2 * end - sum(values)) * factor for end in (row.lower, row.upper)
    )
    return Range(
        {variable: value * factor for variable, value in row.coefficients.items()}, lower, upper, row.name
    )


def title(model: Model, number: int, names: Sequence[str], spins: bool) -> str:
    """The row by its name, or else its number from 1, with its formula."""
    name = name_of(model, number)[:60]
    return f"constraint {name if name.isdecimal() else repr(name)} ({statement(model, number, names, spins)})"


def statement(model: Model, number: int, names: Sequence[str], spins: bool) -> str:
    """The row's formula, and why no integers meet it if that is so."""
    row = model.rows[number]
    return formula(row, names, spins) + _parity(row, spins)


def name_of(model: Model, number: int) -> str:
    """The row's name, or else its number from 1."""
    return model.rows.names[number] or str(number + 1)


def _parity(row: Range, spins: bool) -> str:
    """A clause on why no integers meet an equality, or nothing if some do."""
    values = row.coefficients.values()
    if row.upper is None or row.lower != row.upper or not values or any(row.tolerance):
        return ""
    step = Fraction(math.gcd(*(v.numerator for v in values)), math.lcm(*(v.denominator for v in values)))
    if row.upper % step == 0:
        return ""
    if spins:
        return ", whose left side never has that value"
    return f", whose left side is always {'even' if step == 2 else f'a multiple of {_number(step)}'}"


def _number(value: Number) -> str:
    text = decimal_text(value)
    return text if len(text) <= 40 else f"{text[:20]}…"
