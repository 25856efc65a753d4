"""The report of an archive, for the command line. As on the site, it is imported and checked first."""

import tempfile
from collections.abc import Callable
from typing import IO

from solver.errors import InputError
from solver.proof.verdict import verify_on
from tai256c_site.access.rules import Refusal
from tai256c_site.archives.imports import import_archive, judge
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree import certificates
from tai256c_site.reports import report
from tai256c_site.workers import conflicts


def report_of(
    file: IO[bytes], verify: bool, workers: int | None, progress: Callable[[int], object]
) -> tuple[str, str]:
    """Return the report's HTML, and why the archive's certificate was refused, if it was."""
    try:
        job = import_archive(file)
    except Refusal:
        raise InputError(f"there is too little room in {tempfile.gettempdir()}; set TMPDIR") from None
    if verify and certificates.has_proof(job):
        with tempfile.TemporaryFile() as certificate:
            certificate.writelines(certificates.chunks(job))
            certificate.seek(0)
            verdict = verify_on(True, certificate, job.context.problem, workers, progress)
        judge(job, verdict.to_json())
        Job.objects.filter(pk=job.pk).update(verdict=verdict.to_json())
    if conflicts.needs_explaining(job):
        conflicts.store(job.pk, conflicts.explanation_of(job.context.problem))
    job.refresh_from_db()
    return report.html(job, address=None), job.message
