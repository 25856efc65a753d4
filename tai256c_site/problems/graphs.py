"""The graphs among the examples. Vertices count from 0, and have places within the unit circle."""

import cmath
import random
from dataclasses import dataclass
from itertools import combinations

Edge = tuple[int, int]


@dataclass(frozen=True)
class Graph:
    places: list[complex]
    edges: list[Edge]

    def edge_list(self) -> str:
        """As a `maxcut` or `kcluster` file."""
        lines = [f"{len(self.places)} {len(self.edges)}", *(f"{u + 1} {v + 1} 1" for u, v in self.edges)]
        return "\n".join(lines) + "\n"


def bars(heights: list[int]) -> Graph:
    """A bar chart: each height is an upright edge."""
    feet = [complex(1.7 * at / (len(heights) - 1) - 0.85, 0.8) for at in range(len(heights))]
    tops = [foot - 1.6j * height / max(heights) for foot, height in zip(feet, heights, strict=True)]
    return Graph(feet + tops, [(at, len(feet) + at) for at in range(len(feet))])


def petersen() -> Graph:
    """A pentagon, a pentagram inside it, and five spokes."""
    edges = [edge for u in range(5) for edge in ((u, (u + 1) % 5), (5 + u, 5 + (u + 2) % 5), (u, 5 + u))]
    return Graph(_circle(5) + [place / 2 for place in _circle(5)], edges)


def paley(prime: int) -> Graph:
    """Join two residues if they differ by a square. The prime must be 1 modulo 4."""
    squares = {residue * residue % prime for residue in range(prime)}
    return Graph(_circle(prime), [(u, v) for u, v in combinations(range(prime), 2) if v - u in squares])


def hypercube(dimension: int) -> Graph:
    """Join two numbers if they differ in one bit."""
    corners, bits = range(2**dimension), range(dimension)
    axes = _circle(2 * dimension + 2)
    places = [sum(axes[bit] * ((u >> bit & 1) - 0.5) for bit in bits) for u in corners]
    radius = max(map(abs, places))
    edges = [(u, u | 1 << bit) for u in corners for bit in bits if not u >> bit & 1]
    return Graph([place / radius for place in places], edges)


def torus(side: int) -> Graph:
    """A square grid whose opposite edges are joined, drawn as a ring of small cycles."""
    cells = [(row, column) for row in range(side) for column in range(side)]
    turns = _circle(side)
    places = [turns[row] * (0.72 - 0.28j * turns[column]) for row, column in cells]
    edges = [
        (row * side + column, (row + down) % side * side + (column + across) % side)
        for row, column in cells
        for down, across in ((0, 1), (1, 0))
    ]
    return Graph(places, edges)


def kings(side: int) -> Graph:
    """The squares of a chessboard whose opposite edges touch, joined if a king can move between them."""
    cells = [(row, column) for row in range(side) for column in range(side)]
    edges = [
        (row * side + column, (row + down) % side * side + (column + across) % side)
        for row, column in cells
        for down, across in ((0, 1), (1, -1), (1, 0), (1, 1))
    ]
    return Graph(_lattice(side, side), edges)


def floor(rows: int, columns: int) -> Graph:
    """A plain grid: rooms, joined where they share a wall."""
    size = rows * columns
    across = [(u, u + 1) for u in range(size) if (u + 1) % columns]
    return Graph(_lattice(rows, columns), across + [(u, u + columns) for u in range(size - columns)])


def coin_flips(size: int, chance: float, seed: int) -> Graph:
    """Make each pair an edge by chance. Of Python's random functions, only `random` is fixed for ever."""
    draw = random.Random(seed).random
    return Graph(_circle(size), [pair for pair in combinations(range(size), 2) if draw() < chance])


def scatter(size: int, seed: int) -> Graph:
    """Random points in a disc, without edges."""
    draw = random.Random(seed).random
    return Graph([cmath.rect(draw() ** 0.5, cmath.tau * draw()) for _ in range(size)], [])


def _lattice(rows: int, columns: int) -> list[complex]:
    middle, pitch = complex(columns - 1, rows - 1) / 2, 1.8 / (max(rows, columns) - 1)
    return [pitch * (complex(column, row) - middle) for row in range(rows) for column in range(columns)]


def _circle(count: int) -> list[complex]:
    """Evenly spaced, from the top of a picture."""
    return [cmath.rect(1, cmath.tau * (step / count - 0.25)) for step in range(count)]
