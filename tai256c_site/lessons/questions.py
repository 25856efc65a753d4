"""The kinds of question that a lesson asks, and how an answer to each is read and marked.

Whoever asks gives the right answer, `why` it is right, and a `fault` that explains any other answer.
Cells count from 0 here, and from 1 in all that a student sees or types.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TypedDict

from solver.errors import InputError
from solver.model.numbers import typed, variable_list


class Picture(TypedDict):
    """A board with dark, light and marked cells, counted from 1."""

    ones: list[int]
    zeros: list[int]
    marked: list[int]
    caption: str


class OptionJson(TypedDict):
    label: str
    picture: Picture | None


class QuestionJson(TypedDict):
    key: str
    kind: str
    prompt: str
    pictures: list[Picture]
    options: list[OptionJson]


class Marking(TypedDict):
    """What a student is told about an answer."""

    right: bool
    fault: str | None
    solution: str
    why: str


@dataclass(frozen=True)
class Option:
    """One choice of a question. `fault` explains why it is wrong; the right one has none."""

    label: str
    fault: str | None = None
    picture: Picture | None = None


@dataclass(frozen=True)
class Question:
    """A question about the board on screen.

    `fault` takes the student's text, and gives None if it is right. The last picture takes clicks. `solution`
    is one right answer. If there may be others, `candidates` holds them all, among wrong ones.
    """

    key: str
    kind: str
    prompt: str
    solution: str
    why: str
    fault: Callable[[str], str | None]
    pictures: Sequence[Picture] = ()
    options: Sequence[Option] = ()
    candidates: Sequence[str] = ()

    @property
    def solutions(self) -> list[str]:
        """Every right answer, for the lecturer's key."""
        return [answer for answer in self.candidates if self.fault(answer) is None] or [self.solution]

    def to_json(self) -> QuestionJson:
        """Describe the question for the page, without anything that gives the answer away."""
        return {
            "key": self.key,
            "kind": self.kind,
            "prompt": self.prompt,
            "pictures": list(self.pictures),
            "options": [{"label": option.label, "picture": option.picture} for option in self.options],
        }

    def mark(self, answer: str) -> Marking:
        if not answer.strip():
            raise InputError("give an answer first")
        fault = self.fault(answer)
        return {"right": fault is None, "fault": fault, "solution": self.solution, "why": self.why}


def picture(
    ones: Iterable[int] = (), zeros: Iterable[int] = (), marked: Iterable[int] = (), caption: str = ""
) -> Picture:
    dark, light, shown = ([int(cell) + 1 for cell in cells] for cells in (ones, zeros, marked))
    return {"ones": dark, "zeros": light, "marked": shown, "caption": caption}


def named(cells: Iterable[int]) -> str:
    """Name cells from 1, as in "cell 3" and "cells 1, 2 and 5"."""
    *others, last = (str(cell + 1) for cell in sorted(cells))
    return f"cells {', '.join(others)} and {last}" if others else f"cell {last}"


def number_question(
    key: str,
    prompt: str,
    right: float,
    why: str,
    fault: Callable[[float], str],
    within: float = 0,
    pictures: Sequence[Picture] = (),
) -> Question:
    def judge(answer: str) -> str | None:
        given = float(typed(answer, "the answer"))
        return None if abs(given - right) <= within else fault(given)

    return Question(key, "number", prompt, f"{right:,}", why, judge, pictures)


def choice_question(
    key: str, prompt: str, options: Sequence[Option], why: str, pictures: Sequence[Picture] = ()
) -> Question:
    faults = {option.label: option.fault for option in options}

    def judge(answer: str) -> str | None:
        if answer not in faults:
            raise InputError("the answer must be one of the choices")
        return faults[answer]

    solution = next(label for label, fault in faults.items() if fault is None)
    return Question(key, "choice", prompt, solution, why, judge, pictures, options, list(faults))


def cells_question(
    key: str,
    prompt: str,
    size: int,
    right: Sequence[Collection[int]],
    why: str,
    fault: Callable[[set[int]], str | None],
    pictures: Sequence[Picture],
) -> Question:
    """Ask for a set of cells. `right` lists the right sets, and `fault` judges any set."""

    def judge(answer: str) -> str | None:
        return fault(_cells(answer, size))

    listed = list(dict.fromkeys(", ".join(str(cell + 1) for cell in sorted(cells)) for cells in right))
    return Question(key, "cells", prompt, listed[0], why, judge, pictures, candidates=listed)


def cell_question(
    key: str,
    prompt: str,
    size: int,
    right: int,
    why: str,
    fault: Callable[[int], str | None],
    pictures: Sequence[Picture],
) -> Question:
    """Ask for one cell. `right` is a right one; there may be others, so `fault` judges every cell."""

    def judge(answer: str) -> str | None:
        if len(cells := _cells(answer, size)) != 1:
            raise InputError("choose exactly one cell")
        return fault(cells.pop())

    every = [str(cell + 1) for cell in range(size)]
    return Question(key, "cell", prompt, every[right], why, judge, pictures, candidates=every)


def _cells(text: str, size: int) -> set[int]:
    cells = variable_list(text)
    if outside := [cell for cell in cells if not 1 <= cell <= size]:
        raise InputError(f"there is no cell {outside[0]}; they run from 1 to {size}")
    return {cell - 1 for cell in cells}
