"""What the readers of models share: variables by name, exact numbers, and the step to a Problem."""

import itertools
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal

import numpy as np

from solver.errors import InputError
from solver.formats.source import Source
from solver.formats.text.entries import Entries
from solver.formats.text.rows import shown
from solver.model.numbers import Number, exact, simplest
from solver.model.origin import Origin
from solver.model.problem import MAX_VARIABLES, Problem
from solver.model.stated import ONE, Constraint, Limit, Model, Term, Variable, binary_form, check_count

NUMBER = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
UNSUPPORTED = "is not supported; constraints must be linear, or conflicts x * y = 0"
_INFINITE = re.compile(r"([-+]?)(?:inf(?:inity)?|[1-9]\.?\d*e\+?30[1-8])", re.IGNORECASE)
_MOST_NAMES = 50 * MAX_VARIABLES  # fixed variables and helpers are not counted against the limit


def problem_of(source: Source, model: Model, origin: Origin) -> Problem:
    form = binary_form(model)
    source.notes += form.notes
    return source.problem(
        form.matrix,
        linear=form.linear,
        scale=form.scale,
        constant=form.constant * form.scale,
        sense=model.sense,
        cardinality=form.constraints.cardinality,
        constraints=form.constraints,
        labels=form.labels,
        origin=origin,
    )


@lru_cache(maxsize=4096)
def number(text: str) -> Number:
    return int(text) if len(text) < 19 and text.isdecimal() else simplest(exact(text, "a coefficient"))


def limit(text: str, side: Literal["lower", "upper"]) -> Limit:
    """A bound or a right-hand side. Only the word, or the largest double, is infinite: 1e20 is a number."""
    if not (infinite := _INFINITE.fullmatch(text)):
        return number(text)
    if (infinite[1] == "-") != (side == "lower"):
        raise InputError(f"{shown(text)} cannot be the {side} limit of anything")
    return None


def terms_by_matrix(entries: Entries, count: int) -> Iterator[tuple[list[Term], int]]:
    """For each of the matrices 0 to `count`, its terms, and the line of its first product or term, or 0."""
    entries = entries[np.argsort(entries.matrices, kind="stable")]
    starts = np.searchsorted(entries.matrices, np.arange(count + 2)).tolist()
    terms = list(zip(entries.rows.tolist(), entries.columns.tolist(), entries.values.tolist(), strict=True))
    is_product = (entries.columns != ONE) & (entries.columns != entries.rows)
    for start, end in itertools.pairwise(starts):
        yield (
            terms[start:end],
            int(entries.lines[start + is_product[start:end].argmax()]) if end > start else 0,
        )


class NamedModel(dict[str, int]):
    """Builds a `model` whose variables come into being when they are named. It maps names to indices."""

    def __init__(self) -> None:
        self.model = Model()
        self.bounded: dict[tuple[int, str], Limit] = {}

    def __missing__(self, name: str) -> int:
        if len(self) == _MOST_NAMES:
            raise InputError(f"the file names more variables than the limit of {MAX_VARIABLES:,}")
        self.model.variables.append(Variable(name))
        return self.setdefault(name, len(self))

    def variable(self, name: str) -> Variable:
        return self.model.variables[self[name]]

    def bound(self, name: str, side: Literal["lower", "upper"], value: Limit, line: int) -> None:
        """Solvers differ on which of two bounds holds, so a second must agree with the first."""
        if self.bounded.setdefault((self[name], side), value) != value:
            raise InputError(f"the variable {shown(name)} has two {side} bounds; keep one")
        setattr(self.variable(name), side, value)
        self.variable(name).line = line

    def add(self, constraint: Constraint) -> None:
        self.model.constraints.append(constraint)
        check_count(len(self.model.constraints))
