"""A board as the solver sees it: its problem, its symmetries, and what patterns cost. Cells count from 0."""

import math
from collections.abc import Iterable
from functools import lru_cache

import igraph
import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.instances.catalogue import named
from solver.instances.grey import REPULSION
from solver.model.problem import Problem
from solver.model.solution import Solution
from solver.search.context import Context
from solver.search.options import Options
from solver.search.slices import run_slice
from solver.symmetry.group import Group, symmetry_group
from tai256c_site.lessons.board import Board, Torus


@lru_cache(maxsize=64)
def problem_on(board: Board) -> Problem:
    """Make the board's problem. On a graph, two cells are as far apart as the shortest path between them."""
    if isinstance(board, Torus):
        return named(board.instance)
    distances = np.array(igraph.Graph(board.size, board.edges).distances(), dtype=float)
    np.fill_diagonal(distances, math.inf)
    return Problem(np.rint(REPULSION / distances**2).astype(np.int64), board.m, name=board.name)


@lru_cache(maxsize=64)
def context_on(board: Board) -> Context:
    context = Context(problem_on(board), Options.of(enumeration=False))
    if context.whole_group.elements is None:
        raise InputError(
            f"this graph has {context.whole_group.order:,} symmetries, too many to go through one by one; "
            "add or remove a few edges"
        )
    return context


def group_on(board: Board, ones: Iterable[int] = (), zeros: Iterable[int] = ()) -> Group:
    """The symmetries that keep the given dark and light cells."""
    return symmetry_group(problem_on(board), ones, zeros, context_on(board).whole_group)


def symmetries(board: Board, ones: Iterable[int] = (), zeros: Iterable[int] = ()) -> Array:
    """List the symmetries of `group_on`, one in each row."""
    return group_on(board, ones, zeros).sample


def copies(board: Board, cells: Iterable[int]) -> int:
    """How many different patterns the symmetries make of this one."""
    return group_on(board).order // group_on(board, cells).order


def value(board: Board, cost: int) -> int:
    return int(problem_on(board).value(cost))


def price(board: Board, cells: Iterable[int]) -> int:
    """The value of any number of dark cells."""
    return value(board, problem_on(board).cost(cells))


def repulsion(board: Board) -> Array:
    """Return the matrix B of what each pair of cells costs, in values."""
    problem = problem_on(board)
    return problem.weights * int(problem.unit)


@lru_cache(maxsize=512)
def best_pattern(board: Board) -> Solution:
    context = Context(problem_on(board), Options.of(enumeration=False))
    best = run_slice(context, [context.root], seconds=math.inf, descend=True).best
    assert best is not None
    return best


def optimum(board: Board) -> int:
    return value(board, best_pattern(board).cost)


def from_one(cells: Iterable[int]) -> list[int]:
    return sorted(int(cell) + 1 for cell in cells)
