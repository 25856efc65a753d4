"""A slice's two transactions: claim open nodes, and store what came of them."""

import time
from dataclasses import dataclass

from django.conf import settings
from django.db import connection, transaction

from solver.search import node as search
from solver.search.slices import SLICE_SECONDS, Slice, plan_slice
from tai256c_site import storage
from tai256c_site.jobs.models import Job, Node, NodeDetail, OpenNode, Proof
from tai256c_site.jobs.models.problem import problem_of
from tai256c_site.jobs.running import lifecycle
from tai256c_site.jobs.tree import totals
from tai256c_site.workers import estimates, leases, pacing
from tai256c_site.workers.pacing import LockCost

# `solver.search.slices.ORDERS`, as columns.
COLUMNS = {"depth": ["path"], "breadth": ["depth", "path"], "best": ["cost", "path"]}


@dataclass(frozen=True)
class ClaimedSlice:
    """The nodes that a worker has claimed for one slice. `job` is as it was then, at `started`.

    A slice that is `lengthened` (see `pacing`) goes on into the children of its nodes. `workers` share the
    job's lock, which the claim held for `locked_seconds`.
    """

    job: Job
    lease_id: int
    holder: str
    nodes: list[search.Node]
    seconds: float
    node_limit: int | None
    started: float
    lengthened: bool
    workers: int
    locked_seconds: float

    @property
    def job_seconds(self) -> float:
        """The job's time now. Slices side by side count once, and time without a slice not at all."""
        return self.job.seconds + time.perf_counter() - self.started


def claim(lease_id: int, holder: str, cost: LockCost | None = None) -> ClaimedSlice | None:
    """Take a lease and some open nodes. Returns None if the lease is gone, or there is no work."""
    if (job_id := leases.job_of(lease_id)) is None:
        return None
    workers, searches = max(1, lifecycle.live_workers().count()), lifecycle.searches().count()
    sharing = _sharing_lock(job_id) if workers >= pacing.FEW_WORKERS else 1
    least_seconds = (cost or LockCost()).slice_seconds(sharing)
    loading_seconds = _load_problem(job_id)
    with lifecycle.locked(job_id, in_line=True) as job:
        locked_at = time.perf_counter()
        if storage.nearly_full():
            leases.pause_for_disk(job)
            return None
        budget, unclaimed = lifecycle.nodes_allowed(job, workers), lifecycle.nodes_unclaimed(job)
        if not unclaimed or lifecycle.limit_reached(job) or budget == 0:
            job.leases.filter(pk=lease_id, holder="").delete()
            lifecycle.settle(job)
            return None
        if not leases.take(job, lease_id, holder, budget or 0):
            return None
        # Slices are cut short to share out nodes, which is no use if other jobs have the other workers.
        count, seconds = _plan(job, unclaimed, max(1, sharing, workers // (searches or 1)), least_seconds)
        free = job.frontier.filter(lease=None, held__in=[False])  # SQLite uses no index for "NOT held"
        rows = list(free.order_by(*COLUMNS[job.options["order"]])[: min(count, budget or count)])
        OpenNode.objects.filter(pk__in=[row.pk for row in rows]).update(lease=lease_id)
        if searches > 1:  # or its rivals would get all the workers that come free during this slice
            lifecycle.offer_leases(job)
    lengthened = least_seconds > seconds
    return ClaimedSlice(
        job=job,
        lease_id=lease_id,
        holder=holder,
        nodes=[row.to_node() for row in rows],
        seconds=max(seconds, least_seconds),
        node_limit=min(budget or pacing.MOST_VISITS, pacing.MOST_VISITS) if lengthened else budget,
        started=locked_at - loading_seconds,
        lengthened=lengthened,
        workers=sharing,
        locked_seconds=time.perf_counter() - locked_at,
    )


def _load_problem(job_id: int) -> float:
    """Load the job's problem before its lock is taken. Returns the seconds, which count as the job's."""
    started = time.perf_counter()
    problem_of(Job.objects.values_list("problem__digest", flat=True).get(pk=job_id))
    return time.perf_counter() - started


def _sharing_lock(job_id: int) -> int:
    """Count the workers that take the same lock as this one. SQLite has a single one for all jobs."""
    running = lifecycle.slices_running()
    return 1 + (running if connection.vendor == "sqlite" else running.filter(job=job_id)).count()


def _plan(job: Job, unclaimed: int, workers: int, least_seconds: float) -> tuple[int, float]:
    """Return the solver's count of nodes and seconds, with more nodes if the slice is to be longer."""
    node_seconds = job.work_seconds / job.visited if job.visited else None
    stretch = max(settings.SLICE_STRETCH, least_seconds / SLICE_SECONDS)
    count, seconds = plan_slice(job.context, unclaimed, workers, node_seconds and node_seconds / stretch)
    return count, seconds * settings.SLICE_STRETCH


def store(claimed: ClaimedSlice, done: Slice, cost: LockCost | None = None) -> bool:
    """Store a slice whole, or not at all if its lease has run out or was withdrawn."""
    given, held = {node.path for node in claimed.nodes}, claimed.job.kind == Job.Kind.ESTIMATE
    visited = [visit.node.path for visit in done.visits if visit.node.path in given]
    made = [OpenNode.of(claimed.job, node, held=held) for node in done.open if node.path not in given]
    rows, ended = [Node.of(claimed.job, visit, 0, 0.0) for visit in done.visits], claimed.job_seconds
    with transaction.atomic():
        if ahead := _reserve_ids(rows):  # most of the bytes are then written before the job is locked
            _store_details(rows, done)
        with lifecycle.locked(claimed.job.pk, in_line=True) as job:
            locked_at = time.perf_counter()
            if lease := job.leases.filter(pk=claimed.lease_id, holder=claimed.holder).first():
                job.frontier.filter(path__in=visited).delete()
                lease.delete()
                OpenNode.objects.bulk_create(made)
                job.unvisited += len(made) - len(visited)
                job.waiting += (0 if held else len(made)) - len(visited)
                _store_visits(job, rows, done, ended)
                if not ahead:
                    _store_details(rows, done)
                if held:
                    estimates.advance(job)
                lifecycle.settle(job)
        if lease is None:
            transaction.set_rollback(True)
            return False
    if cost:
        cost.record(claimed.locked_seconds + time.perf_counter() - locked_at)
    return True


def _reserve_ids(rows: list[Node]) -> bool:
    """Give the rows their ids early, where the database can. PostgreSQL checks foreign keys at commit."""
    if connection.vendor != "postgresql":
        return False
    with connection.cursor() as cursor:
        reserving = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
        for row, (number,) in zip(
            rows, cursor.execute(reserving, [Node._meta.db_table, len(rows)]), strict=True
        ):
            row.pk = number
    return True


def _store_details(rows: list[Node], done: Slice) -> None:
    pairs = list(zip(rows, done.visits, strict=True))
    NodeDetail.objects.bulk_create(NodeDetail.of(row, visit) for row, visit in pairs)
    Proof.insert([(row.pk, visit.proof) for row, visit in pairs])


def _store_visits(job: Job, rows: list[Node], done: Slice, ended: float) -> None:
    first = job.visited + 1
    for number, (row, at) in enumerate(zip(rows, totals.enter(job, done, ended), strict=True), first):
        row.number, row.at = number, at
    Node.objects.bulk_create(rows)
