"""The classes of solutions that a search with `within` or `best` has listed."""

from typing import Any

import numpy as np
from django.db import models

from solver.model.solution import SolutionClass
from tai256c_site.jobs.fields import ExactField
from tai256c_site.jobs.models.job import Job

VARIABLE = np.dtype(">u4")  # big-endian, so that the bytes sort as the tuples of variables do


class StoredClass(models.Model):
    """A class that is in its job's list from the version `added` on, until the version `dropped`.

    A dropped row stays, so a list can be read as it was at any version while the search goes on. Such rows
    take no more room than the proofs of the leaves that met them. By `cost` and `ones`, rows are in the
    solver's order.
    """

    job = models.ForeignKey(Job, models.CASCADE, related_name="classes", db_index=False)
    added = models.BigIntegerField()
    dropped = models.BigIntegerField(null=True)
    cost: Any = ExactField()
    ones = models.BinaryField()
    images = models.TextField()  # hexadecimal: it may have more digits than an `ExactField` takes
    node = models.TextField(null=True)

    class Meta:
        indexes = [models.Index(fields=["job", "cost"], name="class_cost")]

    @classmethod
    def of(cls, job: Job, found: SolutionClass, version: int) -> "StoredClass":
        ones, images = np.array(found.ones, VARIABLE).tobytes(), f"{found.images:x}"
        return cls(job=job, added=version, cost=found.cost, ones=ones, images=images, node=found.node)

    def to_class(self) -> SolutionClass:
        ones = tuple(np.frombuffer(self.ones, VARIABLE).tolist())
        return SolutionClass(self.cost, ones, int(self.images, 16), self.node)
