"""An estimate job's next step: which held nodes the survey wants visited."""

from functools import partial

from django.db import transaction
from django.db.models import QuerySet

from solver.search.node import Decision
from solver.search.sampling import Survey
from tai256c_site.jobs import scheduling, warm
from tai256c_site.jobs.models import Job

SHAPING = ("target", "engine", "cuts", "branching", "symmetry", "isomorphism", "penalty")
JOBS_SEARCHED = 200


def advance(job: Job) -> None:
    """Once a depth is done, release the sample of the next. The other nodes stay open, and held."""
    if job.waiting or job.context.refuted_by(job.best):
        return
    survey = Survey.from_json(job.survey)
    depth = len(survey.visited)
    rows = list(job.nodes.filter(depth=depth).values_list("path", "decision", "seconds"))
    branched = {path for path, decision, _ in rows if decision == Decision.BRANCHED}
    survey.advance(branched, sum(seconds for *_, seconds in rows))
    wanted = survey.wanted
    children = job.frontier.filter(held=True, depth=depth + 1).values_list("pk", "path")
    job.waiting = job.frontier.filter(pk__in=[pk for pk, path in children if path in wanted]).update(
        held=False
    )
    job.survey = survey.to_json()
    job.outcome = survey.summary(max(1, scheduling.live_workers().count()))
    job.outcome |= {} if wanted else {"status": "estimated", "progress": 1.0}
    spent = (branched - {path[:-1] for path in wanted}) | {path[:-1] for path, *_ in rows if path}
    transaction.on_commit(partial(warm.keep, job, {}, spent))


def same_tree(job: Job, kind: str) -> QuerySet:
    """The jobs of that kind with this job's tree, newest first. The best value stands in for a target."""
    others = Job.objects.filter(kind=kind, problem__digest=job.problem.digest).exclude(pk=job.pk)
    value, alike = job.context.problem.value, []
    for pk, options, best in others.values_list("pk", "options", "best_cost")[:JOBS_SEARCHED]:
        if options["target"] is None and best is not None:
            options["target"] = str(value(best))
        if all(options[name] == job.options[name] for name in SHAPING):
            alike.append(pk)
    return Job.objects.filter(pk__in=alike)
