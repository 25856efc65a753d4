"""The visited nodes of a job's tree."""

import json
import math
from typing import Any

from django.db import connection, models

from solver.bounds.relaxation import Bracket
from solver.model.problem import Problem
from solver.search import node as search
from tai256c_site.jobs.fields import BytewiseField, ExactField, VariablesField
from tai256c_site.jobs.models.job import Job


def bracket_values(problem: Problem, bracket: Bracket) -> list[float | None]:
    """Return [proved end, other end] as values, None if infinite. When maximising, the first is larger."""
    values = (problem.approximate_value(float(end)) for end in bracket)
    return [value if math.isfinite(value) else None for value in values]


class NodeQuerySet(models.QuerySet):
    def subtree(self, path: str) -> "NodeQuerySet":
        """The node and all below it."""
        return self.filter(path__gte=path, path__lt=path + "Z")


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
        """The solver's record of this visit. Use `select_related("detail")` when reading many."""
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
            closed_by=search.ClosedBy(detail.closed_by) if detail.closed_by else None,
        )


class NodeDetail(models.Model):
    """What `Node` leaves out of a visit, except the proof. Read it through `Node.to_visit`."""

    node = models.OneToOneField(Node, models.DO_NOTHING, primary_key=True, related_name="detail")
    variables: Any = VariablesField()
    zeros: Any = VariablesField()
    inherited: Any = ExactField()
    cutoff: Any = ExactField(null=True)
    group_order = models.TextField()  # hexadecimal: Python will not print a number such as 2048! in decimal
    twin = models.TextField(null=True)
    brackets = models.TextField()  # JSON as Python writes it, since an end may be infinite
    fractional = models.BinaryField()
    iterations = models.BigIntegerField()
    cuts = models.IntegerField()
    failure = models.TextField()
    closed_by = models.TextField(null=True)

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
            closed_by=visit.closed_by,
        )


class Proof(models.Model):
    """A visited node's part of the certificate."""

    node = models.OneToOneField(Node, models.DO_NOTHING, primary_key=True, related_name="proof")
    data = models.BinaryField()

    @classmethod
    def insert(cls, proofs: list[tuple[int, bytes]]) -> None:
        """Store proofs under their nodes' ids.

        Django would send them to PostgreSQL as hexadecimal text, five times as slowly as a binary COPY.
        """
        if connection.vendor != "postgresql":
            cls.objects.bulk_create(cls(node_id=node_id, data=data) for node_id, data in proofs)
            return
        copying = f"COPY {cls._meta.db_table} (node_id, data) FROM STDIN (FORMAT BINARY)"
        with connection.wrap_database_errors, connection.cursor() as cursor, cursor.copy(copying) as copy:
            copy.set_types(["bigint", "bytea"])
            for proof in proofs:
                copy.write_row(proof)
