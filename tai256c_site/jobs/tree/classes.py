"""A job's list of classes: reading it as it was when the job's row was read, and storing what changes.

`Job.best` and `Job.bound_cost` speak of the optimum alone. The solver's functions take the best solution
with its list, and the list's bound: `best_with_list` and `Job.search_bound`.
"""

from collections import OrderedDict
from collections.abc import Hashable
from typing import NamedTuple

from django.db.models import Q, QuerySet

from solver.model.solution import MOST_CLASSES, Solution, SolutionClass
from solver.search.result import optimum_bound
from tai256c_site.jobs.models import Job, ListSummary, StoredClass

ROWS_A_QUERY = 500
LISTS_REMEMBERED = 4


class _Read(NamedTuple):
    """One version of a list: its classes by their rows' ids, and in order."""

    version: int
    rows: dict[int, SolutionClass]
    ranked: tuple[SolutionClass, ...]


_NOTHING = _Read(0, {}, ())
_remembered: OrderedDict[Hashable, _Read] = OrderedDict()


def rows(job: Job) -> QuerySet:
    """The rows of the job's list, best first. One that passed the limit has one more than is shown."""
    version = job.list_summary.version if job.list_summary else 0
    present = job.classes.filter(Q(dropped=None) | Q(dropped__gt=version), added__lte=version)
    return present.order_by("cost", "ones")


def best_with_list(job: Job, *, remember: bool = False) -> Solution | None:
    """The best solution, with the list if the job has one. Workers `remember` it, and then read changes."""
    if job.best is None or job.list_summary is None:
        return job.best
    ranked = (_remembering(job) if remember else _advanced(job, _NOTHING)).ranked
    return Solution(job.best_cost, job.best_ones, ranked)


def _remembering(job: Job) -> _Read:
    key = job.pk, job.created  # a restored database may use an id again
    _remembered[key] = read = _advanced(job, _remembered.pop(key, _NOTHING))
    while len(_remembered) > LISTS_REMEMBERED:
        _remembered.popitem(last=False)
    return read


def _advanced(job: Job, known: _Read) -> _Read:
    """The job's list, from one that is `known` and the rows that were added or dropped since."""
    assert job.list_summary is not None
    version = job.list_summary.version
    if known.version == version:
        return known
    known = known if known.version < version else _NOTHING
    gone = job.classes.filter(added__lte=known.version, dropped__gt=known.version, dropped__lte=version)
    dropped = set(gone.values_list("pk", flat=True))
    found = {pk: one for pk, one in known.rows.items() if pk not in dropped}
    found |= {row.pk: row.to_class() for row in rows(job).filter(added__gt=known.version).order_by()}
    if len(found) != job.list_summary.length:
        raise Job.DoesNotExist("the job was deleted while its list was being read")
    return _Read(version, found, tuple(sorted(found.values())))


def enter(job: Job, bound: int, best: Solution | None) -> None:
    """Give a stored job the search's `proved_bound` and best solution, and store what is new in its list.

    The caller holds the job's lock, or has only just made it, and saves it afterwards.
    """
    job.best, job.bound_cost = best, optimum_bound(bound, best)
    if not job.context.lists:
        return
    before, ranked = _remembering(job) if job.list_summary else _NOTHING, best.classes if best else ()
    version = before.version
    if ranked != before.ranked:
        version += 1
        _store(job, before, ranked, version)
    count = sum(found.images for found in ranked[:MOST_CLASSES])
    job.list_summary = ListSummary(version, len(ranked), count, bound, job.context.cutoff(best))


def _store(job: Job, before: _Read, ranked: tuple[SolutionClass, ...], version: int) -> None:
    kept, known = set(ranked), set(before.ranked)
    dropped = [pk for pk, found in before.rows.items() if found not in kept]
    for at in range(0, len(dropped), ROWS_A_QUERY):
        StoredClass.objects.filter(pk__in=dropped[at : at + ROWS_A_QUERY]).update(dropped=version)
    added = (StoredClass.of(job, found, version) for found in ranked if found not in known)
    StoredClass.objects.bulk_create(added, ROWS_A_QUERY)
