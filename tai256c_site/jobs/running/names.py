"""The names and notes that people give to jobs, problems and studies."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from solver.errors import InputError
from tai256c_site.jobs.models import NAME_LENGTH, Job
from tai256c_site.jobs.running import lifecycle

# Control characters, line breaks, what reverses the text after it, and what UTF-8 or XML cannot hold.
_UNFIT = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
NOTE_LENGTH = 4000
_UNFIT_IN_NOTE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def checked_name(name: Any) -> str:
    """Return the name stripped, or "" if it would show as nothing. It must be one line, in any script."""
    rule = f"the name must be one line of at most {NAME_LENGTH} characters"
    if not isinstance(name, str) or len(name) > NAME_LENGTH:
        raise InputError(rule)
    if unfit := _UNFIT.search(name):
        raise InputError(f"{rule}, without the control character U+{ord(unfit[0]):04X}")
    return name.strip() if any(unicodedata.category(sign) not in ("Cf", "Zs") for sign in name) else ""


def checked_note(note: Any) -> str:
    text = re.sub("\r\n?", "\n", note) if isinstance(note, str) else None
    if text is None or len(text) > NOTE_LENGTH or _UNFIT_IN_NOTE.search(text):
        raise InputError(
            f"the note must be text of at most {NOTE_LENGTH:,} characters, with no control codes"
        )
    return text.strip()


def checked_edit(fields: Mapping[str, Any]) -> dict[str, str]:
    checks = {"name": checked_name, "note": checked_note}
    if unknown := sorted(fields.keys() - checks.keys()):
        raise InputError(f"only the name and the note can be changed, not {unknown[0]!r:.60}")
    return {key: checks[key]("" if text is None else text) for key, text in fields.items()}


def edit(job_id: int, fields: Mapping[str, Any]) -> Job:
    """Change a job's name or note. With an empty name, it takes its problem's again."""
    changes = checked_edit(fields)
    with lifecycle.locked(job_id) as job:
        job.name, job.note = changes.get("name", job.name) or job.problem.name, changes.get("note", job.note)
        job.revision += 1
        job.save(update_fields=["name", "note", "revision"])
    return job
