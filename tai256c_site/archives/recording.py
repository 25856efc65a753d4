"""Two real runs of tai256c, shipped without their proofs. docs/archives.md says how they are made."""

import json
import threading
from functools import cache
from pathlib import Path
from typing import Any

from solver.archive.header import Header
from solver.archive.reader import ArchiveReader
from tai256c_site import offload
from tai256c_site.archives.imports import import_file
from tai256c_site.jobs.models import Job

FILE = Path(__file__).with_name("tai256c.archive")
LIST_FILE = FILE.with_name("tai256c-best.json")

_importing = threading.Lock()


@cache
def recorded() -> Header:
    """The archive's header, which has what the run reported. Reading it makes no job."""
    with FILE.open("rb") as file:
        return ArchiveReader(file).header


@cache
def recorded_list() -> dict[str, Any]:
    """What `solve --json` printed for a run that listed the best classes."""
    return json.loads(LIST_FILE.read_bytes())


def job_id() -> int | None:
    """The id of the recording's job, or None if nobody has opened it yet.

    A site may also hold the recording of an earlier release, which is another run.
    """
    run = recorded()
    jobs = Job.objects.filter(parameters__imported__recording=True, version=run.program, visited=run.nodes)
    return jobs.values_list("pk", flat=True).first()


def import_once() -> int:
    with _importing:
        return job_id() or offload.heavy.run(import_file, FILE, recording=True)
