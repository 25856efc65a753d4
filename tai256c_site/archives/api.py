"""The JSON API of archives, proof bundles and uploaded checks. See docs/archives.md."""

import shutil
import tempfile
from typing import Any

from django.http import HttpRequest, StreamingHttpResponse
from ninja import Router, Status

from solver.errors import InputError
from tai256c_site import offload
from tai256c_site.access.rules import owner_of, require_launch
from tai256c_site.archives import checks, exports, imports
from tai256c_site.bodies import form_fields
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.shortcuts import job_or_404
from tai256c_site.problems.file_kinds import FileKind, refuse_misplaced
from tai256c_site.streaming import download

FILE = {"type": "string", "format": "binary"}
FILE_BODY = {"requestBody": {"content": {"application/octet-stream": {"schema": FILE}}}}
CHECK_FIELDS = dict.fromkeys(sorted(checks.FILES), FILE) | {key: {"type": "string"} for key in checks.FIELDS}
CHECK_BODY = {"requestBody": {"content": {"multipart/form-data": {"schema": {"properties": CHECK_FIELDS}}}}}

router = Router(tags=["archives"])


@router.get("/jobs/{int:job_id}/archive")
def get_archive(request: HttpRequest, job_id: int, proof: bool = True) -> StreamingHttpResponse:
    """The job as one file, as it stands now."""
    job = job_or_404(job_id)
    chunks = exports.archive(job, proof=proof)
    name = f"{job.file_stem}{'' if proof else '-without-proof'}.archive"
    return download(request, chunks, name, "application/octet-stream")


@router.post("/jobs/import", response={201: dict}, openapi_extra=FILE_BODY)
def import_job(request: HttpRequest) -> Any:
    """Import an archive, sent as the body or as a form's one file. The new job's claim is unchecked."""
    require_launch(request)
    source = request
    if request.content_type == "multipart/form-data":
        if len(request.FILES) != 1:
            raise InputError("send the archive as the body, or as the one file of a form")
        (source,) = request.FILES.values()
    with tempfile.TemporaryFile() as file:  # it has no name, so nothing is left if the server is killed
        shutil.copyfileobj(source, file)
        file.seek(0)
        refuse_misplaced(file, "an archive", FileKind.ARCHIVE)
        job_id = offload.heavy.run(imports.import_upload, file, owner_of(request))
    return Status(201, serializers.summary(job_or_404(job_id)))


@router.get("/jobs/{int:job_id}/proof.zip")
def get_bundle(request: HttpRequest, job_id: int) -> StreamingHttpResponse:
    """The certificate, the instance, the solution, the argument, and `check.py`."""
    job = job_or_404(job_id)
    return download(request, exports.bundle(job), f"{job.file_stem}-proof.zip", "application/zip")


@router.post("/checks", response={201: dict}, openapi_extra=CHECK_BODY)
def submit_check(request: HttpRequest) -> Any:
    """Have a worker verify a `certificate`, or price a `solution`."""
    require_launch(request)
    check = checks.submit(form_fields(request), request.FILES.dict(), owner_of(request))
    return Status(201, checks.summary(check.pk))


@router.get("/checks/{int:check_id}")
def get_check(request: HttpRequest, check_id: int) -> checks.CheckJson:
    return checks.summary(check_id)
