"""The list of jobs: which of them a query asks for, and in what order."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from django.db.models import Case, F, Q, QuerySet, When
from django.db.models.functions import Lower

from solver.errors import InputError
from solver.search.options import PRESETS, whole_number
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
SORTS = {"launched": F("id"), "name": Lower("name"), "nodes": F("visited"), "time": F("seconds")}
CHOICES = {
    "state": tuple(STATES),
    "kind": tuple(Job.Kind.values),
    "method": tuple(PRESETS),
    "sort": tuple(sign + name for name in SORTS for sign in ("", "-")),
}


@dataclass(frozen=True)
class Listing:
    """`q` has words that must all be found, and `study` is an id or "none". A sort with "-" descends."""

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
        return cls(**given)

    @property
    def filtered(self) -> bool:
        return any((self.q, self.state, self.kind, self.method, self.study))

    def matching(self) -> QuerySet:
        jobs = Job.objects.filter(
            STATES.get(self.state, Q()), *map(_mentions, self.q.replace("\0", " ").split())
        )
        if self.kind:
            jobs = jobs.filter(kind=self.kind)
        if self.method:
            jobs = jobs.filter(options__method=self.method)
        if self.study:
            jobs = jobs.filter(
                study_id=None if self.study == "none" else whole_number(self.study, "the study", 1)
            )
        if self.state in STATUSES.keys() - _BY_QUERY.keys():
            found = jobs_of(list(jobs.order_by("problem_id").values_list("pk", flat=True)))
            jobs = jobs.filter(pk__in=[job.pk for job in found if summary(job)["status"] == self.state])
        return jobs

    def ids(self) -> QuerySet:
        """The matching ids in order. Whatever the sort, running jobs come first, then queued, then paused."""
        on_top = (Job.State.RUNNING, Job.State.QUEUED, Job.State.PAUSED)
        rank = Case(
            *(When(state=state, then=place) for place, state in enumerate(on_top)), default=len(on_top)
        )
        key = SORTS[self.sort.lstrip("-")]
        order = key.desc() if self.sort.startswith("-") else key.asc()
        return self.matching().order_by(rank, order, "-id").values_list("pk", flat=True)


def jobs_of(ids: Sequence[int]) -> Iterator[Job]:
    """The jobs in the order of `ids`, read a few at a time. Any that has been deleted is left out."""
    jobs = Job.objects.defer("survey").prefetch_related("problem", "owner")
    for at in range(0, len(ids), JOBS_A_QUERY):
        found = jobs.in_bulk(part := ids[at : at + JOBS_A_QUERY])
        yield from (found[pk] for pk in part if pk in found)


def _mentions(word: str) -> Q:
    number = word.removeprefix("#")
    is_id = Q(pk=int(number)) if number.isascii() and number.isdigit() and len(number) < 18 else Q()
    if is_id and word.startswith("#"):
        return is_id
    places = ("name", "note", "problem__name", "owner__username")
    return Q(is_id, *(Q(**{f"{place}__icontains": word}) for place in places), _connector=Q.OR)
