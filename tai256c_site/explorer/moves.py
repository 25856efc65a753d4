"""A symmetry as a move that can be named and shown: a turn or a mirror about a cell, and then a shift."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypedDict

import numpy as np

from solver.arrays import Array

# By where one step right and one step down go, as (across, down): the words, the angle of the turn,
# and the angle of the mirror's line, in degrees clockwise from the right. The plainest come first.
MOTIONS: dict[tuple[tuple[int, int], tuple[int, int]], tuple[str, int, int | None]] = {
    ((1, 0), (0, 1)): ("", 0, None),
    ((0, 1), (-1, 0)): ("a quarter turn clockwise about", 90, None),
    ((0, -1), (1, 0)): ("a quarter turn anticlockwise about", -90, None),
    ((-1, 0), (0, 1)): ("a mirror in the column of", 0, 90),
    ((1, 0), (0, -1)): ("a mirror in the row of", 0, 0),
    ((-1, 0), (0, -1)): ("a half turn about", 180, None),
    ((0, 1), (1, 0)): ("a mirror in the ↘ diagonal through", 0, 45),
    ((0, -1), (-1, 0)): ("a mirror in the ↗ diagonal through", 0, -45),
}
STILL = "leaving everything in place"
MOST_NAMED = 12  # variables in the words for an exchange


class Board(Protocol):
    """A problem, or a lesson's board. `grid` has the rows and columns of a torus."""

    @property
    def size(self) -> int: ...

    @property
    def grid(self) -> tuple[int, int] | None: ...


class Motion(TypedDict):
    """A turn or a mirror, in degrees, about the cell `pivot`, and then a `shift` across and down."""

    pivot: int
    turn: int
    mirror: int | None
    shift: list[int]


class MoveJson(TypedDict):
    images: list[int]
    words: str
    motion: Motion | None


@dataclass(frozen=True)
class Move:
    """A symmetry, with its words.

    Cell i goes to `images[i]`, counted from 0. A smaller `effort` is easier to follow.
    """

    images: tuple[int, ...]
    words: str
    effort: tuple[int, ...]
    motion: Motion | None = None

    def to_json(self) -> MoveJson:
        return {"images": [image + 1 for image in self.images], "words": self.words, "motion": self.motion}


def as_move(board: Board, symmetry: Array, anchors: Iterable[int] = (), names: Sequence[str] = ()) -> Move:
    """Put a symmetry into words.

    A turn or mirror is about one of the `anchors`, if no other cell makes the move simpler. Any other
    symmetry is told as an exchange of variables, by their `names` if there are any.
    """
    if board.grid and (move := _on_torus(*board.grid, symmetry.astype(int), list(anchors))):
        return move
    cycles, seen = [], set()
    for first in range(board.size):
        cycle, cell = [], first
        while cell not in seen:
            seen.add(cell)
            cycle.append(names[cell] if names else str(cell + 1))
            cell = int(symmetry[cell])
        if len(cycle) > 1:
            cycles.append(cycle)
    parts = ["\xa0↔\xa0".join(c) if len(c) == 2 else " → ".join([*c, c[0]]) for c in cycles]
    words = f"the exchange {', '.join(parts)}" if parts else STILL
    if (moved := sum(map(len, cycles))) > MOST_NAMED:
        words = f"an exchange of {moved:,} variables"
    return Move(tuple(symmetry.tolist()), words, (len(MOTIONS) + moved, -len(cycles)))


def plainest(board: Board, symmetries: Array, anchors: Iterable[int] = (), names: Sequence[str] = ()) -> Move:
    """Choose the move that is easiest to follow. There must be at least one symmetry."""
    if not board.grid:
        moved = (symmetries != np.arange(board.size)).sum(axis=1)
        symmetries = symmetries[moved == moved.min()][:50]
    anchors = list(anchors)
    return min(
        (as_move(board, symmetry, anchors, names) for symmetry in symmetries), key=lambda move: move.effort
    )


def _on_torus(rows: int, columns: int, images: Array, anchors: list[int]) -> Move | None:
    """Describe the symmetry as a rigid motion of the torus, or return None if it is none."""
    if min(rows, columns) < 3:  # a step forth and a step back are then the same
        return None
    sides = np.array([columns, rows])
    places = np.column_stack(np.divmod(np.arange(len(images)), columns)[::-1])

    def shortest(steps: Array) -> Array:
        return (steps + (sides - 1) // 2) % sides - (sides - 1) // 2

    right, down = (tuple(shortest(places[images[cell]] - places[images[0]])) for cell in (1, columns))
    rigid = ((places @ [right, down] + places[images[0]]) % sides == places[images]).all()
    if not rigid or (right, down) not in MOTIONS:
        return None
    words, turn, mirror = MOTIONS[right, down]
    shifts = shortest(places[images] - places)
    lengths = np.abs(shifts).sum(axis=1)
    from_centre = np.abs(2 * places - sides + 1).sum(axis=1)
    pivot = int(np.lexsort((from_centre, ~np.isin(np.arange(len(images)), anchors), lengths))[0])
    across, downwards = shifts[pivot].tolist()
    ways = [(across, "right", "left"), (downwards, "down", "up")]
    shift = " and ".join(f"{abs(by)} {forth if by > 0 else back}" for by, forth, back in ways if by)
    parts = [part for part in (words and f"{words} cell {pivot + 1}", shift and f"a shift {shift}") if part]
    motion: Motion = {"pivot": pivot + 1, "turn": turn, "mirror": mirror, "shift": [across, downwards]}
    effort = (len(parts), list(MOTIONS).index((right, down)), int(lengths[pivot]))
    return Move(tuple(images.tolist()), ", then ".join(parts) or STILL, effort, motion)
