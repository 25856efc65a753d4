"""The JSON API of stored problems. See docs/api.md."""

from typing import Any

from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError
from django.http import HttpRequest, StreamingHttpResponse
from django.utils.text import slugify
from ninja import Router, Status

from solver.errors import InputError
from solver.formats.declarations import format_named
from solver.model.numbers import numbers_or_labels
from tai256c_site import offload
from tai256c_site.access.rules import may_change, owner_of, require_change, require_launch
from tai256c_site.bodies import JSON_BODY, form_fields, json_fields, parsed
from tai256c_site.jobs.models import StoredProblem
from tai256c_site.problems.changes import changed, changed_loading
from tai256c_site.problems.preview import ProblemJson, brief, preview, problem_or_404
from tai256c_site.problems.uploads import FILES, receive
from tai256c_site.streaming import download, name_part

PAGE = 200

router = Router(tags=["problems"])


@router.post("/problems", response={201: dict}, openapi_extra=JSON_BODY)
def store_problem(request: HttpRequest) -> Any:
    """Store a problem: from JSON with `text` or `instance`, or a multipart form that may have a `file`.

    A QAP's `distances` and `costs` are further files, or their texts.
    """
    require_launch(request)
    multipart = request.content_type == "multipart/form-data"
    files = request.FILES.dict() if multipart else {}
    if unknown := sorted(files.keys() - FILES):
        raise InputError(f"there is no file {unknown[0][:40]!r}; one can send {', '.join(FILES)}")
    uploads = {name: (file.name, file.read()) for name, file in files.items()}
    fields, owner = form_fields(request) if multipart else request.body, owner_of(request)
    return Status(201, offload.heavy.run(_read_and_store, fields, uploads, owner and owner.pk))


def _read_and_store(
    fields: dict[str, Any] | bytes, uploads: dict[str, tuple[str, bytes]], owner_id: int | None
) -> ProblemJson:
    files = {name: SimpleUploadedFile(*upload) for name, upload in uploads.items()}
    given = parsed(fields) if isinstance(fields, bytes) else fields
    problem, loading, excerpt = receive(given, files.pop("file", None), **files)
    owner = User.objects.filter(pk=owner_id).first()
    stored = StoredProblem.objects.store(problem, owner, listed=True, loading=loading)
    StoredProblem.objects.filter(pk=stored.pk).update(excerpt=excerpt)
    return brief(stored) | {"notes": list(problem.notes), "reading": problem.reading}


@router.get("/problems")
def list_problems(request: HttpRequest) -> list[ProblemJson]:
    return [brief(stored) for stored in StoredProblem.objects.filter(listed=True).order_by("-id")[:PAGE]]


@router.get("/problems/{int:problem_id}")
def get_problem(request: HttpRequest, problem_id: int) -> dict[str, Any]:
    return preview(problem_or_404(problem_id))


@router.post("/problems/{int:problem_id}/change", response={201: dict}, openapi_extra=JSON_BODY)
def change_problem(request: HttpRequest, problem_id: int) -> Any:
    """Store a copy with another `sense`, `cardinality`, added constraints, or a QAP's pins and bans."""
    require_launch(request)
    stored, owner = problem_or_404(problem_id), owner_of(request)
    excerpt = stored.excerpt if may_change(request.user, stored) else []  # only its owner may see it
    return Status(201, offload.heavy.run(_change_and_store, stored, json_fields(request), owner, excerpt))


def _change_and_store(
    stored: StoredProblem, fields: dict[str, Any], owner: Any, excerpt: list[Any]
) -> ProblemJson:
    problem = changed(given := stored.load(), fields)
    if problem is not given:
        loading = changed_loading(stored.loading, given, problem)
        stored = StoredProblem.objects.store(problem, owner, listed=True, loading=loading)
        StoredProblem.objects.filter(pk=stored.pk).update(excerpt=excerpt)
    return brief(stored) | {"notes": list(problem.notes), "reading": problem.reading}


@router.delete("/problems/{int:problem_id}", response={204: None})
def delete_problem(request: HttpRequest, problem_id: int) -> Any:
    """Delete a problem. While jobs or studies use it, it only leaves the list."""
    stored = problem_or_404(problem_id)
    require_change(request, stored)
    try:
        stored.delete()
    except IntegrityError:
        StoredProblem.objects.filter(pk=problem_id).update(listed=False)
    return Status(204, None)


@router.get("/problems/{int:problem_id}/file")
def get_file(
    request: HttpRequest,
    problem_id: int,
    to: str = "qplib",
    penalty: str = "",
    ones: str = "",
    zeros: str = "",
) -> StreamingHttpResponse:
    """The problem as a file. With a `penalty`, a number or "auto", it is QUBO(zeros, ones, penalty)."""
    stored = problem_or_404(problem_id)
    name, content = offload.heavy.run(
        _written, stored, to, penalty, numbers_or_labels(ones), numbers_or_labels(zeros)
    )
    return download(request, [content], name, "text/plain")


def _written(
    stored: StoredProblem, to: str, penalty: str, ones: list[int] | str, zeros: list[int] | str
) -> tuple[str, bytes]:
    """The file's name and content."""
    from solver.formats.writers import states_model, write
    from solver.model.penalty import exported

    problem = exported(stored.load(), ones, zeros, penalty or None)
    text, _ = write(problem, to)
    format = format_named(to)
    parts = [
        f"{slugify(stored.name)[:60] or 'data'}-problem{stored.pk}",
        format.name != format.suffix.lstrip(".") and format.name,
        not states_model(problem, to) and "binary",
        (penalty or ones or zeros) and name_part(penalty, ones, zeros),
    ]
    return "-".join(part for part in parts if part) + format.suffix, text.encode()
