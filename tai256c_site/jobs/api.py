"""The JSON API of jobs. See docs/api.md."""

import json
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpRequest, StreamingHttpResponse
from django.utils.text import slugify
from ninja import Router, Status

from solver.errors import InputError
from solver.instances.qap import permutation
from solver.numbers import decimal_text
from tai256c_site.access.rules import owner_of, require_change, require_launch
from tai256c_site.jobs import certificates, control, describing, launching
from tai256c_site.jobs.lookup import job_or_404
from tai256c_site.jobs.models import Job
from tai256c_site.streaming import download

PAGE = 100
JSON_BODY = {"requestBody": {"content": {"application/json": {"schema": {"type": "object"}}}}}

router = Router(tags=["jobs"])


def _fields(request: HttpRequest) -> dict[str, Any]:
    """The body's JSON object. Decimals stay exact, and the checks are those of the forms and the command."""
    if not request.body.strip() or request.content_type == "multipart/form-data":
        return {}
    try:
        fields = json.loads(request.body, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the body is not JSON: {error}") from None
    if not isinstance(fields, dict):
        raise InputError("the body must be a JSON object")
    return fields


def _changeable(request: HttpRequest, job_id: int) -> int:
    require_change(request, job_or_404(job_id))
    return job_id


@router.post("/jobs", response={201: dict}, openapi_extra=JSON_BODY)
def launch_job(request: HttpRequest) -> Any:
    require_launch(request)
    return Status(201, describing.summary(launching.launch(_fields(request), owner_of(request))))


@router.get("/jobs")
def list_jobs(request: HttpRequest, before: int | None = None) -> list[dict[str, Any]]:
    """The newest jobs, or those before the given id."""
    jobs = Job.objects.defer("history").prefetch_related("problem")
    return [
        describing.summary(job) for job in (jobs if before is None else jobs.filter(pk__lt=before))[:PAGE]
    ]


@router.get("/jobs/{int:job_id}")
def get_job(request: HttpRequest, job_id: int) -> dict[str, Any]:
    return describing.summary(job_or_404(job_id))


@router.get("/jobs/{int:job_id}/snapshot")
def get_snapshot(request: HttpRequest, job_id: int) -> dict[str, Any]:
    """What the socket sends first."""
    return {"type": "snapshot"} | describing.progress(job_or_404(job_id))


@router.post("/jobs/{int:job_id}/pause")
def pause_job(request: HttpRequest, job_id: int) -> dict[str, Any]:
    return describing.summary(control.pause(_changeable(request, job_id)))


@router.post("/jobs/{int:job_id}/resume", openapi_extra=JSON_BODY)
def resume_job(request: HttpRequest, job_id: int) -> dict[str, Any]:
    """The body may give a new `time_limit` or `node_limit`; null removes one."""
    limits = _fields(request)
    if unknown := sorted(limits.keys() - {"time_limit", "node_limit"}):
        raise InputError(f"only time_limit and node_limit can change on resuming, not {unknown[0]!r}")
    return describing.summary(control.resume(_changeable(request, job_id), **limits))


@router.post("/jobs/{int:job_id}/cancel")
def cancel_job(request: HttpRequest, job_id: int) -> dict[str, Any]:
    return describing.summary(control.cancel(_changeable(request, job_id)))


@router.delete("/jobs/{int:job_id}", response={204: None})
def delete_job(request: HttpRequest, job_id: int) -> Any:
    control.delete(_changeable(request, job_id))
    return Status(204, None)


@router.post("/jobs/{int:job_id}/verify", response={201: dict})
def verify_job(request: HttpRequest, job_id: int) -> Any:
    """Launch a job that checks this one's certificate."""
    require_launch(request)
    return Status(
        201, describing.summary(launching.launch_verification(job_or_404(job_id), owner_of(request)))
    )


@router.get("/jobs/{int:job_id}/certificate")
def get_certificate(request: HttpRequest, job_id: int) -> StreamingHttpResponse:
    """The proof of the job's bound as it is now."""
    job = job_or_404(job_id)
    return download(request, certificates.chunks(job), f"{_stem(job)}.cert", "application/octet-stream")


@router.get("/jobs/{int:job_id}/solution")
def get_solution(request: HttpRequest, job_id: int) -> StreamingHttpResponse:
    """The best solution so far, as a file that `tai256c evaluate` reads."""
    job = job_or_404(job_id)
    if job.best is None:
        raise Http404(f"Job {job_id} has no solution yet.")
    problem = job.context.problem
    places = " ".join(str(place + 1) for place in permutation(problem, job.best.ones))
    text = f"{problem.size} {decimal_text(problem.value(job.best.cost))}\n{places}\n"
    return download(request, [text], f"{_stem(job)}.sln", "text/plain")


def _stem(job: Job) -> str:
    return f"{slugify(job.problem.name)[:60] or 'problem'}-job{job.pk}"
