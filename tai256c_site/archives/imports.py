"""From an archive to a job, and from the job's claim to a proved bound.

Until its certificate passes here, an import's `Job.bound_cost` is the trivial bound, so code that knows
nothing of imports still says only what is true. The claim waits in `Job.outcome`, and replaces the status.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import IO, Any, TypeVar

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from solver.archive.header import Header
from solver.archive.reader import ArchiveReader, whole_archive
from solver.errors import InputError
from solver.instances import catalogue
from solver.model.problem import Problem
from solver.proof.verdict import VerdictJson
from solver.search.node import Visit
from solver.search.result import Result, optimum_bound, proved_bound
from tai256c_site.archives.lists import require_true_classes
from tai256c_site.jobs.display.serializers import standing
from tai256c_site.jobs.display.standing import Claim
from tai256c_site.jobs.models import NAME_LENGTH, Job, Node, NodeDetail, OpenNode, Proof, StoredProblem
from tai256c_site.jobs.running import control, quota, restricting
from tai256c_site.jobs.running.names import checked_name
from tai256c_site.jobs.tree import certificates, classes, totals
from tai256c_site.reports.text import one_line
from tai256c_site.workers import conflicts

T = TypeVar("T")
ROWS_A_TRANSACTION = 400
PROOFS_A_TRANSACTION = 50
UNFINISHED = "Its import has not finished. If it was broken off, delete this job and import the file again."


def import_file(path: Path, owner: Any = None, *, recording: bool = False) -> int:
    with path.open("rb") as file:
        return import_upload(file, owner, recording=recording)


def import_upload(file: IO[bytes], owner: Any = None, *, recording: bool = False) -> int:
    """Import an archive within the site's limit of size. Returns the new job's id."""
    job = import_archive(file, owner, recording=recording, most_bytes=settings.MAX_ARCHIVE_BYTES)
    conflicts.offer(job)
    return job.pk


def import_archive(
    file: IO[bytes], owner: Any = None, *, recording: bool = False, most_bytes: int | None = None
) -> Job:
    """Check the whole archive, and then store it as a job.

    The file is read twice: to its end before anything is stored, and then in short transactions. One long
    transaction would make every search on SQLite wait for it.
    """
    archive = whole_archive(file, most_bytes)
    require_true_classes(archive.header)
    job = _empty_job(archive.header, owner)
    try:
        for visits in _batches(archive.visits(), ROWS_A_TRANSACTION):
            _store_visits(job, visits)
        for proofs in _batches(archive.proofs(), PROOFS_A_TRANSACTION):
            rows = dict(job.nodes.filter(path__in=[path for path, _ in proofs]).values_list("path", "pk"))
            Proof.insert([(rows[path], data) for path, data in proofs])
        for nodes in _batches(archive.open.values(), ROWS_A_TRANSACTION):
            OpenNode.objects.bulk_create(OpenNode.of(job, node) for node in nodes)
        _finish(job, archive, recording)
    except BaseException:
        with suppress(DatabaseError, Job.DoesNotExist):
            control.delete(job.pk)
        raise
    return job


def _batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        quota.require_disk()
        yield batch


def _empty_job(header: Header, owner: Any) -> Job:
    """Create the job's row. Until `_finish` saves it again, it shows no nodes and claims nothing."""
    context, problem = header.context, header.context.problem
    plain = restricting.plain(problem)  # the command does not name added constraints, as the site does
    full_name = restricting.name_with_added(_honest(plain.name, plain), problem)
    name = full_name if header.name == problem.name else _honest(header.name, problem)
    problem.name = full_name
    with transaction.atomic():
        return Job.objects.create(
            name=name,
            owner=owner,
            problem=StoredProblem.objects.store(problem, owner),
            options=context.options.to_json(),
            parameters={"imported": {"recording": False, "has_proof": False}},
            version=header.program,
            state=Job.State.CANCELLED,
            message=UNFINISHED,
            bound_cost=context.root.bound,
            levels=[totals.EMPTY_LEVEL | {"open": 1}],
        )


def _honest(given: str, problem: Problem) -> str:
    """Clean a name for storing. A catalogue name on other data is changed, so that it misleads nobody."""
    name = checked_name(one_line(given)[:NAME_LENGTH]) or "Imported"
    with suppress(InputError):
        if not catalogue.named(name).same_as(problem):
            return f"Another problem than {name}"
    return name


def _store_visits(job: Job, visits: list[tuple[Visit, float]]) -> None:
    rows = []
    for visit, at in visits:
        job.visited += 1
        job.work_seconds += visit.seconds
        rows.append(Node.of(job, visit, job.visited, at))
        totals.count(job, visit)
    with transaction.atomic():
        stored = zip(Node.objects.bulk_create(rows), visits, strict=True)
        NodeDetail.objects.bulk_create(NodeDetail.of(row, visit) for row, (visit, _) in stored)


def _finish(job: Job, archive: ArchiveReader, recording: bool) -> None:
    """Save the job as finished and not resumable: a search must not build on nodes taken on trust."""
    header, context = archive.header, archive.header.context
    job.parameters = {"imported": {"recording": recording, "has_proof": header.has_proof}}
    result = Result.of(context, header.bound, header.best, [], header.seconds)
    claimed = replace(result, solutions=None).to_json()
    keys = Claim.__annotations__ if context.lists else Claim.__required_keys__
    job.outcome = {"status": "unchecked", "claimed": {key: claimed[key] for key in keys}}
    job.state, job.message, job.ended = Job.State.FINISHED, "", timezone.now()
    job.seconds, job.history = header.seconds, header.history
    job.unvisited = job.waiting = len(archive.open)
    job.revision += 1
    with transaction.atomic():
        classes.enter(job, proved_bound(context, None, context.root.bound, header.best), header.best)
        job.save(force_update=True)


def hear_verdict(job: Job, **_: Any) -> None:
    """Judge the subject of a verification that ends. Both changes are in one transaction."""
    if job.kind == Job.Kind.VERIFY and job.state == Job.State.FINISHED:
        judge(Job.objects.get(pk=job.subject_id), job.outcome)


def judge(job: Job, verdict: VerdictJson) -> None:
    """Accept the claim if the verdict is about this problem, this bound, this best value and this list."""
    if not job.claim:
        return
    if verdict.get("instance_check") and standing(job).proved_by(verdict):
        bound = certificates.claimed_cost(job)
        changes = {"outcome": {}, "message": "", "bound_cost": optimum_bound(bound, job.best)}
        if job.list_summary:
            changes["listed"] = job.list_summary._replace(bound=bound)._asdict()
    else:
        reason = verdict.get("reason") or "it proves something else than the archive claims"
        refused = job.outcome | {"status": "refused"}
        changes = {"outcome": refused, "message": f"Its certificate was refused: {reason}."}
    Job.objects.filter(pk=job.pk).update(revision=F("revision") + 1, **changes)
