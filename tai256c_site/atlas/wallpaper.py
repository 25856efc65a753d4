"""The symmetry that a pattern keeps on a square torus, and its name among the wallpaper groups.

A symmetry of the torus is p -> Ap + t, for a shift t and one of the square's eight matrices A.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array

QUARTER_TURN = np.array([[0, -1], [1, 0]])
TURNS = [np.linalg.matrix_power(QUARTER_TURN, quarters) for quarters in range(4)]
REFLECTIONS = [turn @ np.diag([1, -1]) for turn in TURNS]

# By the number of turns that are kept, and the kinds of the reflections that are.
NAMES = {
    (1, ""): "p1",
    (1, "m"): "pm",
    (1, "g"): "pg",
    (1, "c"): "cm",
    (2, ""): "p2",
    (2, "mm"): "pmm",
    (2, "gm"): "pmg",
    (2, "gg"): "pgg",
    (2, "cc"): "cmm",
    (4, ""): "p4",
    (4, "ccmm"): "p4m",
    (4, "ccgg"): "p4g",
}
WORDS = {
    "p1": "no turn or reflection",
    "pm": "parallel mirrors",
    "pg": "glide reflections",
    "cm": "parallel mirrors, with glides between them",
    "p2": "half turns",
    "pmm": "crossed mirrors",
    "pmg": "half turns, and mirrors across glides",
    "pgg": "half turns and crossed glides",
    "cmm": "crossed mirrors, with glides between them",
    "p4": "quarter turns",
    "p4m": "quarter turns on mirrors",
    "p4g": "quarter turns between mirrors",
}


@dataclass(frozen=True)
class KeptGroup:
    """The group that keeps a pattern. `shifts` counts its pure shifts, the identity among them."""

    order: int
    shifts: int
    name: str

    @property
    def words(self) -> str:
        return WORDS[self.name]


def kept_group(side: int, dark: Iterable[int]) -> KeptGroup:
    """Find the group that keeps the dark cells. They count from 0, row by row, and there must be one."""
    points = np.stack(np.divmod(np.fromiter(dark, dtype=np.int64), side), axis=1)
    turns = [shifts for turn in TURNS if len(shifts := _shifts(side, points, turn))]
    lattice = turns[0]
    kinds = [
        _kind(side, reflection, shifts, lattice)
        for reflection in REFLECTIONS
        if len(shifts := _shifts(side, points, reflection))
    ]
    name = NAMES[len(turns), "".join(sorted(kinds))]
    return KeptGroup((len(turns) + len(kinds)) * len(lattice), len(lattice), name)


def _shifts(side: int, points: Array, matrix: Array) -> Array:
    """Every t for which p -> Ap + t keeps the pattern. It must take the first point to some point."""
    board = np.zeros((side, side), dtype=bool)
    board[points[:, 0], points[:, 1]] = True
    images = points @ matrix.T
    candidates = (points - images[0]) % side
    moved = (images + candidates[:, None]) % side
    return candidates[board[moved[..., 0], moved[..., 1]].all(axis=1)]


def _kind(side: int, reflection: Array, shifts: Array, lattice: Array) -> str:
    """Classify a reflection: "m" for only mirrors, "g" for only glides, "c" if they alternate."""

    def doubled_slides(vectors: Array) -> Array:
        """Twice the part along the axis, of each vector and of its copies on the neighbouring tiles."""
        tiles = side * np.array([(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1)])
        copies = (vectors[:, None] + tiles).reshape(-1, 2)
        return copies + copies @ reflection.T

    # Mirrors and glides alternate just if a shift of the lattice slides by what is no shift of it.
    doubled_lattice = set(map(tuple, (2 * lattice).tolist()))
    if not doubled_lattice.issuperset(map(tuple, (doubled_slides(lattice) % (2 * side)).tolist())):
        return "c"
    return "g" if doubled_slides(shifts).any(axis=1).all() else "m"
