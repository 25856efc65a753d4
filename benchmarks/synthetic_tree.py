"""Stores a made-up tree of a given size and depth as a job, to try the explorer on. It proves nothing."""

import random
from collections.abc import Iterator
from typing import Any

import numpy as np
from django.db import transaction

from solver.bounds.relaxation import Bracket
from solver.search.context import Context
from solver.search.node import Decision, Node, Visit
from tai256c_site.jobs import models
from tai256c_site.jobs.running import submission
from tai256c_site.jobs.tree import totals

SECONDS_A_NODE = 0.5
ROWS_A_BATCH = 5000


def store(nodes: int, depth: int, seed: int = 0) -> models.Job:
    """A cancelled job on tai256c with at least that many nodes, visited breadth first."""
    with transaction.atomic():
        job = submission.launch(
            {"instance": "tai256c", "method": "paper", "target": 44_150_000, "name": "synthetic"}
        )
        job.leases.all().delete()
        job.frontier.all().delete()
        batch: list[Visit] = []
        for visit in _visits(job.context, _branchings(nodes, depth), random.Random(seed)):
            batch.append(visit)
            if len(batch) == ROWS_A_BATCH:
                _store(job, batch)
                batch = []
        _store(job, batch)
        job.state, job.unvisited, job.waiting = models.Job.State.CANCELLED, 0, 0
        job.save()
    return job


def _branchings(nodes: int, depth: int) -> list[int]:
    """How many nodes branch at each depth: a bell, as in the paper's Figure 2."""
    bell = np.exp(-(((np.arange(depth) - depth / 2) / (depth / 5)) ** 2))
    for scale in nodes / 2 / bell.sum() * 1.002 ** np.arange(5000):
        counts = [1]
        for height in bell[1:]:
            counts.append(min(2 * counts[-1], max(1, round(scale * height))))
        if 2 * sum(counts) + 1 >= nodes:
            return [*counts, 0]
    raise ValueError(f"{nodes} nodes do not fit in a depth of {depth}")


def _visits(context: Context, branchings: list[int], chance: random.Random) -> Iterator[Visit]:
    size, target = context.problem.size, context.target
    assert target is not None
    variables = chance.sample(range(size), size)
    level: list[Node] = [context.root]
    for depth, count in enumerate(branchings):
        branching = set(chance.sample(range(len(level)), count))
        below: list[Any] = []
        for place, node in enumerate(level):
            branches = place in branching
            bound = round(target * (1 - 0.007 / (depth + 1) if branches else 1 + chance.random() / 1000))
            visit = Visit(
                node,
                Decision.BRANCHED if branches else Decision.PRUNED,
                bound,
                target,
                proof=b"",
                orbit=(variables[depth],) if branches else (),
                brackets=tuple(
                    Bracket(bound * (1 - width), bound * (1 + width)) for width in (1e-2, 1e-3, 1e-5)
                ),
                fractional=chance.randbytes(size),
                seconds=chance.expovariate(1 / SECONDS_A_NODE),
            )
            below += visit.children
            yield visit
        level = below


def _store(job: models.Job, visits: list[Visit]) -> None:
    rows = []
    for visit in visits:
        job.visited += 1
        job.seconds += visit.seconds
        rows.append(models.Node.of(job, visit, job.visited, job.seconds))
        totals.count(job, visit)
    models.NodeDetail.objects.bulk_create(
        map(models.NodeDetail.of, models.Node.objects.bulk_create(rows), visits)
    )
