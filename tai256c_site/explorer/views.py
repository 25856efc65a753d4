"""The explorer's page."""

import re

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from solver.search.node import ONE, ZERO, Decision
from tai256c_site.explorer.index import STATES
from tai256c_site.explorer.tour import stops
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.display.drawing import drawing_of
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.shortcuts import job_or_404


def explore(request: HttpRequest, job_id: int, node: str | None = None) -> HttpResponse:
    job = job_or_404(job_id)
    if job.kind == Job.Kind.VERIFY:
        return redirect("explorer:tree", job.subject_id)
    path = None if node is None else _path_of(job, node)
    if node is not None and path is None:
        raise Http404(f"Job {job_id} has no node {node}.")
    summary = serializers.summary(job)
    if summary.get("damaged"):
        return redirect(job)
    tour = [] if job.active or job.kind != Job.Kind.SOLVE else [stop._asdict() for stop in stops(job)]
    page = {"job": summary, "drawing": drawing_of(job.problem), "selected": path, "tour": tour}
    return render(request, "explorer/explorer.html", {"job": job, "page": page, "decisions": STATES})


def _path_of(job: Job, name: str) -> str | None:
    """Look up a node's path by its number or path. This asks the database, since an index can take long."""
    if name == "root":
        return ""
    if re.fullmatch("[0-9]{1,11}", name):
        return job.nodes.filter(number=int(name)).values_list("path", flat=True).first()
    is_path = re.fullmatch(f"[{ONE}{ZERO}]+", name)
    return name if is_path and job.nodes.filter(path=name[:-1], decision=Decision.BRANCHED).exists() else None
