"""What a search has found: its best solution, and perhaps a list of classes. Variables count from 0."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

MOST_CLASSES = 100_000  # in a list


class SolutionClass(NamedTuple):
    """Solutions that symmetries map to one another. `ones` are the variables at 1 in the first of them.

    `images` counts them, and `node` is the path of a leaf that has met one, if any has.
    """

    cost: int
    ones: tuple[int, ...]
    images: int
    node: str | None = None


@dataclass(frozen=True)
class Solution:
    """A cost, and the variables at 1.

    In a search that lists, `classes` is the list so far, this one's first.
    """

    cost: int
    ones: tuple[int, ...]
    classes: tuple[SolutionClass, ...] = ()


def to_hex(ones: Iterable[int], size: int) -> str:
    """A solution in few characters: a hexadecimal number in which the first variable is the highest bit."""
    return f"{sum(1 << size - 1 - variable for variable in ones):x}"


def from_hex(text: str, size: int) -> tuple[int, ...]:
    return tuple(variable for variable, bit in enumerate(f"{int(text, 16):0{size}b}") if bit == "1")


def stored_classes(classes: Iterable[SolutionClass], size: int) -> list[list[Any]]:
    """The list as JSON."""
    return [[one.cost, to_hex(one.ones, size), one.images, one.node] for one in classes]


def read_classes(stored: Iterable[list[Any]], size: int) -> tuple[SolutionClass, ...]:
    return tuple(
        SolutionClass(cost, from_hex(bits, size), images, node) for cost, bits, images, node in stored
    )
