"""What is stored of problems, jobs and their trees.

As in the solver, variables count from 0 and a *cost* is exact and minimised. Floats that stand for bounds,
and `Job.result`, are in the owner's values.
"""

import hashlib
import json
import math
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.db import models

from solver.bounds.protocol import Bracket
from solver.problem import Problem
from solver.search import node as search
from solver.search.context import Context
from solver.search.options import Options
from solver.search.result import Result
from tai256c_site.jobs.fields import BytewiseField, ExactField, VariablesField

NAME_LENGTH = 200


class StoredProblemManager(models.Manager):
    def get_queryset(self) -> models.QuerySet:
        return super().get_queryset().defer("data")

    def store(self, problem: Problem, owner: Any = None, *, listed: bool = False) -> "StoredProblem":
        """The row for this problem and owner, made if there is none."""
        data = problem.to_bytes()
        key = {"digest": hashlib.sha256(data).hexdigest(), "owner": owner, "listed": listed}
        return self.filter(**key).first() or self.create(
            name=problem.name[:NAME_LENGTH].replace("\0", ""),
            data=data,
            size=problem.size,
            cardinality=problem.cardinality,
            sense=problem.sense,
            **key,
        )


class StoredProblem(models.Model):
    """`listed` marks what a person brought and may use again, as opposed to the catalogue's problems."""

    name = models.CharField(max_length=NAME_LENGTH)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    listed = models.BooleanField(default=False)
    created = models.DateTimeField(auto_now_add=True)
    size = models.IntegerField()
    cardinality = models.IntegerField(null=True)
    sense = models.CharField(max_length=3)
    digest = models.CharField(max_length=64, db_index=True)
    data = models.BinaryField()

    objects = StoredProblemManager()

    class Meta:
        base_manager_name = "objects"

    def load(self) -> Problem:
        return _problem(self.digest)


@lru_cache(maxsize=8)
def _problem(digest: str) -> Problem:
    return Problem.from_bytes(StoredProblem.objects.filter(digest=digest).values_list("data", flat=True)[0])


@lru_cache(maxsize=8)
def _context(digest: str, options: str) -> Context:
    return Context(_problem(digest), Options.from_json(json.loads(options)))


class Job(models.Model):
    """A search, an estimate of one, or the check of another job's (its `subject`'s) certificate.

    `parameters` and `outcome` are what a kind needs and gives beyond a search's options and result.
    `stop_reason` says why a job stopped early or was paused by the site, and `message` says it in words.
    `revision` grows with every change that a viewer should see. `seconds` is the time that it really ran,
    and `work_seconds` the sum over its slices. `visited` and `unvisited` count nodes, and `waiting` the
    unvisited ones that are not held. `levels` and `history` are described in `tai256c_site.jobs.tally`.
    """

    class Kind(models.TextChoices):
        SOLVE = "solve"
        ESTIMATE = "estimate"
        VERIFY = "verify"

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        PAUSED = "paused"
        FINISHED = "finished"
        CANCELLED = "cancelled"
        FAILED = "failed"

    class StopReason(models.TextChoices):
        TIME_LIMIT = "time_limit"
        NODE_LIMIT = "node_limit"
        DISK_FULL = "disk_full"

    ACTIVE = (State.QUEUED, State.RUNNING)

    name = models.CharField(max_length=NAME_LENGTH)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="jobs")
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.SOLVE)
    problem = models.ForeignKey(StoredProblem, models.PROTECT, related_name="jobs")
    subject = models.ForeignKey("self", models.CASCADE, null=True, related_name="verifications")
    options = models.JSONField()
    parameters = models.JSONField(default=dict)
    version = models.CharField(max_length=40)

    state = models.CharField(max_length=16, choices=State, default=State.QUEUED, db_index=True)
    stop_reason = models.CharField(max_length=16, choices=StopReason, default="")
    message = models.TextField(default="")
    attempts = models.IntegerField(default=0)  # of a verification; a search counts them on its open nodes
    revision = models.BigIntegerField(default=0)
    created = models.DateTimeField(auto_now_add=True)
    started = models.DateTimeField(null=True)
    ended = models.DateTimeField(null=True)
    seconds = models.FloatField(default=0)
    work_seconds = models.FloatField(default=0)

    visited = models.BigIntegerField(default=0)
    unvisited = models.BigIntegerField(default=0)
    waiting = models.BigIntegerField(default=0)
    bound_cost: Any = ExactField()
    closed_cost: Any = ExactField(null=True)
    best_cost: Any = ExactField(null=True)
    best_ones: Any = VariablesField(null=True)
    levels = models.JSONField(default=list)
    history = models.JSONField(default=list)
    outcome = models.JSONField(default=dict)

    class Meta:
        ordering = ["-id"]

    def get_absolute_url(self) -> str:
        return f"/jobs/{self.pk}/"

    @property
    def context(self) -> Context:
        """Has `.problem` and `.options`. Shared within the process, so the group is computed once."""
        return _context(self.problem.digest, json.dumps(self.options, sort_keys=True))

    @property
    def best(self) -> search.Solution | None:
        return None if self.best_cost is None else search.Solution(self.best_cost, self.best_ones)

    @best.setter
    def best(self, solution: search.Solution | None) -> None:
        self.best_cost, self.best_ones = (None, None) if solution is None else (solution.cost, solution.ones)

    @property
    def result(self) -> Result:
        """Where the search stands. Its status is "stopped" for as long as the question is open."""
        per_depth = [sum(level[decision] for decision in search.Decision) for level in self.levels]
        while per_depth and not per_depth[-1]:
            per_depth.pop()
        return Result.of(self.context, self.bound_cost, self.best, per_depth, self.seconds)

    @property
    def active(self) -> bool:
        return self.state in self.ACTIVE

    @property
    def resumable(self) -> bool:
        """A job that finished at a limit needs a higher one to go on."""
        at_limit = self.state == self.State.FINISHED and bool(self.stop_reason)
        return at_limit or self.state in (self.State.PAUSED, self.State.FAILED)


def bracket_values(problem: Problem, bracket: Bracket) -> list[float | None]:
    """[proved end, other end] as values, None where infinite. Maximising, the proved end is the larger."""
    values = (problem.approximate_value(float(end)) for end in bracket)
    return [value if math.isfinite(value) else None for value in values]


class NodeQuerySet(models.QuerySet):
    def subtree(self, path: str) -> "NodeQuerySet":
        """The node and all below it."""
        return self.filter(path__gte=path, path__lt=path + "Z")

    def lineage(self, path: str) -> "NodeQuerySet":
        """From the root down to the node."""
        return self.filter(path__in=[path[:depth] for depth in range(len(path) + 1)]).order_by("path")


class Node(models.Model):
    """A visited node: a slim row that never changes. Those not yet visited are `OpenNode`s.

    `number` counts a job's visits from 1 in the order in which they were stored, parents before children,
    and `at` is the job's time at the visit. Ordered by `path`, nodes are in preorder. `cost` is the proved
    bound (None if infeasible or isomorphic) and `bound` the same as a value. `lower` and `upper` are the
    last a_q and b_q as values, where finite. It branched on `variable`, the first of `orbit`; `forced` are
    the variables that isomorphism fixed to 0 here.
    """

    job = models.ForeignKey(Job, models.CASCADE, related_name="nodes", db_index=False)
    number = models.BigIntegerField()
    depth = models.IntegerField()
    decision = models.CharField(max_length=12)
    at = models.FloatField()
    seconds = models.FloatField()
    bound = models.FloatField(null=True)
    lower = models.FloatField(null=True)
    upper = models.FloatField(null=True)
    variable = models.IntegerField(null=True)
    orbit_size = models.IntegerField(default=0)
    cost: Any = ExactField(null=True)
    orbit: Any = VariablesField(default=())
    forced: Any = VariablesField(default=())
    path: Any = BytewiseField()

    objects = NodeQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["job", "path"], name="node_path"),
            models.UniqueConstraint(fields=["job", "number"], name="node_number"),
        ]

    @classmethod
    def of(cls, job: Job, visit: search.Visit, number: int, at: float) -> "Node":
        problem = job.context.problem
        lower, upper = bracket_values(problem, visit.brackets[-1]) if visit.brackets else (None, None)
        return cls(
            job=job,
            number=number,
            depth=visit.node.depth,
            decision=visit.decision.value,
            at=at,
            seconds=visit.seconds,
            bound=None if visit.bound is None else float(problem.value(visit.bound)),
            lower=lower,
            upper=upper,
            variable=visit.orbit[0] if visit.orbit else None,
            orbit_size=len(visit.orbit),
            cost=visit.bound,
            orbit=visit.orbit,
            forced=visit.forced,
            path=visit.node.path,
        )

    def to_visit(self, proof: bytes = b"") -> search.Visit:
        """Use `select_related("detail")` when reading many."""
        detail = self.detail
        return search.Visit(
            node=search.Node(self.path, detail.variables, detail.zeros, detail.inherited),
            decision=search.Decision(self.decision),
            bound=self.cost,
            cutoff=detail.cutoff,
            proof=proof,
            forced=self.forced,
            orbit=self.orbit,
            group_order=int(detail.group_order, 16),
            twin=detail.twin,
            brackets=tuple(Bracket(*pair) for pair in json.loads(detail.brackets)),
            fractional=bytes(detail.fractional),
            iterations=detail.iterations,
            cuts=detail.cuts,
            seconds=self.seconds,
            failure=detail.failure,
        )


class NodeDetail(models.Model):
    """The rest of a visit, but its proof. Read it through `Node.to_visit`."""

    node = models.OneToOneField(Node, models.DO_NOTHING, primary_key=True, related_name="detail")
    variables: Any = VariablesField()
    zeros: Any = VariablesField()
    inherited: Any = ExactField()
    cutoff: Any = ExactField(null=True)
    group_order = models.TextField()  # hexadecimal: Python refuses decimals of the size of 2048!
    twin = models.TextField(null=True)
    brackets = models.TextField()  # JSON as Python writes it, since an end may be infinite
    fractional = models.BinaryField()
    iterations = models.BigIntegerField()
    cuts = models.IntegerField()
    failure = models.TextField()

    @classmethod
    def of(cls, node: Node, visit: search.Visit) -> "NodeDetail":
        return cls(
            node=node,
            variables=visit.node.variables,
            zeros=visit.node.zeros,
            inherited=visit.node.bound,
            cutoff=visit.cutoff,
            group_order=f"{visit.group_order:x}",
            twin=visit.twin,
            brackets=json.dumps([[float(end) for end in bracket] for bracket in visit.brackets]),
            fractional=visit.fractional,
            iterations=visit.iterations,
            cuts=visit.cuts,
            failure=visit.failure,
        )


class Proof(models.Model):
    """A visited node's share of the certificate."""

    node = models.OneToOneField(Node, models.DO_NOTHING, primary_key=True, related_name="proof")
    data = models.BinaryField()


class Worker(models.Model):
    """A worker process. `seen` is by the database's clock, as are all leases."""

    name = models.CharField(max_length=300)
    version = models.CharField(max_length=40)
    started = models.DateTimeField(auto_now_add=True)
    seen = models.DateTimeField()


class Turn(models.Model):
    """A job's place in the queue, and then the lease on one slice. Queue messages hold only its id.

    It waits while `holder` is empty. `renewed` is when its message was sent or its lease last renewed.
    `budget` is its share of the node limit.
    """

    job = models.ForeignKey(Job, models.CASCADE, related_name="turns")
    holder = models.CharField(max_length=300, default="")
    renewed = models.DateTimeField()
    budget = models.BigIntegerField(default=0)


class OpenNode(models.Model):
    """The frontier: what a worker needs to visit a node. An estimate holds nodes back until it wants them."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="frontier", db_index=False)
    turn = models.ForeignKey(Turn, models.SET_NULL, null=True, related_name="nodes", db_index=False)
    held = models.BooleanField(default=False)
    attempts = models.IntegerField(default=0)
    depth = models.IntegerField()
    cost: Any = ExactField()
    path: Any = BytewiseField()
    variables: Any = VariablesField()
    zeros: Any = VariablesField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "path"], name="open_path")]
        indexes = [
            models.Index(fields=["job", "held", "depth", "path"], name="open_depth"),
            models.Index(fields=["job", "cost", "path"], name="open_cost"),
            models.Index(fields=["turn"], name="open_turn", condition=models.Q(turn__isnull=False)),
        ]

    @classmethod
    def of(cls, job: Job, node: search.Node, *, held: bool = False) -> "OpenNode":
        place = {"path": node.path, "variables": node.variables, "zeros": node.zeros}
        return cls(job=job, held=held, depth=node.depth, cost=node.bound, **place)

    def to_node(self) -> search.Node:
        return search.Node(self.path, self.variables, self.zeros, self.cost)


class Installation(models.Model):
    """One row: the version of the site that last opened this database. Workers must match it."""

    version = models.CharField(max_length=40)
