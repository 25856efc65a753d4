"""The symmetries of a QAP: permutations of its classes and of its places that keep both tables."""

from functools import partial

import numpy as np

from solver.arrays import Array
from solver.model.constraints import Constraints
from solver.model.objective import Product
from solver.symmetry.automorphisms import Found, canonical_in_graph, numbered, variable_type


def table_symmetries(tables: Product, marks: Array, constraints: Constraints) -> Found:
    """Those that also keep the variables' marks, and the rows that fix a variable.

    A QAP's other rows are its assignment rows and limits on the number of ones, which all of these keep.
    """
    import igraph

    size, (classes, places) = tables.size, tables.split(np.arange(tables.size))
    own = numbered(zip(marks.tolist(), tables.linear.ravel().tolist(), _fixings(constraints), strict=True))
    flows, distances = (
        numbered(table.flat).reshape(table.shape) for table in (tables.flows, tables.distances)
    )
    by_class = own.reshape(tables.linear.shape)
    if _are_all_unlike(flows, by_class) and _are_all_unlike(distances, by_class.T):
        return Found(np.empty((0, size), dtype=variable_type(size)), 1, lambda _: np.arange(size))

    # The variables come first, each joined to its class and place. Those have a vertex for each direction.
    keys, edges = [(0, mark) for mark in own.tolist()], list[Array]()
    sides = (flows, classes, tables.counts.tolist()), (distances, places, [0] * len(distances))
    for table, owners, counts in sides:
        sources, kind = len(keys) + np.arange(len(table)), len(keys)
        keys += [(kind, count) for count in counts] + [(kind + 1, 0)] * len(table)
        starts, ends = np.nonzero(table != np.bincount(table.ravel()).argmax())
        entries, sinks = len(keys) + np.arange(len(starts)), sources + len(table)
        keys += [(kind + 2, value) for value in table[starts, ends].tolist()]
        joined = (
            (np.arange(size), sources[owners]),
            (sources, sinks),
            (sources[starts], entries),
            (entries, sinks[ends]),
        )
        edges += map(np.column_stack, joined)
    graph, colouring = igraph.Graph(n=len(keys), edges=np.concatenate(edges)), numbered(keys).tolist()
    found = [images[:size] for images in graph.automorphism_group(color=colouring)]
    return Found(
        np.array(found, dtype=variable_type(size)).reshape(-1, size),
        graph.count_automorphisms(color=colouring),
        partial(canonical_in_graph, graph, colouring),
    )


def _fixings(constraints: Constraints) -> list[frozenset[tuple[object, ...]]]:
    """For each variable, the rows that have it alone."""
    fixings = [frozenset[tuple[object, ...]]()] * constraints.size
    for (variable,), *rest in constraints.take(np.flatnonzero(constraints.lengths == 1)).rows:
        fixings[variable] |= {tuple(rest)}
    return fixings


def _are_all_unlike(table: Array, own: Array) -> bool:
    sorted_rows = np.hstack([np.sort(part, axis=1) for part in (table, table.T, own)])
    return len(np.unique(sorted_rows, axis=0)) == len(table)
