"""What is shown of a stored problem before anyone launches it."""

from typing import Any, NotRequired, TypedDict

import numpy as np
from django.http import Http404

from solver.model.problem import Problem
from solver.model.qap import MAX_PLACES, Qap
from tai256c_site import offload
from tai256c_site.jobs.display.drawing import drawing_of, is_huge
from tai256c_site.jobs.display.own_variables import label_keys, own_variables
from tai256c_site.jobs.models import StoredProblem
from tai256c_site.jobs.models.problem import problem_of
from tai256c_site.problems.changes import settings_of

MOST_PIXELS = 256
MOST_ORBITS = 100  # that are listed for a huge QAP
DOWNLOADS = {"qplib": "QPLIB", "biqcrunch": "BiqCrunch", "lp": "LP"}


class ProblemJson(TypedDict):
    """A stored problem in the API. One that has just been stored also says how it was read."""

    id: int
    url: str
    name: str
    variables: int
    bits: int | None
    cardinality: int | None
    subject_to: str | None
    sense: str
    created: str
    notes: NotRequired[list[str]]
    reading: NotRequired[str]


def problem_or_404(problem_id: int) -> StoredProblem:
    stored = StoredProblem.objects.filter(pk=problem_id).first()
    if stored is None:
        raise Http404(f"There is no problem {problem_id}.")
    return stored


def brief(stored: StoredProblem) -> ProblemJson:
    return {
        "id": stored.pk,
        "url": f"/problems/{stored.pk}/",
        "name": stored.name,
        "variables": stored.variables,
        "bits": stored.bits,
        "cardinality": stored.cardinality,
        "subject_to": stored.subject_to or None,
        "sense": stored.sense,
        "created": stored.created.isoformat(),
    }


def preview(stored: StoredProblem) -> dict[str, Any]:
    return {**offload.heavy.cached(_facts, stored.digest), **brief(stored), "drawing": drawing_of(stored)}


def _facts(digest: str) -> dict[str, Any]:
    """Inspect a problem. A huge QAP has no `heat` and no `labels`, and only its first `orbits`."""
    from solver.formats.writers import states_model
    from solver.inspection import inspect
    from solver.model.numbers import count_text
    from solver.model.subproblem import Subproblem

    problem = problem_of(digest)
    found = inspect(Subproblem(problem))
    facts: dict[str, Any] = dict(found) | {
        "group_order": count_text(found["group_order"]),
        "orbit_count": len(found["orbits"]),
        "settings": settings_of(problem),
        "qap": problem.qap and _tables(problem.qap),
        "ranges": own_variables(problem) if problem.encoding else None,
        "downloads": [
            {"format": format, "title": title, "is_encoded": not states_model(problem, format)}
            for format, title in DOWNLOADS.items()
        ],
        **label_keys(problem),
    }
    if not is_huge(problem):
        return facts | _heat(problem)
    listed = {key: facts[key][:MOST_ORBITS] for key in ("orbits", "averages", "averages_by_text")}
    return facts | listed | {"labels": None, "heat": None, "heat_block": None}


def _tables(qap: Qap) -> dict[str, Any]:
    """Count a QAP's facilities and locations, and give its tables in floats unless they are too large."""
    tables = {"flows": qap.flows, "distances": qap.distances, "costs": qap.costs}
    return dict(zip(("facilities", "locations"), qap.shape, strict=True)) | {
        name: (table.entries.astype(float) * float(table.unit)).tolist()
        for name, table in tables.items()
        if table and qap.shape[1] <= MAX_PLACES
    }


def _heat(problem: Problem) -> dict[str, Any]:
    """Each entry of `heat` is the mean of a square of `heat_block` rows and columns."""
    block = -(-problem.size // MOST_PIXELS)
    starts = np.arange(0, problem.size, block)
    sums = np.add.reduceat(np.add.reduceat(problem.objective.float_matrix, starts, axis=0), starts, axis=1)
    sides = np.diff(starts, append=problem.size)
    heat = sums / np.outer(sides, sides) * (problem.sign * float(problem.unit))
    return {"heat": heat.tolist(), "heat_block": block}
