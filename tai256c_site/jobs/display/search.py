"""Searching the list of jobs for words that its rows print.

Names and options are searched without building a row. Only a number, or a word of a state, can be among a
job's results, and those need its problem. Words are compared here, since a database may fold only ASCII.
"""

import re
import unicodedata
from contextlib import suppress
from typing import Any

from django.db.models import F, QuerySet

from tai256c_site.jobs.display.row import JobRow, description
from tai256c_site.jobs.display.standing import STATUSES
from tai256c_site.jobs.models import Job

_STATES = " ".join([*Job.State.values, *STATUSES]).replace("_", " ").split()
_OTHERS = ["valid", "refused", "verified", "unchecked", "recording", "claimed", "damaged", "none", "found"]
_IN_RESULTS = re.compile("|".join([r"-?[0-9][0-9./]*", *_STATES, *_OTHERS]))


def unfound_words(jobs: QuerySet, query: str) -> dict[int, list[str]]:
    """Map each job that may match to the words that are still to be found, in `result_words`."""
    words, found = _folded(query).split(), {}
    related = {"instance": "problem__name", "subject_to": "problem__subject_to", "user": "owner__username"}
    own = ("id", "name", "note", "kind", "subject", "study_id", "options", "parameters")
    for job in jobs.values(*own, **{key: F(field) for key, field in related.items()}):
        left = _not_in(job, words)
        if all(map(_IN_RESULTS.fullmatch, left)):
            found[job["id"]] = left
    return found


def result_words(row: JobRow) -> set[str]:
    cells = (row.standing.label, row.verified_text, row.bound_text, row.best_text, row.nodes_text)
    return set(_folded(" ".join(cells)).split())


def _not_in(job: dict[str, Any], words: list[str]) -> list[str]:
    """Return the words that the job's name, note and options lack.

    A word may be any part of what people wrote, or the start of a word of ours. #17 is only job 17.
    """
    theirs = _folded(" ".join(job[key] or "" for key in ("name", "note", "instance", "user")))
    parts = [f"study {job['study_id']}"] if job["study_id"] else []
    with suppress(AttributeError, LookupError, TypeError, ValueError, ArithmeticError):  # a damaged record
        parts += description(job | job["parameters"])
    ours = _folded(" ".join(["", *parts]))

    def is_in(word: str) -> bool:
        if word.removeprefix("#") == str(job["id"]):
            return True
        return not re.fullmatch("#[0-9]+", word) and (word in theirs or f" {word}" in ours)

    return [word for word in words if not is_in(word)]


def _folded(text: str) -> str:
    """Ignore case, the way in which an accent is encoded, and the commas in a number."""
    return re.sub(r"(?<=[0-9]),(?=[0-9]{3})", "", unicodedata.normalize("NFKC", text).casefold())
