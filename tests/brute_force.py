"""Small random problems, and their true answers by enumeration."""

from itertools import combinations, product

import numpy as np

from solver import Problem


def solutions(problem, ones=(), zeros=()):
    """Every feasible set of variables at 1, counted from 0."""
    free = [i for i in range(problem.size) if i not in ones and i not in zeros]
    counts = range(len(free) + 1) if problem.cardinality is None else [problem.cardinality - len(ones)]
    found = [(*ones, *chosen) for count in counts if count >= 0 for chosen in combinations(free, count)]
    return [x for x in found if not problem.constraints.broken(x)] if problem.constraints.has_rows else found


def least_cost(problem, ones=(), zeros=()):
    """None if there is no solution."""
    found = solutions(problem, tuple(ones), tuple(zeros))
    x = np.zeros((len(found), problem.size), dtype=problem.weights.dtype)
    for row, chosen in zip(x, found, strict=True):
        row[list(chosen)] = 1
    return int(((x @ problem.weights) * x).sum(axis=1).min()) if found else None


def optimum(problem):
    return problem.value(least_cost(problem))


def random_problem(seed, size=12, cardinality=5, sense="min"):
    return Problem(np.random.default_rng(seed).integers(-20, 21, (size, size)), cardinality, sense=sense)


def torus_problem(seed, rows=3, columns=4, cardinality=5):
    """Random weights that depend on the displacement alone, so every shift is a symmetry."""
    by_displacement = np.random.default_rng(seed).integers(-20, 21, (rows, columns))
    cells = list(product(range(rows), range(columns)))
    return Problem([[int(by_displacement[a - c, b - d]) for c, d in cells] for a, b in cells], cardinality)


def max_cut(adjacency):
    adjacency = np.asarray(adjacency)
    return Problem(np.diag(adjacency.sum(axis=1)) - adjacency, sense="max")
