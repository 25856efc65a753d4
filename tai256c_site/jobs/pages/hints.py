"""What the launch form says beside its fields, once it knows the instance."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import TypedDict

from django.db.models import QuerySet

from solver.errors import InputError
from solver.instances import catalogue
from solver.model.numbers import decimal_text
from solver.search.options import whole_number
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.models import Job, StoredProblem
from tai256c_site.jobs.running import restricting


class Hints(TypedDict):
    """Texts by the name of their field. A field that is left out keeps its general one."""

    hints: dict[str, str]
    placeholders: dict[str, str]


def hints(fields: Mapping[str, str]) -> Hints:
    """Fit the hints to the form's problem. What is known of it no longer holds once constraints are added."""
    edited = fields.get("editing") and fields["editing"] == fields.get("problem")
    if not edited and not any(fields.get(name, "").strip() for name in restricting.FIELDS):
        with suppress(InputError):
            problem_id = fields.get("problem")
            return _for_stored(problem_id) if problem_id else _for_named(fields.get("instance", ""))
    return {"hints": {}, "placeholders": {}}


def _for_named(instance: str) -> Hints:
    shape = rows, columns, dark = catalogue.shape(instance)
    name = next((name for name, entry in catalogue.ENTRIES.items() if entry.shape == shape), None)
    same = [f"grey:{rows}x{columns}:{dark}", *filter(None, [name])]
    jobs = Job.objects.filter(problem__name__in=same, problem__listed=False)
    best = _best_found(jobs.exclude(parameters__has_key="imported"))
    found = _hints("min", rows * columns, dark, best)
    if name:
        problem = catalogue.named(name)
        known = catalogue.best_known_value(problem)
        found = _hints("min", rows * columns, dark, (Fraction(known or 0), "the best known value"))
        found["hints"]["start_from_best_known"] = f"Begin with QAPLIB’s solution, of value {known:,}."
        if published := {bound["label"]: bound["value"] for bound in catalogue.published_bounds(problem)}:
            found["placeholders"]["target"] = f"such as {published['the paper']:,}"
    found["hints"]["instance"] = f"{dark:,} dark cells on a torus of {rows} × {columns}, to minimise."
    return found


def _for_stored(problem_id: str) -> Hints:
    stored = StoredProblem.objects.filter(pk=whole_number(problem_id, "the problem", 1)).first()
    if stored is None:
        raise InputError(f"there is no stored problem {problem_id}")
    best = _best_found(Job.objects.filter(problem__digest=stored.digest))
    found = _hints(stored.sense, stored.size, stored.cardinality, best)
    del found["hints"]["start_from_best_known"]  # an upload may be QAPLIB's own file
    ones = "" if stored.cardinality is None else f", {stored.cardinality:,} at 1"
    ones = f", {stored.subject_to}" if stored.subject_to else ones
    if stored.may_have_rows:
        del found["hints"]["start"]
        found["hints"].pop("penalty", None)
    if stored.bits:
        found["hints"]["start"] = "Each variable’s value, in their order, or a line “name value” for each."
    found["hints"]["problem"] = f"{stored.variables:,} variables{ones}, to {stored.sense}imise."
    return found


def _best_found(jobs: QuerySet) -> tuple[Fraction, str] | None:
    job = jobs.exclude(best_cost=None).order_by("best_cost", "id").first()
    value = job and serializers.summary(job)["best_value_exact"]
    return (Fraction(value), f"which job {job.pk} found") if value else None


def _hints(sense: str, size: int, ones: int | None, best: tuple[Fraction, str] | None) -> Hints:
    side, limit = ("A lower", "at most") if sense == "min" else ("An upper", "at least")
    within = f": {limit} {decimal_text(best[0], grouped=True)}, {best[1]}" if best else ""
    chosen = "The variables at 1" if ones is None else f"The {ones:,} variables at 1"
    words = {
        "target": f"{side} bound to prove{within}. Empty: the optimum.",
        "start": f"{chosen}, from 1 to {size:,}; or {size:,} zeros and ones; or a solution file’s text.",
        "start_from_best_known": "The catalogue has no solution of this instance.",
    }
    if ones is None:
        words["penalty"] = "This problem has no cardinality constraint to penalise."
    return {"hints": words, "placeholders": {}}
