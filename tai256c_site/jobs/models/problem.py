"""A problem, stored once for all the jobs on it."""

import hashlib
from functools import lru_cache
from typing import Any, TypedDict

from django.conf import settings
from django.db import models

from solver.model.problem import Problem

NAME_LENGTH = 200


class Loading(TypedDict):
    """How to read a problem's file again.

    `said` has the keywords of `solver.load`, less those that add constraints, pins or bans. It has True for
    the files `distances` and `costs`, if they were given. `open` names those of `maximize` and `cardinality`
    on which the file has no say.
    """

    said: dict[str, Any]
    open: list[str]


class StoredProblemManager(models.Manager):
    def get_queryset(self) -> models.QuerySet:
        return super().get_queryset().defer("data", "excerpt")

    def store(
        self, problem: Problem, owner: Any = None, *, listed: bool = False, loading: Loading | None = None
    ) -> "StoredProblem":
        """The row for this problem, owner and loading, made if there is none."""
        data = problem.to_bytes()
        key = {"digest": hashlib.sha256(data).hexdigest(), "owner": owner, "listed": listed}
        found = (stored for stored in self.filter(**key).order_by("pk") if stored.loading == loading)
        return next(found, None) or self.create(
            loading=loading,
            name=problem.name[:NAME_LENGTH].replace("\0", ""),
            data=data,
            size=problem.size,
            own_size=len(problem.own_names) if problem.encoding else None,
            cardinality=None if problem.encoding else problem.cardinality,
            subject_to=problem.subject_to if problem.has_rows else "",
            sense=problem.sense,
            **key,
        )


class StoredProblem(models.Model):
    """A problem's bytes. It is `listed` if a person uploaded it and has not deleted it.

    `size` counts the binary variables. If they encode a model, `own_size` counts the model's.
    `excerpt` has some lines of the uploaded file, as `solver.formats.excerpt` gives them.
    `subject_to` has its constraints in a few words. It is empty if there is none but perhaps a cardinality.
    `loading` is a `Loading`, or None if no file and flags are known to give the problem.
    """

    name = models.CharField(max_length=NAME_LENGTH)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    listed = models.BooleanField(default=False)
    created = models.DateTimeField(auto_now_add=True)
    size = models.IntegerField()
    own_size = models.IntegerField(null=True)
    cardinality = models.IntegerField(null=True)
    subject_to = models.TextField(default="", db_default="")
    sense = models.CharField(max_length=3)
    digest = models.CharField(max_length=64, db_index=True)
    data = models.BinaryField()
    excerpt = models.JSONField(null=True)
    loading = models.JSONField(null=True)

    objects = StoredProblemManager()

    class Meta:
        base_manager_name = "objects"

    @property
    def variables(self) -> int:
        return self.own_size or self.size

    @property
    def bits(self) -> int | None:
        """The number of binary variables, if they are not the owner's."""
        return self.size if self.own_size else None

    @property
    def may_have_rows(self) -> bool:
        """Whether the search may meet rows other than a cardinality. An encoding brings its own."""
        return bool(self.subject_to or self.own_size)

    def load(self) -> Problem:
        return problem_of(self.digest)


@lru_cache(maxsize=8)
def problem_of(digest: str) -> Problem:
    return Problem.from_bytes(StoredProblem.objects.filter(digest=digest).values_list("data", flat=True)[0])
