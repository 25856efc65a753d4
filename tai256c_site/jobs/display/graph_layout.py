"""Where to draw a graph's vertices. The same graph always gets the same places."""

from collections.abc import Iterator
from itertools import product

import igraph
import numpy as np

from solver.arrays import Array

MOST_COMPARED = 40  # vertices; a larger graph takes the first layout
MOST_SPACED, SPACING_ROUNDS = 200, 60  # in a larger graph the vertices are too small for a label anyway
SPACING = 0.62  # between two vertices, as a share of what they would have on a square grid
STARTS, SYMMETRIES = 12, 40
RADII = (1.0, 0.55)
CLEARANCE = 0.06  # of the drawing's width: an edge that passes nearer to a vertex seems to end there


def layout(size: int, edges: list[list[int]]) -> Array:
    """Rings that a symmetry turns, if they are clear, and otherwise Kamada and Kawai's springs."""
    graph, generator = igraph.Graph(size, edges), np.random.default_rng(0)

    def springs(start: list[list[float]]) -> Array:
        return _spaced(np.array(graph.layout_kamada_kawai(seed=start).coords))

    first = springs(graph.layout_circle().coords)
    if size > MOST_COMPARED or not edges:
        return first
    steps, ends = np.array(graph.distances(), dtype=float), np.array(edges)
    if clear := [places for places in _rings(graph, generator) if not _overlaps(places, ends)]:
        return min(clear, key=lambda places: np.linalg.norm(np.diff(places[ends], axis=1), axis=2).sum())
    layouts = [first, *map(springs, generator.normal(size=(STARTS, size, 2)).tolist())]
    return min(layouts, key=lambda places: (_overlaps(places, ends), _stress(places, steps)))


def _spaced(places: Array) -> Array:
    """Push apart the vertices that are too close for their labels, as springs leave them in a dense part."""
    if not 1 < len(places) <= MOST_SPACED:
        return places
    for _ in range(SPACING_ROUNDS):
        offsets = places[:, None] - places
        distances = np.maximum(np.linalg.norm(offsets, axis=2), 1e-9)
        wanted = SPACING * np.ptp(places, axis=0).max() / np.sqrt(len(places))
        places = places + (offsets * (np.maximum(wanted - distances, 0) / distances / 3)[..., None]).sum(
            axis=1
        )
    return places


def _rings(graph: igraph.Graph, generator: np.random.Generator) -> Iterator[Array]:
    """For symmetries with one or two equal cycles: each on a circle, around any fixed vertex."""
    moves, symmetry = np.array(graph.automorphism_group()), np.arange(graph.vcount())
    for _ in range(SYMMETRIES if len(moves) else 0):
        for move in generator.choice(moves, generator.integers(3, 7)):
            symmetry = symmetry[move]
        cycles = _cycles(symmetry)
        length = len(cycles[0]) if cycles else 0
        covering = length * len(cycles) >= len(symmetry) - 1 and all(len(c) == length for c in cycles)
        if not (covering and length >= 3 and len(cycles) <= len(RADII)):
            continue
        for order, half_steps in product((1, -1), range(2 * length if len(cycles) > 1 else 1)):
            places = np.zeros((len(symmetry), 2))
            for ring, cycle in enumerate(cycles[::order]):
                angles = 2 * np.pi * (np.arange(length) + ring * half_steps / 2) / length
                places[cycle] = RADII[ring] * np.column_stack([np.sin(angles), np.cos(angles)])
            yield places


def _cycles(permutation: Array) -> list[list[int]]:
    """Those of two or more vertices."""
    cycles, seen = [], set()
    for vertex in range(len(permutation)):
        cycle = []
        while vertex not in seen:
            seen.add(vertex)
            cycle.append(vertex)
            vertex = int(permutation[vertex])
        cycles.append(cycle)
    return [cycle for cycle in cycles if len(cycle) > 1]


def _overlaps(places: Array, ends: Array) -> int:
    """How often an edge runs through a vertex that is not one of its ends."""
    starts, spans = places[ends[:, 0]], places[ends[:, 1]] - places[ends[:, 0]]
    offsets = places[:, None] - starts
    along = ((offsets * spans).sum(axis=2) / np.maximum((spans**2).sum(axis=1), 1e-12)).clip(0, 1)
    distances = np.linalg.norm(offsets - along[..., None] * spans, axis=2)
    return int((distances < CLEARANCE * np.ptp(places, axis=0).max()).sum()) - 2 * len(ends)


def _stress(places: Array, steps: Array) -> float:
    """How far the distances on the page are from being in proportion to those in the graph."""
    joined = np.isfinite(steps) & (steps > 0)
    ratios = np.linalg.norm(places[:, None] - places, axis=2)[joined] / steps[joined]
    return float(ratios.std() / ratios.mean())
