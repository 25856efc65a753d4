"""Finding jobs: the one that a URL names, and those with the same tree as another."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404

from tai256c_site.jobs.models import Job

GOALS = ("target", "within", "best")
SHAPING = (*GOALS, "engine", "cuts", "branching", "symmetry", "isomorphism", "penalty", "enumeration")
JOBS_SEARCHED = 200


def job_or_404(job_id: int) -> Job:
    job = Job.objects.select_related("problem").defer("problem__data").filter(pk=job_id).first()
    if job is None:
        raise Http404(f"There is no job {job_id}.")
    return job


def same_tree(job: Job, kind: str) -> QuerySet:
    """The jobs of that kind whose problem and options give the same tree as this job's, newest first.

    A search for the optimum counts as one whose target is its best value.
    """
    others = Job.objects.filter(kind=kind, problem__digest=job.problem.digest).exclude(pk=job.pk)
    value, alike = job.context.problem.value, []
    for pk, options, best in others.values_list("pk", "options", "best_cost")[:JOBS_SEARCHED]:
        if not isinstance(options, dict) or options.get("gap"):
            continue
        if options.get("target") is None and best is not None:
            options["target"] = str(value(best))
        if _shape(options) == _shape(job.options):
            alike.append(pk)
    return Job.objects.filter(pk__in=alike)


def _shape(options: dict[str, Any]) -> list[Any]:
    """The options that shape the tree. One that an older job lacks counts as off."""
    return [options.get(name) or None for name in SHAPING]
