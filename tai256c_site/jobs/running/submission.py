"""Making jobs. The API, the forms and studies all come through here."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.db import transaction

from solver.errors import InputError
from solver.estimate.survey import Sampling, Survey, checked_options
from solver.instances import catalogue
from solver.search.context import Context
from solver.search.options import Options, whole_number
from solver.search.result import proved_bound
from tai256c_site import offload
from tai256c_site.environment import VERSION
from tai256c_site.jobs.display.drawing import MOST_VARIABLES_HERE
from tai256c_site.jobs.models import NAME_LENGTH, Job, OpenNode, StoredProblem
from tai256c_site.jobs.models.problem import problem_of
from tai256c_site.jobs.running import cleanup, lifecycle, quota, restricting
from tai256c_site.jobs.running.names import checked_name, checked_note
from tai256c_site.jobs.shortcuts import same_tree
from tai256c_site.jobs.tree import certificates, classes, totals


def launch(fields: Mapping[str, Any], owner: Any = None) -> Job:
    """Queue a job from plain fields, or raise InputError (or a Refusal if the queue is full).

    The fields are `instance` (a catalogue name, never a file) or `problem` (the id of a stored problem),
    `name`, `note`, `kind` (solve or estimate), an estimate's sampling numbers, those of `restricting`, and
    whatever `Options.of` takes, with `start` as for `read_start`. None and "" mean "not given". With
    `replace_added`, the constraints take the place of those that were added to the problem before.
    """
    given = {key: value for key, value in fields.items() if value is not None and value != ""}
    about = {"name": checked_name(given.pop("name", "")), "note": checked_note(given.pop("note", ""))}
    kind = given.pop("kind", Job.Kind.SOLVE)
    instance, problem_id, start = (given.pop(key, None) for key in ("instance", "problem", "start"))
    restrictions, replace = restricting.taken_from(given), given.pop("replace_added", False)
    if not isinstance(replace, bool):
        raise InputError("replace_added must be true or false")
    options, sampling = checked_options(kind, given)
    quota.require_room(owner)
    original = stored_problem(instance, problem_id)
    with cleanup.copies_for_launch() as copies:
        if (stored := restricting.stored_restricted(original, restrictions, replace=replace)) != original:
            copies.append(stored.pk)
        if start is not None:
            options, _ = checked_options(kind, given | {"start": read_start(stored, start)})
        stored.load()  # which may take seconds, so it is cached before any lock is taken
        with quota.locked(owner):
            quota.require_room(owner)
            return create(stored, options, sampling, owner=owner, **about)


def create(
    stored: StoredProblem, options: Options, sampling: Sampling | None, name: str = "", **about: Any
) -> Job:
    """Queue a search, or with `sampling` an estimate, whatever the quota. `about` are fields of the job."""
    context = Context(stored.load(), options)
    root, best = context.root, context.first_solution()
    with transaction.atomic():
        job = Job.objects.create(
            name=name or stored.name,
            kind=Job.Kind.SOLVE if sampling is None else Job.Kind.ESTIMATE,
            problem=stored,
            options=options.to_json(),
            parameters={} if sampling is None else {"sampling": vars(sampling)},
            survey={} if sampling is None else Survey.start(sampling, options.seed).to_json(),
            version=VERSION,
            unvisited=1,
            waiting=1,
            bound_cost=root.bound,
            levels=[totals.EMPTY_LEVEL | {"open": 1}],
            **about,
        )
        classes.enter(job, proved_bound(context, None, root.bound, best), best)
        if sampling is None and (made := same_tree(job, Job.Kind.ESTIMATE).filter(waiting=0).first()):
            job.parameters = {"expected_nodes": made.outcome.get("estimated_nodes", 0)}
        OpenNode.of(job, root).save()
        lifecycle.settle(job)
    return job


def launch_verification(subject: Job, owner: Any = None) -> Job:
    """Queue a check of the job's certificate, as it is when a worker gets to it."""
    certificates.require_proof(subject)
    with quota.locked(owner):
        quota.require_room(owner)
        return create_verification(subject, owner=owner)


def create_verification(subject: Job, **about: Any) -> Job:
    with lifecycle.locked(subject.pk):
        job = Job.objects.create(
            name=f"Verify {subject.name}"[:NAME_LENGTH],
            kind=Job.Kind.VERIFY,
            problem=subject.problem,
            subject=subject,
            options=subject.options,
            version=VERSION,
            bound_cost=subject.context.root.bound,
            **about,
        )
        lifecycle.settle(job)
    return job


def stored_problem(instance: Any, problem_id: Any) -> StoredProblem:
    """Find the problem of a catalogue name or an id. It may offload work: call it outside a transaction."""
    if (instance is None) == (problem_id is None):
        raise InputError("give either an instance, such as tai64c or grey:8x8:13, or a stored problem")
    if instance is not None:
        rows, columns, _ = catalogue.shape(name := str(instance))
        large = rows * columns > MOST_VARIABLES_HERE
        problem_id = offload.heavy.run(_store_named, name) if large else _store_named(name)
    stored = StoredProblem.objects.filter(pk=whole_number(problem_id, "the problem", 1)).first()
    if stored is None:
        raise InputError(f"there is no stored problem {problem_id}")
    return stored


def _store_named(instance: str) -> int:
    return StoredProblem.objects.store(catalogue.named(instance)).pk


def read_start(stored: StoredProblem, start: Any) -> list[int]:
    """Read the variables at 1 from a solution's text or bytes, a list or a dict. Text is never a path."""
    return offload.heavy.run(_read_start, stored.digest, start)


def _read_start(digest: str, start: Any) -> list[int]:
    from solver.formats.solution_reader import read_solution, start_of
    from solver.formats.source import Source

    problem = problem_of(digest)
    if isinstance(start, bytes):
        source = Source("start", start, limit=settings.MAX_UPLOAD_BYTES)
        return sorted(one + 1 for one in problem.without_helpers(read_solution(problem, source).ones))
    return start_of(problem, start)
