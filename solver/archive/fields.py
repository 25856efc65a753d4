"""Read the fields of an archive's records. The type and the range of every value are checked."""

import math
import re
from collections.abc import Callable
from typing import Any, TypeVar

from solver.model.problem import Problem
from solver.proof.verifier.reading import Record

T = TypeVar("T")
LARGEST = 1e306  # a little above any problem's values
LARGEST_COUNT = 2**63 - 1


class Damaged(Exception):
    """Says what is wrong with a record. The reader adds where it stands."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Damaged(reason)


def field(record: Record, name: str, read: Callable[[Any], T]) -> T:
    require(name in record, f"it lacks the key {name!r}")
    try:
        return read(record[name])
    except Damaged as error:
        raise Damaged(f"{name!r} {error}") from None


def optional(read: Callable[[Any], T]) -> Callable[[Any], T | None]:
    return lambda given: None if given is None else read(given)


def each(read: Callable[[Any], T]) -> Callable[[Any], list[T]]:
    def read_all(given: Any) -> list[T]:
        require(type(given) is list, "must be a list")
        return [read(item) for item in given]

    return read_all


def switch(given: Any) -> bool:
    require(type(given) is bool, "must be true or false")
    return given


def count(given: Any, most: int = LARGEST_COUNT) -> int:
    require(type(given) is int and 0 <= given <= most, f"must be a whole number from 0 to {most:,}")
    return given


def number(given: Any) -> float:
    require(type(given) in (int, float) and abs(given) < LARGEST, "must be a finite number")
    return float(given)


def seconds(given: Any) -> float:
    require(0 <= number(given) < 1e12, "must be a time in seconds")
    return float(given)


def text(given: Any) -> str:
    require(type(given) is str, "must be text")
    return re.sub("[\\0\\ud800-\\udfff]", " ", given)  # databases refuse NUL and lone surrogates


def matching(pattern: str, what: str) -> Callable[[Any], str]:
    def read(given: Any) -> str:
        require(type(given) is str and re.fullmatch(pattern, given), f"must be {what}")
        return given

    return read


path = matching("[LR]*", "a path of the letters L and R")


def variables(problem: Problem, given: Any) -> tuple[int, ...]:
    """The file counts them from 1, and the solver from 0."""
    require(type(given) is list and set(map(type, given)) <= {int}, "must be a list of whole numbers")
    inside = not given or (min(given) >= 1 and max(given) <= problem.size)
    require(inside and len(set(given)) == len(given), f"must be distinct variables from 1 to {problem.size}")
    return tuple(variable - 1 for variable in given)


def cost(problem: Problem, given: Any) -> int:
    require(type(given) is int and abs(given) < 10**499, "must be a whole number")
    require(abs(problem.value(given)) < LARGEST, "is too large")
    return given


def finite(given: float) -> float | None:
    return float(given) if math.isfinite(given) and abs(given) < LARGEST else None
