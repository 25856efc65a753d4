"""The work that is left, and who is doing it."""

from typing import Any

from django.db import models

from solver.search import node as search
from tai256c_site.jobs.fields import BytewiseField, ExactField, VariablesField
from tai256c_site.jobs.models.job import Job


class Worker(models.Model):
    """A worker process. `seen` is its last heartbeat, by the database's clock like all leases."""

    name = models.CharField(max_length=300)
    version = models.CharField(max_length=40)
    started = models.DateTimeField(auto_now_add=True)
    seen = models.DateTimeField()

    @property
    def process(self) -> str:
        """HOST:PID."""
        return self.name.rpartition(":")[0]


class Lease(models.Model):
    """The right to run one slice of a job. Queue messages hold only its id.

    It waits in the queue while `holder` is empty. `renewed` is when it was last sent or renewed.
    `budget` is its share of the node limit.
    """

    job = models.ForeignKey(Job, models.CASCADE, related_name="leases")
    holder = models.CharField(max_length=300, default="")
    renewed = models.DateTimeField()
    budget = models.BigIntegerField(default=0)


class OpenNode(models.Model):
    """A node that is not yet visited. An estimate keeps its nodes `held` until its sample picks them."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="frontier", db_index=False)
    lease = models.ForeignKey(Lease, models.SET_NULL, null=True, related_name="nodes", db_index=False)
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
            models.Index(fields=["lease"], name="open_lease", condition=models.Q(lease__isnull=False)),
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
