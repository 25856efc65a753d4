"""A report's sentences about what a job has proved or, if it is an unchecked import, claims.

Every value is exact, and no sentence holds text of a user's.
"""

from dataclasses import replace

from django.template.defaultfilters import pluralize

from solver.instances import catalogue
from solver.search.options import PRESETS
from tai256c_site.jobs.display.numbers import duration_text, gap_text, value_text
from tai256c_site.jobs.display.serializers import standing
from tai256c_site.jobs.models import Job

ENDINGS: dict[str, str] = {
    Job.State.QUEUED: "The job is waiting for a worker",
    Job.State.RUNNING: "The job is still running",
    Job.State.PAUSED: "The job is paused",
    Job.State.CANCELLED: "The job was cancelled",
    Job.State.FAILED: "The job failed",
    Job.State.FINISHED: "The job has ended",
}


def headline(job: Job) -> str:
    """State the job's result. An estimate that has visited its whole tree has proved its target too."""
    now, status = standing(job), job.result.status
    optimum = replace(now, status=status, infeasible=now.infeasible or status == "infeasible").headline
    return f"{optimum} {now.list_headline}".strip()


def sentences(job: Job) -> list[str]:
    """List the sentences that say what the headline rests on, and what it leaves open."""
    parts = (_unproved,) if job.claim else (_optimum, _question, _work, _origin, _published)
    return [sentence for part in parts if (sentence := part(job))]


def status_words(job: Job) -> str:
    """The badge's label, with the limit that stopped the job or the doubt about an import."""
    now = standing(job)
    if now.word == "stopped" and job.stop_reason:
        return f"stopped at its {job.stop_reason.replace('_', ' ')}"
    return now.doubt or now.label


def method_words(job: Job) -> str:
    """The method's name, with the options that were changed from it."""
    options = job.context.options
    shaping = (*PRESETS[options.method], "penalty", "start_from_best_known", "start", "gap")
    changed = [name.replace("_", " ") for name in options.departures() if name in shaping]
    return options.method + (f" (changed: {', '.join(changed)})" if changed else "")


def totals(job: Job) -> dict[str, str]:
    """The headline numbers, by their labels."""
    now = standing(job)
    side = "lower" if now.sense == "min" else "upper"
    bound, gap = now.stated_bound, now.stated_gap
    gap_title = "Claimed gap" if now.claim else "Gap"
    if now.target is not None:
        gap_title += " to the target"
    title = f"Claimed {side} bound, not proved" if now.claim else f"Proved {side} bound"
    found = {
        title: value_text(bound) if bound else "none",
        "Best value found": value_text(now.best_value) if now.best_value else "none",
        gap_title: "unknown" if gap is None else gap_text(gap),
    }
    if now.infeasible:
        found = {"Solutions": "claimed to be none" if now.claim else "none exists"}
    return found | {
        "Nodes visited": value_text(job.visited),
        "Time": duration_text(job.seconds),
    }


def _unproved(job: Job) -> str:
    if standing(job).status == "refused":
        why = "Its certificate was refused"
    elif job.parameters["imported"]["has_proof"]:
        why = "Its certificate has not been checked"
    else:
        why = "It came without its proof"
    words = f"{why}, so that claim, and every bound in the figures below, is only the archive's own word."
    if (best := job.result.best_value) is not None:
        words += f" Its solution was priced anew, and does have the value {value_text(best)}."
    return words


def _origin(job: Job) -> str:
    if "imported" not in job.parameters:
        return ""
    return (
        "The job was imported, and its certificate has passed the check since; "
        "the times, and the figures of single nodes, remain the archive's own record."
    )


def _optimum(job: Job) -> str:
    result = job.result
    if result.bound is None:
        return "Every leaf of its tree is shown to hold no solution."
    if result.best_value is None:
        unknown = "The job has found no solution, so the optimum is not established."
        return unknown if standing(job).answered else ""  # or the headline says so
    start = job.context.first_solution()
    known = "the best known one, which " if job.context.options.start_from_best_known else "one that "
    given = f" ({known}the job was given)" if start and start.cost == job.best_cost else ""
    if result.bound == result.best_value:
        return f"A solution has this value{given}, and none has a value {standing(job).better} it."
    low, high = map(value_text, sorted((result.bound, result.best_value)))
    return (
        f"The job's best solution{given} has the value {value_text(result.best_value)}; "
        f"it is not proved optimal. The optimum lies between {low} and {high}, both included."
    )


def _question(job: Job) -> str:
    now = standing(job)
    if now.allowed_gap and now.status != "gap_reached":
        return f"The job was asked to stop at a gap of {gap_text(now.allowed_gap)}."
    if now.target is None or job.result.status != "stopped":
        return ""
    return f"The target {value_text(now.target)} is neither proved nor refuted."


def _work(job: Job) -> str:
    done = f"{job.visited:,} node{pluralize(job.visited)} in {duration_text(job.seconds)}"
    if job.result.status != "stopped":
        words = f"The search visited {done}."
    elif job.stop_reason and job.state == Job.State.FINISHED:
        words = f"The job {status_words(job)}, after {done}."
    else:
        words = ENDINGS[job.state] + (
            f", after {done}." if job.visited else ", and no node has been visited."
        )
    if job.bound_cost == job.context.root.bound != job.best_cost:
        words += " The bound is still the trivial one, which takes every favourable term and no other."
    return words


def _published(job: Job) -> str:
    published = catalogue.published_bounds(job.context.problem)
    if not published or job.result.bound is None:
        return ""
    bound, value = job.result.bound, published[-1]["value"]
    relation = "is above" if bound > value else "equals" if bound == value else "is below"
    return (
        f"This bound {relation} the strongest published one that this program lists, "
        f"{value_text(value)} ({published[-1]['label']})."
    )
