"""An estimate job's next step: which held nodes the survey wants visited."""

from functools import partial

from django.db import transaction

from solver.estimate.survey import Survey
from solver.search.node import Decision
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.running import lifecycle
from tai256c_site.workers import warm_cache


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
    job.outcome = survey.summary(max(1, lifecycle.live_workers().count()))
    job.outcome |= {} if wanted else {"status": "estimated", "progress": 1.0}
    spent = (branched - {path[:-1] for path in wanted}) | {path[:-1] for path, *_ in rows if path}
    transaction.on_commit(partial(warm_cache.keep, job, {}, spent))
