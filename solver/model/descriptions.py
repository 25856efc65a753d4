"""A problem's constraints in words, for errors, pages and reports."""

from collections.abc import Sequence

import numpy as np

from solver.model.constraints import Constraints, Row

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
    "equality": ("other equality", "other equalities"),
    "inequality": ("other inequality", "other inequalities"),
}


def kind_of(row: Row, size: int) -> str:
    """One of `KINDS`."""
    values, length = set(row.coefficients), len(row.variables)
    if length == size and values in ({1}, {-1}):
        return "cardinality" if row.is_equality else "at most" if values == {1} else "at least"
    if length == 1:
        return "fixed"
    if values == {1} and row.side == 1:
        return "one-hot" if row.is_equality else "conflict" if length == 2 else "at most one"
    if row.is_equality or not values:
        return "equality" if row.is_equality else "inequality"
    return "knapsack" if min(values) > 0 else "covering" if max(values) < 0 else "inequality"


def rows_by_kind(constraints: Constraints) -> dict[str, list[int]]:
    """The numbers of the rows of each of `KINDS`. Conflicts may be millions, so they are found at once."""
    is_pair = (constraints.lengths == 2) & (constraints.sums(constraints.coefficients == 1) == 2)
    is_conflict = is_pair & ~constraints.is_equality & (constraints.sides == 1) & (constraints.size > 2)
    numbers = {kind: list[int]() for kind in KINDS} | {"conflict": np.flatnonzero(is_conflict).tolist()}
    others = np.flatnonzero(~is_conflict)
    for number, row in zip(others.tolist(), constraints.take(others).rows, strict=True):
        numbers[kind_of(row, constraints.size)].append(number)
    return numbers


def summary(constraints: Constraints) -> str:
    """How many rows there are of each kind, as in "24 one-hot groups, 1 knapsack"."""
    numbers, parts = rows_by_kind(constraints), []
    counts = {kind: len(found) for kind, found in numbers.items()}
    for kind, names in KINDS.items():
        if counts[kind] == 1 and kind in ("cardinality", "at most", "at least"):
            side = constraints.row(numbers[kind][0]).side
            word = "exactly" if kind == "cardinality" else kind
            parts.append(f"{word} {-side if kind == 'at least' else side} at 1")
        elif counts[kind]:
            name = names[counts[kind] > 1]
            parts.append(f"{counts[kind]:,} {name if parts else name.removeprefix('other ')}")
    return ", ".join(parts)


def formula(row: Row, names: Sequence[str]) -> str:
    """The row as in "2 a + b ≤ 2". `names` are the variables'; one that is a number gets an x in front."""
    sign = -1 if row.coefficients and max(row.coefficients) < 0 else 1
    terms = []
    for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
        name = f"x{names[variable]}" if names[variable].isdecimal() else names[variable]
        factor = "" if abs(coefficient) == 1 else f"{abs(coefficient)} "
        terms.append(f"{'+' if sign * coefficient > 0 else '−'} {factor}{name}")
    if len(terms) > MOST_TERMS_SHOWN:
        terms[MOST_TERMS_SHOWN - 2 : -1] = ["+ …"]
    relation = "=" if row.is_equality else "≤" if sign == 1 else "≥"
    return f"{' '.join(terms).removeprefix('+ ') or 0} {relation} {sign * row.side}"


def title(constraints: Constraints, number: int, names: Sequence[str]) -> str:
    """The row by its name, or else its number from 1, with its formula."""
    name = constraints.names[number]
    shown = name[:60] if name.isdecimal() else repr(name[:60])
    return f"constraint {shown if name else number + 1} ({formula(constraints.row(number), names)})"
