"""Removing deleted problems. One that is still in use is only unlisted, and goes with its last job."""

from contextlib import suppress

from django.db import IntegrityError

from solver.errors import InputError
from tai256c_site import offload
from tai256c_site.jobs.models import StoredProblem

QUICK_SIZE = 256


def discard_if_unused(problem_id: int) -> None:
    """Call it after deleting a user of the problem. A catalogue problem stays: a launch may be using it."""
    stored = StoredProblem.objects.filter(pk=problem_id, listed=False, jobs=None).first()
    if stored is None:
        return
    if not (_of_catalogue(stored) if stored.size <= QUICK_SIZE else offload.heavy.run(_of_catalogue, stored)):
        with suppress(IntegrityError):  # a study has it, or a job that was launched just now
            stored.delete()


def discard_all_unused() -> None:
    for problem_id in StoredProblem.objects.filter(listed=False, jobs=None).values_list("pk", flat=True):
        discard_if_unused(problem_id)


def _of_catalogue(stored: StoredProblem) -> bool:
    from solver.instances.catalogue import named

    try:
        return named(stored.name).same_as(stored.load())
    except InputError:
        return False
