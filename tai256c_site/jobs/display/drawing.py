"""What a page needs to draw a problem's variables: their names, and their grid, graph or table."""

from functools import lru_cache
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.model.problem import Problem
from tai256c_site import offload
from tai256c_site.jobs.display.table_layout import table_of
from tai256c_site.jobs.models import StoredProblem
from tai256c_site.jobs.models.problem import problem_of

MOST_VARIABLES_HERE = 300  # a larger problem can take seconds, and so is handled outside the web process
MOST_EDGES = 20_000  # more are a blot, and slow to draw


def drawing_of(stored: StoredProblem) -> dict[str, Any]:
    """The drawing's data, as `drawProblem` in static/js/figures/problem.js takes it."""
    large = stored.size > MOST_VARIABLES_HERE
    return offload.heavy.cached(_drawing, stored.digest) if large else _drawing(stored.digest)


@lru_cache(maxsize=32)
def _drawing(digest: str) -> dict[str, Any]:
    problem = problem_of(digest)
    drawing: dict[str, Any] = {
        "size": problem.size,
        "grid": problem.grid,
        "names": problem.labels and problem.names,
        "spins": problem.spins,
    }
    if table := table_of(problem):
        drawing["table"] = table
    elif not problem.grid and (graph := _graph(problem)) and len(graph[1]) <= MOST_EDGES:
        from tai256c_site.jobs.display.graph_layout import layout

        emphasis, edges = graph
        drawing |= {
            "emphasis": emphasis,
            "edges": [(i + 1, j + 1, sign) for i, j, sign in edges.tolist()],
            "places": layout(problem.size, edges[:, :2].tolist()).round(3).tolist(),
        }
    return drawing


def _graph(problem: Problem) -> tuple[str, Array] | None:
    """What is sought in the problem's graph, and a row of (i, j, the weight's sign) for each edge."""
    if problem.origin.format in ("independent", "clique"):
        rows, signs = problem.constraints, np.zeros_like(problem.weights, dtype=np.int8)
        conflicts = (rows.lengths == 2) & ~rows.is_equality & (np.array(rows.names) == "")
        signs[rows.variables[rows.starts[:-1][conflicts]], rows.variables[rows.starts[1:][conflicts] - 1]] = 1
        emphasis, signs = (
            ("cluster", 1 - signs) if problem.origin.format == "clique" else ("independent", signs)
        )
    elif kind := problem.graph or _implied_graph(problem):
        # As a cost, an edge of a cut has a positive weight, and one of a cluster a negative one.
        signs = (problem.weights > 0).astype(np.int8) - (problem.weights < 0)
        emphasis, signs = ("cut", signs) if kind == "maxcut" else ("cluster", -signs)
    else:
        return None
    pairs = np.argwhere(np.triu(signs, 1))
    return emphasis, np.column_stack([pairs, signs[tuple(pairs.T)]])


def _implied_graph(problem: Problem) -> str | None:
    """The kind of graph problem that the matrix amounts to, where its file did not say that it is one."""
    weights = problem.weights
    if problem.sense != "max" or problem.constant or problem.grid or not np.triu(weights, 1).any():
        return None
    if not weights.sum(axis=1).any():
        return "maxcut"
    counts_edges = not weights.diagonal().any() and weights.min() == -1 and weights.max() == 0
    return "kcluster" if counts_edges and problem.cardinality is not None else None
