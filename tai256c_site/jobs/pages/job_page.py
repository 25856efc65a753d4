"""The page of one job."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from tai256c_site.access.rules import may_change
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.display.drawing import drawing_of
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.pages.forms import shown_settings
from tai256c_site.jobs.shortcuts import job_or_404
from tai256c_site.jobs.tree import certificates


def job_page(request: HttpRequest, job_id: int) -> HttpResponse:
    job = job_or_404(job_id)
    page = {"job": serializers.summary(job)}
    context = {"job": job, "may_change": may_change(request.user, job), "page": page}
    if page["job"].get("damaged"):
        return render(request, "jobs/damaged.html", context)
    if job.kind == Job.Kind.ESTIMATE:
        return redirect(f"/estimates/{job.pk}/")
    if job.kind == Job.Kind.VERIFY:
        return render(request, "jobs/verify.html", context)
    from solver.instances import catalogue

    problem, check = job.context.problem, job.verifications.filter(ended=None).first()
    context |= {
        "page": {
            **page,
            "drawing": drawing_of(job.problem),
            "published": catalogue.published_bounds(problem),
            "check": check and serializers.summary(check),
        },
        "settings": shown_settings(job),
        "best_known": catalogue.best_known_value(problem),
        "has_proof": certificates.has_proof(job),
    }
    return render(request, "jobs/job.html", context)
