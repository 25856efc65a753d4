"""The symmetries of a QAP: permutations of its classes and of its places that keep both tables."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Array
from solver.model.clones import clone_classes
from solver.model.constraints import Constraints
from solver.model.objective import Product
from solver.symmetry.automorphisms import Canonical, canonical_in_graph, numbered, variable_type
from solver.symmetry.clones import lifted, swaps


class _Side(NamedTuple):
    """The classes or the places.

    Entries of the `table` that are equal, and `kinds` that are, share a number.
    """

    table: Array
    kinds: Array

    def merged(self, groups: list[Array]) -> "_Side":
        """One for each group of clones. Its kind also tells how many they are, and what lies between them."""
        firsts = [group[0] for group in groups]
        kinds = ((self.kinds[group[0]], len(group), self.table[group[0], group[-1]]) for group in groups)
        return _Side(self.table[np.ix_(firsts, firsts)], numbered(kinds))

    def are_all_unlike(self, own: Array) -> bool:
        parts = (np.sort(part, axis=1) for part in (self.table, self.table.T, own))
        return len(np.unique(np.column_stack([self.kinds, *parts]), axis=0)) == len(self.table)


def table_symmetries(tables: Product, marks: Array, constraints: Constraints) -> tuple[Array, int]:
    """Generators and order of those that also keep the variables' marks, and the rows that fix a variable.

    A QAP's other rows are its assignment rows and limits on the number of ones, which all of these keep.
    Clones permute freely, so the search for the rest needs only one of each.
    """
    own, sides = _coloured(tables, marks, constraints)
    moves, order = list[tuple[Array, Array]](), 1
    if not (sides[0].are_all_unlike(own) and sides[1].are_all_unlike(own.T)):
        groups = [
            list(map(np.array, clone_classes(side.table, np.c_[side.kinds, rows])))
            for side, rows in zip(sides, (own, own.T), strict=True)
        ]
        moves, order = _between_groups(own, sides, groups)
        order *= math.prod(math.factorial(len(group)) for side in groups for group in side)
        classes, places = map(np.arange, own.shape)
        moves += [(swap, places) for swap in swaps(groups[0], len(classes))]
        moves += [(classes, swap) for swap in swaps(groups[1], len(places))]
    generators: Array = np.empty((len(moves), tables.size), dtype=variable_type(tables.size))
    for generator, (classes, places) in zip(generators, moves, strict=True):
        generator[:] = np.add.outer(classes.astype(int) * len(places), places).ravel()
    return generators, order


def table_canonical_form(tables: Product, constraints: Constraints) -> Canonical:
    """How to find the canonical image of a solution under the whole of that group."""
    return partial(canonical_in_graph, *_graph(*_coloured(tables, np.zeros(tables.size, int), constraints)))


def _coloured(tables: Product, marks: Array, constraints: Constraints) -> tuple[Array, list[_Side]]:
    """A number for all that is said of each variable alone, by class and place; and the two sides."""
    fixings = [frozenset[tuple[object, ...]]()] * tables.size
    for (variable,), *rest in constraints.take(np.flatnonzero(constraints.lengths == 1)).rows:
        fixings[variable] |= {tuple(rest)}
    own = numbered(zip(marks.tolist(), tables.linear.ravel().tolist(), fixings, strict=True))
    flows, distances = (
        numbered(table.ravel().tolist()).reshape(table.shape) for table in (tables.flows, tables.distances)
    )
    sides = [_Side(flows, tables.counts), _Side(distances, np.zeros(len(distances), dtype=int))]
    return own.reshape(tables.linear.shape), sides


def _between_groups(
    own: Array, sides: list[_Side], groups: list[list[Array]]
) -> tuple[list[tuple[Array, Array]], int]:
    """The symmetries that move whole groups of clones, as permutations of the classes and of the places."""
    kept = own[np.ix_(*([group[0] for group in side] for side in groups))]
    graph, colouring = _graph(kept, [side.merged(found) for side, found in zip(sides, groups, strict=True)])
    images = np.array([found[: kept.size] for found in graph.automorphism_group(color=colouring)], dtype=int)
    classes, places = np.divmod(images.reshape(-1, *kept.shape), kept.shape[1])
    moves = lifted(classes[:, :, 0], groups[0], len(own)), lifted(places[:, 0], groups[1], len(own.T))
    return list(zip(*moves, strict=True)), graph.count_automorphisms(color=colouring)


def _graph(own: Array, sides: list[_Side]) -> tuple[Any, list[int]]:
    """A graph with these symmetries, and its vertices' colours. The variables are its first vertices.

    Each is joined to its class and its place. Those have a second vertex for what arrives, and each entry of
    a table lies on a path from the one to the other, unless it has the commonest value.
    """
    import igraph

    keys, edges, variables = [(0, mark) for mark in own.ravel().tolist()], list[Array](), np.arange(own.size)
    for (table, kinds), owners in zip(sides, np.divmod(variables, own.shape[1]), strict=True):
        part, sources = len(keys), len(keys) + np.arange(len(table))
        keys += [(part, kind) for kind in kinds.tolist()] + [(part + 1, 0)] * len(table)
        starts, ends = np.nonzero(table != np.bincount(table.ravel()).argmax())
        entries, sinks = len(keys) + np.arange(len(starts)), sources + len(table)
        keys += [(part + 2, value) for value in table[starts, ends].tolist()]
        paths = (
            (variables, sources[owners]),
            (sources, sinks),
            (sources[starts], entries),
            (entries, sinks[ends]),
        )
        edges += map(np.column_stack, paths)
    return igraph.Graph(n=len(keys), edges=np.concatenate(edges)), numbered(keys).tolist()
