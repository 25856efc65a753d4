"""What the pages ask of a lesson. These functions run outside the web process, and load the solver there."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from solver.errors import InputError
from solver.model.problem import Problem
from tai256c_site.lessons.board import Board
from tai256c_site.lessons.catalogue import LESSONS, State
from tai256c_site.lessons.questions import Marking, Question

JOB_SECONDS = 60


def _of(slug: str, name: str) -> Callable[..., Any]:
    return getattr(import_module(f"tai256c_site.lessons.topics.{slug}"), name)


def _questions(slug: str, board: Board, state: State) -> list[Question]:
    return list(_of(slug, "questions")(board, **dict(state)))


def scene(slug: str, board: Board, state: State) -> dict[str, Any]:
    shown = _of(slug, "scene")(board, **dict(state))
    asked = [question.to_json() for question in _questions(slug, board, state)]
    return shown | {"board": board.drawing(), "questions": asked}


def mark(slug: str, board: Board, state: State, key: str, answer: str) -> Marking:
    for question in _questions(slug, board, state):
        if question.key == key:
            return question.mark(answer)
    raise InputError(f"there is no question {key[:20]!r} about this picture")


def answer_sheet(slug: str) -> list[dict[str, Any]]:
    """The questions with which the lesson opens, and all their right answers."""
    lesson = LESSONS[slug]
    asked = _questions(slug, lesson.start, lesson.first_state)
    return [
        {**question.to_json(), "solutions": question.solutions, "why": question.why} for question in asked
    ]


def job(slug: str, board: Board, fields: dict[str, str]) -> tuple[Problem, dict[str, Any]]:
    problem, options = _of(slug, "job")(board, fields)
    return problem, options | {"time_limit": JOB_SECONDS}


def whole_tree(board: Board, way: str) -> dict[str, Any]:
    from tai256c_site.lessons.topics import branching

    return branching.whole_tree(board, way)


def smallest_tree(board: Board, effort: int) -> dict[str, Any]:
    from tai256c_site.lessons import smallest_tree

    return smallest_tree.find(board, effort)


def verdict(board: Board, changes: tuple[tuple[int, str], ...]) -> dict[str, Any]:
    from tai256c_site.lessons.topics import proof

    return proof.verdict(board, changes)


def load_topics() -> None:
    for slug in LESSONS:
        _of(slug, "scene")
