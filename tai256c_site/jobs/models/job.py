"""A job: what was asked, and where it stands."""

import json
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from django.conf import settings
from django.db import models
from django.utils.text import slugify

from solver.model.numbers import simplest
from solver.model.solution import MOST_CLASSES, Solution
from solver.search import node as search
from solver.search.context import Context
from solver.search.options import Options
from solver.search.result import Result, conclusion
from tai256c_site.jobs.display.standing import Claim
from tai256c_site.jobs.fields import ExactField, VariablesField
from tai256c_site.jobs.models.problem import NAME_LENGTH, StoredProblem, problem_of


@lru_cache(maxsize=8)
def _context(digest: str, options: str) -> Context:
    return Context(problem_of(digest), Options.from_json(json.loads(options)))


class ListSummary(NamedTuple):
    """What a job's row keeps of its list, whose classes are `StoredClass`es.

    `version` grows whenever they change, and `length` counts them. The list is complete below the cost
    `bound`, and its search ends once that reaches the `cutoff`, which is None until there is a solution.
    """

    version: int
    length: int
    solution_count: int
    bound: int
    cutoff: int | None

    @property
    def classes(self) -> int:
        """How many are shown. A list that has passed the limit keeps one more."""
        return min(self.length, MOST_CLASSES)

    @property
    def unfinished(self) -> bool:
        return self.cutoff is not None and self.bound < self.cutoff


def stored_result(context: Context, bound: int, best: Solution | None, listed: ListSummary | None) -> Result:
    """The result of a job from its row alone, so without `solutions`. `context` must ask for no list."""
    result = Result.of(context, bound, best, [], 0)
    if listed is None:
        return result
    problem, status = context.problem, "stopped" if listed.unfinished else result.status
    return replace(
        result,
        status=status,
        solution_count=listed.solution_count,
        complete=status != "stopped" and listed.length <= MOST_CLASSES,
        complete_to=None
        if listed.bound >= problem.impossible_cost
        else simplest(problem.value(listed.bound)),
    )


class Job(models.Model):
    """A search, an estimate of a search's size, or the verification of its `subject`'s certificate.

    `parameters` and `outcome` hold the inputs and results that only some kinds of job have; their keys go
    into the job's JSON. `stop_reason` says why a job stopped early or was paused by the site, and `message`
    says it in words. `revision` grows with every change that a viewer should see. `seconds` is the time for
    which it ran, and `work_seconds` the sum over its slices. `visited` and `unvisited` count nodes, and
    `waiting` counts the unvisited ones that an estimate does not hold back. `levels` and `history` are
    described in `tai256c_site.jobs.tree.totals`. `verdict` is the verifier's latest on its certificate, with
    the time at which it `ended` and the id of the verification job, if there was one, as `check`.
    `explanation` says why it is infeasible, as an `ExplanationJson`.
    `bound_cost` bounds the optimum and `best` has no classes, also in a search that lists: see
    `tai256c_site.jobs.tree.classes`. `listed` holds its `list_summary`.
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
    note = models.TextField(default="", db_default="")
    study_id = models.BigIntegerField(null=True, db_index=True)  # no foreign key: that app is above this one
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
    listed = models.JSONField(null=True)
    levels = models.JSONField(default=list)
    history = models.JSONField(default=list)
    survey = models.JSONField(default=dict)  # an estimate's `Survey`
    outcome = models.JSONField(default=dict)
    verdict = models.JSONField(null=True)
    explanation = models.JSONField(null=True)

    class Meta:
        ordering = ["-id"]

    def get_absolute_url(self) -> str:
        return f"/jobs/{self.pk}/"

    @property
    def file_stem(self) -> str:
        return f"{slugify(self.problem.name)[:60] or 'problem'}-job{self.pk}"

    @property
    def context(self) -> Context:
        """The job's problem and options. It is shared within the process, so the group is computed once."""
        return _context(self.problem.digest, json.dumps(self.options, sort_keys=True))

    @property
    def best(self) -> Solution | None:
        return None if self.best_cost is None else Solution(self.best_cost, self.best_ones)

    @best.setter
    def best(self, solution: Solution | None) -> None:
        self.best_cost, self.best_ones = (None, None) if solution is None else (solution.cost, solution.ones)

    @property
    def list_summary(self) -> ListSummary | None:
        return None if self.listed is None else ListSummary(**self.listed)

    @list_summary.setter
    def list_summary(self, summary: ListSummary) -> None:
        self.listed = summary._asdict()

    @property
    def search_bound(self) -> int:
        """The solver's `proved_bound`: that of the list if there is one, and else that of the optimum."""
        return self.list_summary.bound if self.list_summary else self.bound_cost

    @property
    def cutoff(self) -> int | None:
        """The bound that closes a node now."""
        return self.list_summary.cutoff if self.list_summary else self.context.cutoff(self.best)

    @property
    def conclusion(self) -> str | None:
        """The final status, or None while the search must go on."""
        if self.list_summary and self.list_summary.unfinished:
            return None
        return conclusion(self._without_list, self.bound_cost, self.best)

    @property
    def _without_list(self) -> Context:
        context = self.context
        if not context.lists:
            return context
        return Context(context.problem, replace(context.options, within=None, best=None))

    @property
    def nodes_per_depth(self) -> list[int]:
        per_depth = [sum(level[decision] for decision in search.Decision) for level in self.levels]
        while per_depth and not per_depth[-1]:
            per_depth.pop()
        return per_depth

    @property
    def result(self) -> Result:
        """Where the search stands. Its status is "stopped" for as long as the question is open."""
        result = stored_result(self._without_list, self.bound_cost, self.best, self.list_summary)
        per_depth = self.nodes_per_depth
        return replace(result, nodes=sum(per_depth), nodes_per_depth=per_depth, seconds=self.seconds)

    @property
    def claim(self) -> Claim | None:
        """What an import says that it has proved, for as long as its certificate has not passed here."""
        return self.outcome.get("claimed")

    @property
    def active(self) -> bool:
        return self.state in self.ACTIVE

    @property
    def resumable(self) -> bool:
        """Whether the job can go on. One that finished at a limit needs a higher one."""
        at_limit = self.state == self.State.FINISHED and bool(self.stop_reason)
        return at_limit or self.state in (self.State.PAUSED, self.State.FAILED)
