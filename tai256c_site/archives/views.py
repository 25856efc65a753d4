"""The pages that take a file, and the way into the recording."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from tai256c_site.archives import checks, recording
from tai256c_site.jobs.models import StoredProblem

PROBLEMS_OFFERED = 200


def import_page(request: HttpRequest) -> HttpResponse:
    return render(request, "archives/import.html", {"most_bytes": settings.MAX_ARCHIVE_BYTES})


def recording_page(request: HttpRequest) -> HttpResponse:
    """Offer the recording. Only a POST imports it, so a crawler or a link's preview stores nothing."""
    job_id = recording.import_once() if request.method == "POST" else recording.job_id()
    if job_id is not None:
        return redirect("explorer:tree", job_id)
    return render(request, "archives/recording.html", {"run": recording.recorded()})


def check_form(request: HttpRequest) -> HttpResponse:
    from solver.formats.readers import CHOICES

    problems = StoredProblem.objects.filter(listed=True).order_by("-id")[:PROBLEMS_OFFERED]
    context = {"problems": problems, "formats": CHOICES, "most_bytes": settings.MAX_ARCHIVE_BYTES}
    return render(request, "archives/check.html", context)


def check_page(request: HttpRequest, check_id: int) -> HttpResponse:
    return render(request, "archives/verdict.html", {"check": checks.summary(check_id)})
