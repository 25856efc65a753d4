"""Finding the study, or the chosen jobs, that an address names."""

from collections.abc import Iterable

from django.http import Http404

from solver.errors import InputError
from solver.search.options import whole_number
from tai256c_site.jobs.display.listing import jobs_of
from tai256c_site.jobs.display.serializers import summary
from tai256c_site.jobs.models import Job
from tai256c_site.studies import serializers
from tai256c_site.studies.models import Study

MOST_CHOSEN = 200


def study_or_404(study_id: int) -> Study:
    if (study := serializers.counted().filter(pk=study_id).first()) is None:
        raise Http404(f"There is no study {study_id}.")
    return study


def chosen_ids(lists: Iterable[str]) -> list[int]:
    """The ids in texts such as "3,8,9", each once."""
    words = [word for text in lists for word in text.split(",") if word.strip()]
    if len(words) > MOST_CHOSEN:
        raise InputError(f"at most {MOST_CHOSEN} jobs can be compared, not {len(words):,}")
    return list(dict.fromkeys(whole_number(word, "a job's id", 1) for word in words))


def chosen_jobs(ids: list[int]) -> list[Job]:
    """Return the jobs that exist and have a tree to show. A verification or a damaged job has none."""
    if not ids:
        raise InputError("give the ids of the jobs to compare, as in jobs=1,2,3")
    if not (jobs := list(jobs_of(ids))):
        raise Http404(f"There is no job {min(ids)}.")
    if not (jobs := readable(job for job in jobs if job.kind != Job.Kind.VERIFY)):
        raise Http404("A verification has no tree to compare.")
    return jobs


def missing(ids: list[int]) -> list[int]:
    """Return the ids that no job has."""
    return sorted(set(ids).difference(Job.objects.filter(pk__in=ids).values_list("pk", flat=True)))


def readable(jobs: Iterable[Job]) -> list[Job]:
    return [job for job in jobs if not summary(job).get("damaged")]
