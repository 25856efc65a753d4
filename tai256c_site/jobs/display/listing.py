"""The list of jobs: which of them a query asks for, and in what order."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from django.db.models import BigIntegerField, Case, F, Q, QuerySet, When
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, Lower

from solver.errors import InputError
from solver.search.options import PRESETS, whole_number
from tai256c_site import offload
from tai256c_site.jobs.display import search
from tai256c_site.jobs.display.row import JobRow
from tai256c_site.jobs.display.serializers import summary
from tai256c_site.jobs.display.standing import STATUSES
from tai256c_site.jobs.models import Job

JOBS_A_QUERY = 200
MOST_WORDS = 10

_UNCHECKED = Q(outcome__has_key="claimed")
_ANSWERED = Q(state=Job.State.FINISHED, stop_reason="") & ~Q(kind=Job.Kind.VERIFY) & ~_UNCHECKED
_SOLVED = Q(options__target=None) & Q(best_cost__isnull=False)
# The database can tell these statuses by itself. Any other needs the problem, and is told job by job.
_BY_QUERY = {
    "optimal": _ANSWERED & _SOLVED & Q(bound_cost=F("best_cost")),
    "gap_reached": _ANSWERED & _SOLVED & ~Q(bound_cost=F("best_cost")),
    "stopped": Q(state=Job.State.FINISHED) & ~Q(stop_reason=""),
}
STATES = {
    "active": Q(state__in=Job.ACTIVE),
    **{state: Q(state=state) for state in Job.State.values},
    **{status: _BY_QUERY.get(status, _ANSWERED & ~_SOLVED) for status in STATUSES},
    "unchecked": _UNCHECKED,
}
_NODES = Coalesce(Cast(KT("outcome__nodes"), BigIntegerField()), "visited")  # a verification has its own
SORTS = {"launched": F("id"), "name": Lower("name"), "nodes": _NODES, "time": F("seconds")}
CHOICES = {
    "state": tuple(STATES),
    "kind": tuple(Job.Kind.values),
    "method": tuple(PRESETS),
    "sort": tuple(sign + name for name in SORTS for sign in ("", "-")),
}


@dataclass(frozen=True)
class Listing:
    """A query of the list of jobs.

    `q` has words that must all be found, and `study` is an id or "none". A sort with "-" descends.
    """

    q: str = ""
    state: str = ""
    kind: str = ""
    method: str = ""
    study: str = ""
    sort: str = "-launched"

    @classmethod
    def of(cls, query: Mapping[str, Any]) -> "Listing":
        given = {part.name: text for part in fields(cls) if (text := query.get(part.name, "").strip())}
        for name, choices in CHOICES.items():
            if name in given and given[name] not in choices:
                raise InputError(f"the {name} must be one of {', '.join(choices)}, not {given[name][:40]!r}")
        if len(given.get("q", "").split()) > MOST_WORDS or len(given.get("q", "")) > 500:
            raise InputError(f"a search has at most {MOST_WORDS} words and 500 characters")
        if given.get("study", "none") != "none":
            given["study"] = str(whole_number(given["study"], "the study", 1))
        return cls(**given)

    @property
    def filtered(self) -> bool:
        return any((self.q, self.state, self.kind, self.method, self.study))

    def newest(self, count: int, before: int | None) -> list[int]:
        """Return the ids of the newest matching jobs, or of those before the given id."""
        jobs = Job.objects.all() if before is None else Job.objects.filter(pk__lt=before)
        return list(self._matching(jobs)[:count])

    def ids(self) -> Sequence[int]:
        """Return the matching ids in order. Whatever the sort, running, queued and paused jobs come first."""
        on_top = (Job.State.RUNNING, Job.State.QUEUED, Job.State.PAUSED)
        rank = Case(
            *(When(state=state, then=place) for place, state in enumerate(on_top)), default=len(on_top)
        )
        key = SORTS[self.sort.lstrip("-")]
        order = key.desc() if self.sort.startswith("-") else key.asc()
        return self._matching(Job.objects.order_by(rank, order, "-id"))

    def _matching(self, jobs: QuerySet) -> Sequence[int]:
        """Filter in the database as far as it can tell. If that is all, the ids are not fetched yet."""
        jobs = jobs.filter(STATES.get(self.state, Q()))
        if self.kind:
            jobs = jobs.filter(kind=self.kind)
        if self.method:
            jobs = jobs.filter(options__method=self.method)
        if self.study:
            jobs = jobs.filter(study_id=None if self.study == "none" else int(self.study))
        ids = jobs.values_list("pk", flat=True)
        status = self.state if self.state in STATUSES.keys() - _BY_QUERY.keys() else ""
        if not (self.q or status):
            return ids
        unfound = search.unfound_words(jobs.order_by("problem_id"), self.q)
        doubtful = {pk: words for pk, words in unfound.items() if words or status}
        if len(doubtful) > JOBS_A_QUERY:
            passed = offload.heavy.run(_passing, doubtful, status)
        else:
            passed = _passing(doubtful, status)
        return [pk for pk in ids if pk in passed or (pk in unfound and pk not in doubtful)]


def _passing(words: Mapping[int, list[str]], status: str) -> set[int]:
    """Return the jobs whose results have their words, and the status if one is given."""
    rows = (JobRow(summary(job)) for job in jobs_of(list(words)))
    return {
        row.job["id"]
        for row in rows
        if status in ("", row.status) and search.result_words(row).issuperset(words[row.job["id"]])
    }


def jobs_of(ids: Sequence[int]) -> Iterator[Job]:
    """The jobs in the order of `ids`, read a few at a time. Any that has been deleted is left out."""
    jobs = Job.objects.defer("survey").prefetch_related("problem", "owner")
    for at in range(0, len(ids), JOBS_A_QUERY):
        found = jobs.in_bulk(part := ids[at : at + JOBS_A_QUERY])
        yield from (found[pk] for pk in part if pk in found)
