"""The lessons' trees. Each aims at the board's optimum, and the solver decides every node."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from solver.errors import InputError
from solver.search.context import Context
from solver.search.node import Decision, Node, Visit
from solver.search.observer import Observer
from solver.search.options import Options
from solver.search.visitor import Visitor
from tai256c_site.lessons.board import Board
from tai256c_site.lessons.patterns import from_one, group_on, optimum, problem_on, value

MOST_NODES = 101
WAYS: dict[str, dict[str, bool]] = {
    "plain": {"symmetry": False},
    "orbits": {},
    "isomorphism": {"isomorphism": True},
}

Tree = dict[str, Visit]


def search_options(board: Board, way: str = "orbits") -> dict[str, Any]:
    if way not in WAYS:
        raise InputError(f"the way must be {' or '.join(WAYS)}")
    return {"method": "paper", "target": optimum(board), "heuristic": False, "enumeration": False} | WAYS[way]


@lru_cache(maxsize=64)
def search_context(board: Board, way: str) -> Context:
    return Context(problem_on(board), Options.of(**search_options(board, way)))


@lru_cache(maxsize=8192)
def visit(board: Board, node: Node, way: str = "orbits") -> Visit:
    """Visit a node from a cold start, so that its fate does not depend on how the student came to it."""
    return replace(Visitor(search_context(board, way), None, Observer()).visit(node, None)[0], proof=b"")


def root(board: Board) -> Visit:
    return visit(board, search_context(board, "orbits").root)


def orbits_at(board: Board, node: Node) -> list[tuple[int, ...]]:
    return group_on(board, node.ones, node.zeros).orbits(node.subproblem(problem_on(board)).free)


def split(board: Board, parent: Visit, orbit: tuple[int, ...]) -> tuple[Visit, Visit]:
    """The left and right children, if the node is branched on this orbit."""
    left, right = replace(parent, orbit=orbit).children
    return visit(board, left), visit(board, right)


def rules_tree(board: Board, way: str = "orbits") -> tuple[Tree, bool]:
    """Grow the paper's tree, left before right, up to `MOST_NODES` nodes. Also say whether it is whole."""
    tree: Tree = {}
    stack = [search_context(board, way).root]
    while stack and len(tree) < MOST_NODES:
        node = stack.pop()
        tree[node.path] = visit(board, node, way)
        stack += reversed(tree[node.path].children)
    return tree, not stack


def node_json(board: Board, visited: Visit) -> dict[str, Any]:
    node = visited.node
    return {
        "path": node.path,
        "decision": visited.decision.value,
        "bound": None if visited.bound is None else value(board, visited.bound),
        "ones": from_one(node.ones),
        "zeros": from_one(node.zeros + visited.forced),
        "orbit": from_one(visited.orbit),
    }


def needs_split(visited: Visit) -> bool:
    return visited.decision == Decision.BRANCHED
