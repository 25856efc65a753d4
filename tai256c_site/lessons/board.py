"""What a lesson is played on: a torus or a small graph, and the number of dark cells."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NotRequired, TypedDict

from solver.errors import InputError
from solver.search.options import whole_number

SMALLEST_SIDE, FEWEST_DARK = 3, 3
FEWEST_VERTICES, MOST_VERTICES = 5, 10
GRAPHS = {"petersen": "Petersen’s graph", "cube": "the cube", "cycle": "a cycle", "own": "your own graph"}

Edges = tuple[tuple[int, int], ...]


class BoardDrawing(TypedDict):
    """A torus has a `grid`, and a graph `places` and `edges`."""

    name: str
    size: int
    m: int
    grid: NotRequired[list[int]]
    places: NotRequired[list[list[float]]]
    edges: NotRequired[list[list[int]]]


@dataclass(frozen=True)
class Torus:
    rows: int
    columns: int
    m: int

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def grid(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def instance(self) -> str:
        return f"grey:{self.rows}x{self.columns}:{self.m}"

    @property
    def name(self) -> str:
        return f"the {self.rows} × {self.columns} torus with {self.m} dark cells"

    def drawing(self) -> BoardDrawing:
        return {"name": self.name, "size": self.size, "m": self.m, "grid": [self.rows, self.columns]}


@dataclass(frozen=True)
class Graph:
    """A graph as a board. Its cells are its vertices, counted from 0."""

    kind: str
    size: int
    edges: Edges
    m: int
    grid = None

    @property
    def name(self) -> str:
        return f"{GRAPHS[self.kind]} with {self.m} of {self.size} cells dark"

    def drawing(self) -> BoardDrawing:
        """Describe the board for the page. `places` lie in the square from -1 to 1, with y downwards."""
        if self.kind == "petersen":
            places = _ring(5, 1) + _ring(5, 0.5)
        elif self.kind == "cube":
            places = _ring(4, 1.3, -1 / 8) + _ring(4, 0.55, -1 / 8)
        else:
            places = _ring(self.size, 1)
        edges = [[a + 1, b + 1] for a, b in self.edges]
        return {"name": self.name, "size": self.size, "m": self.m, "places": places, "edges": edges}


Board = Torus | Graph


def read_torus(fields: Mapping[str, str], largest_side: int) -> Torus:
    rows, columns = (whole_number(fields.get(side, ""), f"the {side}", 0) for side in ("rows", "columns"))
    if not all(SMALLEST_SIDE <= side <= largest_side for side in (rows, columns)):
        raise InputError(
            f"in this lesson the torus has {SMALLEST_SIDE} to {largest_side} rows and columns, "
            "so that it answers at once; a job takes any size"
        )
    most = rows * columns // 2
    if not FEWEST_DARK <= (m := whole_number(fields.get("m", ""), "m", 0)) <= most:
        raise InputError(
            f"on this torus m runs from {FEWEST_DARK} to {most}; beyond half, dark and light swap roles"
        )
    return Torus(rows, columns, m)


def read_graph(fields: Mapping[str, str]) -> Graph:
    """Read a board from `graph` and `m`. A cycle needs `vertices` too, and an own graph also `edges`."""
    if (kind := fields["graph"]) not in GRAPHS:
        raise InputError(f"the graph must be {' or '.join(GRAPHS)}, not {kind[:20]!r}")
    if kind == "petersen":
        size, edges = 10, _cycle(5) + _cycle(5, first=5, stride=2) + [(i, i + 5) for i in range(5)]
    elif kind == "cube":
        size, edges = 8, _cycle(4) + _cycle(4, first=4) + [(i, i + 4) for i in range(4)]
    else:
        size = whole_number(fields.get("vertices", ""), "the number of vertices", 0)
        if not FEWEST_VERTICES <= size <= MOST_VERTICES:
            raise InputError(f"a graph has {FEWEST_VERTICES} to {MOST_VERTICES} vertices here, not {size}")
        edges = _cycle(size) if kind == "cycle" else _read_edges(fields.get("edges", ""), size)
    if not FEWEST_DARK <= (m := whole_number(fields.get("m", ""), "m", 0)) <= size - 2:
        raise InputError(f"on this graph m runs from {FEWEST_DARK} to {size - 2}")
    return Graph(kind, size, tuple(sorted({(min(edge), max(edge)) for edge in edges})), m)


def _read_edges(text: str, size: int) -> list[tuple[int, int]]:
    edges = []
    for edge in filter(None, text.split(",")):
        ends = {int(end) for end in edge.split("-")} if re.fullmatch(r"\d{1,2}-\d{1,2}", edge) else set()
        if len(ends) != 2 or not 1 <= min(ends) < max(ends) <= size:
            raise InputError(f"an edge joins two vertices from 1 to {size}, as in 1-2, not {edge[:20]!r}")
        edges.append((min(ends) - 1, max(ends) - 1))
    if not edges:
        raise InputError("the graph needs an edge; without one every pattern costs nothing")
    return edges


def _cycle(length: int, first: int = 0, stride: int = 1) -> list[tuple[int, int]]:
    return [(first + i, first + (i + stride) % length) for i in range(length)]


def _ring(count: int, radius: float, start: float = 0) -> list[list[float]]:
    """Place points on a circle, clockwise from `start` turns past the top."""
    angles = (2 * math.pi * (start + i / count) for i in range(count))
    return [[round(radius * math.sin(angle), 3), round(-radius * math.cos(angle), 3)] for angle in angles]
