"""Solve a sparse node where no row can bind, by the verifier's dynamic programming, in a good order."""

from contextlib import suppress

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.csgraph import connected_components

from solver.arrays import Array
from solver.model.subproblem import Subproblem
from solver.proof.verifier.elimination import Elimination
from solver.proof.verifier.reading import Poll, Refused

SPARSE_FROM = 100  # variables; a smaller problem is bounded in a moment anyway
WIDEST = 28  # variables in a scope; a larger table is beyond the verifier's limit
MOST_CHOICES = 2**31  # bits that are kept at a time, to trace a solution back


def elimination_order(root: Subproblem, least_size: int = 0) -> Array | None:
    """The cheaper of two orders of the free variables, or None if neither is within the verifier's limits.

    It is None too for fewer than `least_size` variables.
    """
    graph = root.matrix != 0
    np.fill_diagonal(graph, False)
    if len(graph) < max(least_size, 1) or graph.sum() > 2 * WIDEST * len(graph):
        return None
    plans = []
    for order in (_by_least_degree(graph), _by_sweep(graph)):
        with suppress(Refused):
            plans.append((sum(Elimination(root.exact_matrix[np.ix_(order, order)]).entries), order))
    return root.free[min(plans)[1]] if plans else None


def _by_least_degree(graph: Array) -> list[int]:
    """Always the variable with the smallest scope. That suits graphs that are close to trees."""
    graph, degrees, order = graph.copy(), graph.sum(axis=1).astype(float), []
    while degrees.min() <= WIDEST:
        order.append(variable := int(degrees.argmin()))
        scope = np.flatnonzero(graph[variable])
        graph[np.ix_(scope, scope)] = True
        graph[scope, scope] = graph[scope, variable] = False
        degrees[scope], degrees[variable] = graph[scope].sum(axis=1), np.inf
    return order + np.flatnonzero(np.isfinite(degrees)).tolist()


def _by_sweep(graph: Array) -> list[int]:
    """From one end of the graph to the other, along its Fiedler vector. That suits long, thin graphs.

    A variable is taken out of turn if that brings at most one new variable into the scopes, itself included.
    """
    count, components = connected_components(graph, directed=False)
    along = np.zeros(len(graph))
    for members in (np.flatnonzero(components == number) for number in range(count)):
        if len(members) > 2:
            part = graph[np.ix_(members, members)].astype(float)
            along[members] = eigh(np.diag(part.sum(axis=1)) - part, subset_by_index=[1, 1])[1][:, 0]
    turns = np.lexsort((along, components)).argsort().astype(float)
    closed = graph | np.eye(len(graph), dtype=bool)
    unreached, is_reached, order = closed.sum(axis=1), np.zeros(len(graph), dtype=bool), []
    for _ in graph:
        order.append(variable := int(np.argmin(turns - len(graph) * (unreached <= 1))))
        new = closed[variable] & ~is_reached
        turns[variable], unreached, is_reached = np.inf, unreached - closed[new].sum(axis=0), is_reached | new
    return order


class NodeElimination:
    """A node's free variables in the problem's `order`. Raises `Refused` if that is beyond the limits.

    `poll` is called before each step, and may raise to stop it.
    """

    def __init__(self, subproblem: Subproblem, order: Array, poll: Poll) -> None:
        self.subproblem, self.poll = subproblem, poll
        self.order = order[np.isin(order, subproblem.free)]
        places = np.searchsorted(subproblem.free, self.order)
        self.plan = Elimination(subproblem.exact_matrix[np.ix_(places, places)])

    def least_cost(self) -> int:
        return self.subproblem.constant + sum(map(int, self._advanced({}, range(len(self.order))).values()))

    def best_solution(self) -> tuple[int, ...]:
        y = np.zeros(len(self.order), dtype=bool)
        self._trace_back({}, range(len(y)), y)
        return tuple(np.union1d(self.subproblem.ones, self.order[y]).tolist())

    def _advanced(self, tables: dict[int, Array], steps: range) -> dict[int, Array]:
        tables = dict(tables)
        for variable in steps:
            self._step(variable, tables)
        return tables

    def _step(self, variable: int, tables: dict[int, Array]) -> tuple[Array, Array]:
        self.poll()
        return self.plan.step(variable, tables)

    def _trace_back(self, tables: dict[int, Array], steps: range, y: Array) -> None:
        """Set y on `steps` to the best choice, given the tables before them and y after them.

        That needs each step's choices, the last first. If they are too many to keep, the later half is done
        first, and the tables of the earlier half are worked out twice.
        """
        if sum(self.plan.entries[steps.start : steps.stop]) > MOST_CHOICES:
            earlier, later = steps[: len(steps) // 2], steps[len(steps) // 2 :]
            self._trace_back(self._advanced(tables, earlier), later, y)
            self._trace_back(tables, earlier, y)
            return
        tables = dict(tables)
        choices = [np.packbits(np.greater(*self._step(variable, tables))) for variable in steps]
        for variable, bits in zip(reversed(steps), reversed(choices), strict=True):
            place = sum(int(y[other]) << bit for bit, other in enumerate(self.plan.scopes[variable][::-1]))
            y[variable] = bits[place // 8] >> (7 - place % 8) & 1
