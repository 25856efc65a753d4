"""What the lessons' pages ask the solver. These routes serve those pages alone, and may change with them."""

from contextlib import suppress
from typing import Any

from django.http import HttpRequest
from ninja import Router

from solver.errors import InputError
from solver.search.options import whole_number
from tai256c_site import offload
from tai256c_site.access.rules import Refusal
from tai256c_site.bodies import json_fields
from tai256c_site.lessons import answers
from tai256c_site.lessons.catalogue import LESSONS
from tai256c_site.lessons.questions import Marking
from tai256c_site.lessons.views import lesson_or_404

router = Router()


@router.get("/lessons/branching/tree", include_in_schema=False)
def whole_tree(request: HttpRequest, way: str = "") -> dict[str, Any]:
    return offload.quick.cached(answers.whole_tree, LESSONS["branching"].board(request.GET), way)


@router.get("/lessons/branching/smallest", include_in_schema=False)
def smallest_tree(request: HttpRequest, effort: str = "") -> dict[str, Any]:
    board = LESSONS["branching"].board(request.GET)
    return offload.quick.cached(answers.smallest_tree, board, whole_number(effort, "the effort", 1))


@router.post("/lessons/proof/verdict", include_in_schema=False)
def verdict(request: HttpRequest) -> dict[str, Any]:
    changes = json_fields(request).get("changes")
    if not isinstance(changes, list) or not all(
        isinstance(change, list) and list(map(type, change)) == [int, str] for change in changes
    ):
        raise InputError("the changes must be a list of pairs, each a line’s number and its new text")
    return offload.quick.run(answers.verdict, LESSONS["proof"].board(request.GET), tuple(map(tuple, changes)))


@router.get("/lessons/{slug}", include_in_schema=False)
def scene(request: HttpRequest, slug: str) -> dict[str, Any]:
    lesson = lesson_or_404(slug)
    return offload.quick.cached(answers.scene, slug, lesson.board(request.GET), lesson.state(request.GET))


@router.get("/lessons/{slug}/mark", include_in_schema=False)
def mark(request: HttpRequest, slug: str, question: str = "", answer: str = "") -> Marking:
    lesson = lesson_or_404(slug)
    board, state = lesson.board(request.GET), lesson.state(request.GET)
    return offload.quick.cached(answers.mark, slug, board, state, question, answer)


def work_ahead() -> None:
    """Work out what every student sees first. One at a time, so that an early student is not kept waiting."""
    with suppress(Refusal):  # the student's own request tries again, and reports it
        for lesson in LESSONS.values():
            offload.quick.cached(answers.scene, lesson.slug, lesson.start, lesson.first_state)
