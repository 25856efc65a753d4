"""Instances by name, and what others have published about them. No search rests on any of the latter."""

import re
from dataclasses import dataclass
from typing import Any, TypedDict

from solver.errors import InputError
from solver.instances.grey import check_shape, grey_qap
from solver.model.clones import encoded
from solver.model.problem import Problem
from solver.model.qap import Qap, Table


@dataclass(frozen=True)
class Entry:
    """`best` is QAPLIB's best known pattern, with bit i set if cell i is dark."""

    shape: tuple[int, int, int]
    best: int
    published: tuple[tuple[int, str], ...] = ()


class PublishedBound(TypedDict):
    value: int
    label: str


ENTRIES = {
    "tai64c": Entry((8, 8, 13), 0x45108420094015),
    "tai256c": Entry(
        (16, 16, 92),
        0x5229894454AA291144AA2A4591284A95244252A9891454A22255952848852552,
        (
            (44_095_032, "before the paper"),
            (44_150_000, "the paper"),
            (44_200_000, "the revised paper"),
            (44_445_735, "QUADI, as reported"),
        ),
    ),
}
_GREY = re.compile(r"grey:([0-9]{1,9})x([0-9]{1,9}):([0-9]{1,9})")


def is_name(text: str) -> bool:
    """Tell whether the text is meant as a name, and not as a file."""
    return (text := text.strip().lower()) in ENTRIES or text.startswith("grey:")


def shape(name: str) -> tuple[int, int, int]:
    """Return the rows, columns and dark cells of tai256c, tai64c or grey:ROWSxCOLS:M, checked."""
    text = name.strip().lower()
    if text in ENTRIES:
        rows, columns, dark = ENTRIES[text].shape
    elif match := _GREY.fullmatch(text):
        rows, columns, dark = map(int, match.groups())
    else:
        shown = name if len(name) <= 60 else name[:60] + "..."
        raise InputError(
            f"there is no instance {shown!r}; give tai256c, tai64c or grey:ROWSxCOLS:M, as in grey:8x8:13"
        )
    check_shape(rows, columns, dark)
    return rows, columns, dark


def named(name: str, place: Any = None, forbid: Any = None) -> Problem:
    """Make the instance of that name, through the conversion from a QAP. It never opens a file."""
    rows, columns, dark = shape(name)
    flows, distances = grey_qap(rows, columns, dark)
    qap = Qap(Table(flows), Table(distances)).restricted(place, forbid)
    return encoded(qap, name=name.strip().lower(), grid=(rows, columns))


def best_known_solution(problem: Problem) -> tuple[int, ...] | None:
    """Return the variables at 1 of QAPLIB's best known solution, from 0."""
    entry = _entry(problem)
    if entry is None:
        return None
    return tuple(cell for cell in range(problem.size) if entry.best >> cell & 1)


def best_known_value(problem: Problem) -> int | None:
    ones = best_known_solution(problem)
    return None if ones is None else int(problem.value(problem.cost(ones)))


def published_bounds(problem: Problem) -> list[PublishedBound]:
    """List the lower bounds that others have published, the weakest first."""
    entry = _entry(problem)
    return [{"value": value, "label": label} for value, label in (entry.published if entry else ())]


def _entry(problem: Problem) -> Entry | None:
    """Find the entry by the problem's data, so that QAPLIB's own file is known whatever it is called."""
    for name, entry in ENTRIES.items():
        rows, columns, dark = entry.shape
        if (problem.size, problem.cardinality) == (rows * columns, dark) and problem.same_as(named(name)):
            return entry
    return None
