"""The JSON API of studies, and of comparisons of any jobs. See docs/api.md."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.http import Http404, HttpRequest, StreamingHttpResponse
from ninja import Router, Status

from tai256c_site import offload
from tai256c_site.access.rules import owner_of, require_change, require_launch
from tai256c_site.bodies import JSON_BODY, json_fields
from tai256c_site.streaming import download
from tai256c_site.studies import control, downloads, serializers, submission
from tai256c_site.studies.models import Study
from tai256c_site.studies.overview import Overview
from tai256c_site.studies.serializers import StudyJson
from tai256c_site.studies.shortcuts import chosen_ids, chosen_jobs, missing, study_or_404

PAGE = 100
FEW_JOBS = 100  # more than this are read outside the web process

router = Router(tags=["studies"])


@router.post("/studies", response={201: dict}, openapi_extra=JSON_BODY)
def launch_study(request: HttpRequest) -> Any:
    require_launch(request)
    return Status(201, get_study(request, submission.launch(json_fields(request), owner_of(request)).pk))


@router.get("/studies")
def list_studies(request: HttpRequest, before: int | None = None) -> list[StudyJson]:
    """The newest studies, or those before the given id, without their jobs."""
    studies = serializers.counted() if before is None else serializers.counted().filter(pk__lt=before)
    return [serializers.summary(study) for study in studies[:PAGE]]


@router.get("/studies/{int:study_id}")
def get_study(request: HttpRequest, study_id: int) -> StudyJson:
    study = study_or_404(study_id)
    return serializers.summary(study) | {"jobs": _sized(study.total, serializers.study_rows, study)}


@router.post("/studies/{int:study_id}/pause")
def pause_study(request: HttpRequest, study_id: int) -> StudyJson:
    return _changed(request, study_id, control.pause)


@router.post("/studies/{int:study_id}/resume")
def resume_study(request: HttpRequest, study_id: int) -> StudyJson:
    return _changed(request, study_id, control.resume)


@router.post("/studies/{int:study_id}/cancel")
def cancel_study(request: HttpRequest, study_id: int) -> StudyJson:
    return _changed(request, study_id, control.cancel)


@router.post("/studies/{int:study_id}/edit", openapi_extra=JSON_BODY)
def edit_study(request: HttpRequest, study_id: int) -> StudyJson:
    """Set the study's `name`, its `note`, or both."""
    return _changed(request, study_id, lambda pk: control.edit(pk, json_fields(request)))


@router.delete("/studies/{int:study_id}", response={204: None})
def delete_study(request: HttpRequest, study_id: int) -> Any:
    """Delete the study with its jobs."""
    require_change(request, study_or_404(study_id))
    with suppress(Study.DoesNotExist):
        control.delete(study_id)
    return Status(204, None)


@router.get("/studies/{int:study_id}/overview")
def get_study_overview(request: HttpRequest, study_id: int) -> dict[str, Any]:
    """What its page draws."""
    study = study_or_404(study_id)
    return _sized(study.total, _data, study)


@router.get("/studies/{int:study_id}/{file}")
def get_study_file(request: HttpRequest, study_id: int, file: str) -> StreamingHttpResponse:
    """Download table.csv, table.tex or report.html."""
    study = study_or_404(study_id)
    return _download(request, file, *_sized(study.total, _text, study, file))


@router.get("/compare/overview")
def get_comparison(request: HttpRequest, jobs: str = "") -> dict[str, Any]:
    """What Compare draws for these ids, which have commas between."""
    ids = chosen_ids([jobs])
    return _sized(len(ids), _data, ids)


@router.get("/compare/{file}")
def get_comparison_file(request: HttpRequest, file: str, jobs: str = "") -> StreamingHttpResponse:
    """A study's files, for any jobs. A file has no place to say that one is missing, so that is refused."""
    ids = chosen_ids([jobs])
    if gone := missing(ids):
        raise Http404(f"There is no job {gone[0]}.")
    return _download(request, file, *_sized(len(ids), _text, ids, file))


def _sized(jobs: int, function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments) if jobs <= FEW_JOBS else offload.heavy.run(function, *arguments)


def _changed(request: HttpRequest, study_id: int, change: Callable[[int], None]) -> StudyJson:
    require_change(request, study_or_404(study_id))
    with suppress(Study.DoesNotExist):
        change(study_id)
    return get_study(request, study_id)


def _overview(subject: Study | list[int]) -> Overview:
    return Overview.of_jobs(chosen_jobs(subject)) if isinstance(subject, list) else Overview.of_study(subject)


def _data(subject: Study | list[int]) -> dict[str, Any]:
    return _overview(subject).to_json()


def _text(subject: Study | list[int], file: str) -> tuple[str, str]:
    overview = _overview(subject)
    return overview.file_stem, "".join(downloads.content(overview, file))


def _download(request: HttpRequest, file: str, stem: str, text: str) -> StreamingHttpResponse:
    name = f"{stem}.{file.rpartition('.')[2]}"
    return download(request, [text], name, f"{downloads.TYPES[file]}; charset=utf-8")
