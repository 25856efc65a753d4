"""The explorer's JSON API. See docs/site.md."""

import time
from typing import Any

from django.http import Http404, HttpRequest
from ninja import Query, Router, Schema

from solver.errors import InputError
from solver.model.numbers import numbers_or_labels
from solver.search.options import whole_number
from tai256c_site.explorer import folds, queries
from tai256c_site.explorer.details import SymmetryJson, details, move, symmetry
from tai256c_site.explorer.moment import Moment, moment_of
from tai256c_site.explorer.moves import MoveJson
from tai256c_site.explorer.overview import icicle
from tai256c_site.explorer.queries import Filters
from tai256c_site.explorer.throttle import Pacer
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.shortcuts import job_or_404

MOST_MARKS = 1000
RECENT_VISITS = 12

router = Router(tags=["explorer"])
_pacer = Pacer()


class View(Schema):
    """The part of the tree that a viewer asks for.

    `selected` is a node's number or path, or "latest". `unfold` and `fold` list nodes, with commas.
    """

    step: str = ""
    marks: str = "100"
    selected: str = ""
    unfold: str = ""
    fold: str = ""
    overview: str = ""
    open_counts: bool = False
    live: bool = False
    recent: bool = False


@router.get("/jobs/{int:job_id}/tree")
def get_tree(request: HttpRequest, job_id: int, view: Query[View], filters: Query[Filters]) -> dict[str, Any]:
    """The top of the tree with the rest folded, as it is or as it was after `step` visits."""
    started = time.thread_time()
    job, moment = _open(job_id, view.step)
    marks = min(whole_number(view.marks, "the number of marks", 1), MOST_MARKS)
    if view.overview not in ("", "seconds", "nodes"):
        raise InputError(f"the overview must be seconds or nodes, not {view.overview!r:.60}")
    selected = None
    if view.selected:
        selected = moment.latest if view.selected == "latest" else _existing(moment, view.selected)
    nodes = folds.visible(
        moment,
        marks,
        selected=selected,
        unfold=_places(moment, view.unfold),
        fold=_places(moment, view.fold),
        matching=queries.matching(job, moment, filters),
    )
    return {
        **moment.totals(job.problem.sense),
        "claimed": bool(job.claim),
        "nodes": nodes,
        "node": None if selected is None else details(job, moment, selected),
        "overview": icicle(moment, view.overview) if view.overview else None,
        "open_counts": moment.open_counts if view.open_counts else None,
        "recent": serializers.visits(job, moment.step - RECENT_VISITS, moment.step) if view.recent else None,
        "wait": _pacer.wait_after(time.thread_time() - started) if view.live and job.active else 0,
    }


@router.get("/jobs/{int:job_id}/tree/search")
def search_tree(
    request: HttpRequest, job_id: int, filters: Query[Filters], step: str = "", offset: str = "0"
) -> dict[str, Any]:
    """Count the nodes that pass the filters, and list fifty of them."""
    job, moment = _open(job_id, step)
    passing = queries.matching(job, moment, filters)
    return queries.found(moment, passing, whole_number(offset, "the offset", 0))


@router.get("/jobs/{int:job_id}/tree/nodes/{node}")
def get_node(request: HttpRequest, job_id: int, node: str, step: str = "") -> dict[str, Any]:
    """One node, by its number or its path."""
    job, moment = _open(job_id, step)
    place = _existing(moment, node)
    if place is None:
        raise Http404(f"Job {job_id} has no node {node}.")
    return details(job, moment, place)


@router.get("/jobs/{int:job_id}/tree/symmetry")
def get_symmetry(request: HttpRequest, job_id: int, ones: str = "", zeros: str = "") -> SymmetryJson:
    """The group's order and the orbits with these variables fixed, for a node that is not stored yet."""
    return symmetry(job_or_404(job_id), numbers_or_labels(ones), numbers_or_labels(zeros))


@router.get("/jobs/{int:job_id}/tree/move")
def get_move(
    request: HttpRequest, job_id: int, source: str, image: str, ones: str = "", zeros: str = ""
) -> MoveJson:
    """A symmetry that takes one variable to another of its orbit, with those variables fixed."""
    ends = (whole_number(end, "a variable") for end in (source, image))
    return move(job_or_404(job_id), numbers_or_labels(ones), numbers_or_labels(zeros), *ends)


def _open(job_id: int, step: str) -> tuple[Job, Moment]:
    job = job_or_404(job_id)
    if job.kind == Job.Kind.VERIFY:
        raise InputError("a verification has no tree of its own")
    return job, moment_of(job, whole_number(step, "the step", 0) if step else None)


def _existing(moment: Moment, name: str) -> int | None:
    place = moment.index.find(name)
    return place if place is not None and moment.exists[place] else None


def _places(moment: Moment, names: str) -> list[int]:
    found = (_existing(moment, name) for name in names.split(",")[-MOST_MARKS:] if name)
    return [place for place in found if place is not None]
