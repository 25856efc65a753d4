"""The variables of an encoded model as its owner declared them, for pages, reports and proof.zip."""

from collections.abc import Iterable
from typing import TypedDict

from solver.formats.solutions import value_text
from solver.model.encoding.steps import word
from solver.model.formulation import Variable
from solver.model.numbers import decimal_text, plain
from solver.model.problem import Problem


class OwnVariable(TypedDict):
    """`name` is its key in an `assignment`, and `label` what people read. An end is None if it is open."""

    name: str
    label: str
    kind: str
    lower: int | float | None
    upper: int | float | None
    words: str


def own_variables(problem: Problem) -> list[OwnVariable]:
    assert problem.encoding
    return [
        {
            "name": name,
            "label": word(name),
            "kind": variable.kind,
            "lower": None if variable.lower is None else plain(variable.lower),
            "upper": None if variable.upper is None else plain(variable.upper),
            "words": _range_words(variable),
        }
        for name, variable in zip(problem.own_names, problem.encoding.variables, strict=True)
    ]


def _range_words(variable: Variable) -> str:
    lower, upper = (None if end is None else decimal_text(end) for end in (variable.lower, variable.upper))
    if variable.is_fixed:
        return f"fixed at {lower}"
    if variable.kind in ("binary", "spin"):
        return f"{lower} or {upper}"
    if lower and upper:
        return f"{variable.kind}, from {lower} to {upper}"
    return f"{variable.kind}, " + (f"at least {lower}" if lower else f"at most {upper}" if upper else "free")


def equations(problem: Problem, ones: Iterable[int]) -> list[str]:
    """Each of the model's variables with its value in a solution, as in "a = 3"."""
    pairs = zip(problem.own_names, problem.assignment(ones).values(), strict=True)
    return [f"{word(name)} = {value_text(problem, value)}" for name, value in pairs]


def label_keys(problem: Problem) -> dict[str, tuple[str, ...] | None]:
    """The API's `labels`, which are the model's, and the `bit_labels` of an encoding."""
    return {
        "labels": problem.own_names if problem.own_labels else None,
        "bit_labels": problem.names if problem.encoding else None,
    }
