"""Removing deleted problems. One that is still in use is only unlisted, and goes with its last job."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import IntegrityError

from solver.errors import InputError
from solver.instances import catalogue
from tai256c_site import offload
from tai256c_site.jobs.models import StoredProblem

QUICK_SIZE = 256


def discard_if_unused(problem_id: int) -> None:
    """Delete an unlisted problem that nothing uses. A catalogue problem stays: a launch may be using it."""
    stored = StoredProblem.objects.filter(pk=problem_id, listed=False, jobs=None).first()
    if stored is not None and not _of_catalogue(stored):
        with suppress(IntegrityError):  # a study has it, or a job that was launched just now
            stored.delete()


@contextmanager
def copies_for_launch() -> Iterator[list[int]]:
    """Give a list for the ids of the problems that a launch stores. They go again if it is refused."""
    copies: list[int] = []
    try:
        yield copies
    except BaseException:
        for problem_id in copies:
            discard_if_unused(problem_id)
        raise


def discard_all_unused() -> None:
    for problem_id in StoredProblem.objects.filter(listed=False, jobs=None).values_list("pk", flat=True):
        discard_if_unused(problem_id)


def _of_catalogue(stored: StoredProblem) -> bool:
    try:
        catalogue.shape(stored.name)
        quick = stored.size <= QUICK_SIZE
        return _has_its_data(stored) if quick else offload.heavy.run(_has_its_data, stored)
    except InputError:
        return False


def _has_its_data(stored: StoredProblem) -> bool:
    return catalogue.named(stored.name).same_as(stored.load())
