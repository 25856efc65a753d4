"""The launch form and the list of jobs."""

from collections.abc import Callable
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render

from solver.errors import InputError
from solver.search.options import whole_number
from tai256c_site.access.rules import Refusal, owner_of, require_launch
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.display.listing import CHOICES, Listing, jobs_of
from tai256c_site.jobs.display.row import JobRow
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.pages.forms import LaunchForm, fields_of
from tai256c_site.jobs.running import submission
from tai256c_site.jobs.shortcuts import job_or_404

JOBS_A_PAGE = 50
RECENT_JOBS = 8
SORT_WORDS = {
    "-launched": "newest first",
    "launched": "oldest first",
    "name": "by name",
    "-name": "by name, backwards",
    "-nodes": "most nodes",
    "nodes": "fewest nodes",
    "-time": "longest",
    "time": "shortest",
}


def launch_page(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """A page with the launch form."""
    if request.method != "POST":
        form = LaunchForm(initial={"instance": "tai64c"} | initial_fields(request))
        return render(request, template, context | {"form": form})
    require_launch(request)
    return launch_or_refuse(
        request, LaunchForm(request.POST, request.FILES), submission.launch, template, context
    )


def launch_or_refuse(
    request: HttpRequest, form: Any, launch: Callable[..., Any], template: str, context: dict[str, Any]
) -> HttpResponse:
    """Go to the job or study that a posted form launches, or show the form again with the refusal."""
    status = 400
    if form.is_valid():
        try:
            return redirect(launch(form.cleaned_data, owner_of(request)))
        except (InputError, Refusal) as error:
            form.refuse(error)
            status = getattr(error, "status", 400)
    return render(request, template, context | {"form": form}, status=status)


def initial_fields(request: HttpRequest) -> dict[str, Any]:
    """Return a form's first values: those of the query string, over those of the job `again`."""
    query = request.GET.dict()
    if not query.get("again"):
        return query
    job = job_or_404(whole_number(query["again"], "a job's id", 1))
    if serializers.summary(job).get("damaged"):
        raise InputError(f"the record of job {job.pk} cannot be read, so it cannot be run again")
    return fields_of(job) | query


def new_job(request: HttpRequest) -> HttpResponse:
    require_launch(request)
    return launch_page(request, "jobs/new.html", {})


def launch_hints(request: HttpRequest) -> HttpResponse:
    from tai256c_site.jobs.pages.hints import hints

    return JsonResponse(hints(request.GET))


def index(request: HttpRequest) -> HttpResponse:
    context: dict[str, Any] = {"tools": True, "choices": CHOICES, "sorts": SORT_WORDS}
    try:
        listing = Listing.of(request.GET)
    except InputError as error:
        context |= {"listing": Listing(q=request.GET.get("q", "")), "refusal": str(error)}
        return render(request, "jobs/index.html", context, status=400)
    page = Paginator(listing.ids(), JOBS_A_PAGE).get_page(request.GET.get("page"))
    return render(
        request, "jobs/index.html", context | {"listing": listing, "page": page} | _rows(list(page))
    )


def matching_ids(request: HttpRequest) -> HttpResponse:
    """Answer with the ids of the matching jobs on all pages, for "Select all"."""
    return JsonResponse({"ids": list(Listing.of(request.GET).ids())})


def job_list(request: HttpRequest) -> HttpResponse:
    """The recent jobs alone, which the home page fetches while one is running."""
    return render(request, "jobs/_list.html", recent_jobs(request))


def recent_jobs(request: HttpRequest) -> dict[str, Any]:
    return _rows(list(Listing().ids()[:RECENT_JOBS])) | {"total": Job.objects.count()}


def _rows(ids: list[int]) -> dict[str, Any]:
    rows = [(job, JobRow(serializers.summary(job))) for job in jobs_of(ids)]
    return {"rows": rows, "changing": any(job.active for job, _ in rows)}
