"""The pages of studies. Compare and the estimates show chosen jobs on a study's page."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import Case, QuerySet, When
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render

from tai256c_site.access.rules import may_change, owner_of, require_launch
from tai256c_site.jobs.display.listing import jobs_of
from tai256c_site.jobs.display.serializers import summary
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.pages.views import initial_fields, launch_or_refuse
from tai256c_site.jobs.shortcuts import same_tree
from tai256c_site.reports import figures
from tai256c_site.studies import differences, serializers, submission
from tai256c_site.studies.control import UNENDED
from tai256c_site.studies.forms import StudyForm
from tai256c_site.studies.overview import MOST_CURVES, Overview, title_of
from tai256c_site.studies.ready import READY
from tai256c_site.studies.shortcuts import chosen_ids, chosen_jobs, missing, readable, study_or_404

STUDIES_A_PAGE = 25
JOBS_OFFERED = 50
EXAMPLES = {
    "solve": {"instance": "grey:5x5:4..10", "method": "each"},
    "estimate": {"instance": "tai64c", "method": "paper", "target": "1,830,000 1,845,000 1,855,928"},
}


def index(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        require_launch(request)
        return redirect(submission.launch({"ready": request.POST.get("ready")}, owner_of(request)))
    studies = serializers.counted().select_related("owner")
    on_top = Case(When(state__in=UNENDED, then=0), default=1)
    page = Paginator(studies.order_by(on_top, "-id"), STUDIES_A_PAGE).get_page(request.GET.get("page"))
    changing = any(study.state == study.State.RUNNING for study in page)
    return render(request, "studies/index.html", {"page": page, "ready": READY, "changing": changing})


def new(request: HttpRequest) -> HttpResponse:
    require_launch(request)
    return _form_page(request, "solve", "studies/new.html", {})


def estimates(request: HttpRequest) -> HttpResponse:
    """The form of a study, set to sweep targets, and the latest estimates."""
    ids = Job.objects.filter(kind=Job.Kind.ESTIMATE).values_list("pk", flat=True)[:JOBS_OFFERED]
    rows = [summary(job) for job in jobs_of(list(ids))]
    return _form_page(request, "estimate", "studies/estimates.html", {"rows": rows})


def _form_page(request: HttpRequest, kind: str, template: str, context: dict[str, Any]) -> HttpResponse:
    if request.method != "POST":
        form = StudyForm(initial={"kind": kind} | (initial_fields(request) or EXAMPLES[kind]))
        return render(request, template, context | {"form": form})
    require_launch(request)
    posted = request.POST.copy()
    posted.setdefault("kind", kind)
    return launch_or_refuse(request, StudyForm(posted), submission.launch, template, context)


def count(request: HttpRequest) -> HttpResponse:
    """How many jobs the form would launch as it stands."""
    form = StudyForm(request.GET)
    return JsonResponse({"jobs": form.jobs if form.is_valid() else None})


def study(request: HttpRequest, study_id: int) -> HttpResponse:
    found = study_or_404(study_id)
    context = {"study": found, "title": found.name, "may_change": may_change(request.user, found)}
    few = found.jobs.filter(kind=Job.Kind.ESTIMATE).order_by("id") if found.total <= MOST_CURVES else []
    return _page(request, "studies/study.html", f"/api/studies/{study_id}", "", list(few), context)


def estimate(request: HttpRequest, ids: str) -> HttpResponse:
    """Show some estimates. `ids` has their jobs' ids, with commas between."""
    jobs = chosen_jobs(asked := chosen_ids([ids]))
    if any(job.kind != Job.Kind.ESTIMATE for job in jobs):
        raise Http404("That job is not an estimate.")
    context = {"job": jobs[0], "single": len(jobs) == 1, "may_change": may_change(request.user, jobs[0])}
    return _chosen_page(request, "studies/estimate.html", asked, jobs, context)


def compare(request: HttpRequest) -> HttpResponse:
    """Compare `?jobs=`. Given one job as `?a=`, or none, the latest job on the same problem is added."""
    ids = chosen_ids(text for key in ("a", "b", "jobs") for text in request.GET.getlist(key))
    ids = ids or list(Job.objects.filter(kind=Job.Kind.SOLVE).values_list("pk", flat=True)[:1])
    if not ids:
        return render(request, "studies/compare.html", {"title": "Compare"})
    jobs = chosen_jobs(ids)
    offered = readable(_on_the_same_problem(jobs).exclude(pk__in=ids)[:JOBS_OFFERED])
    if len(ids) == 1 and offered and "jobs" not in request.GET:
        jobs.append(offered.pop(0))
    names = Overview.of_jobs(jobs).names
    rows = serializers.chosen_rows([*jobs, *offered])
    suggested = differences.names(rows, differences.varied(rows))[len(jobs) :]
    context = {
        "chosen": [
            (job, name, ",".join(str(other.pk) for other in jobs if other != job))
            for job, name in zip(jobs, names, strict=True)
        ],
        "offered": list(zip(offered, suggested, strict=True)),
        "same_problem": len({job.problem.digest for job in jobs}) == 1,
    }
    return _chosen_page(request, "studies/compare.html", ids, jobs, context)


def _chosen_page(
    request: HttpRequest, template: str, asked: list[int], jobs: list[Job], context: dict[str, Any]
) -> HttpResponse:
    gone = missing(asked)
    treeless = sorted(set(asked) - set(gone) - {job.pk for job in jobs})
    left_out = {"deleted, or never there": gone, "there is no tree to show": treeless}
    context["left_out"] = {why: numbers for why, numbers in left_out.items() if numbers}
    ids = ",".join(str(job.pk) for job in jobs)
    context |= {"jobs": jobs, "ids": ids, "title": title_of(jobs)}
    sampled = [job for job in jobs if job.kind == Job.Kind.ESTIMATE]
    return _page(request, template, "/api/compare", f"?jobs={ids}", sampled, context)


def _page(
    request: HttpRequest, template: str, api: str, query: str, sampled: list[Job], context: dict[str, Any]
) -> HttpResponse:
    """Render an overview. Estimates are drawn over the search `?over=`, or else one with the same tree."""
    searches, over = _on_the_same_problem(sampled), None
    if "over" in request.GET:
        over = searches.filter(pk__in=chosen_ids([request.GET["over"]])).first()
    elif readable(sampled[-1:]):
        over = same_tree(sampled[-1], Job.Kind.SOLVE).filter(state=Job.State.FINISHED).first()
    over = next(iter(readable([over] if over else [])), None)
    page = {
        "source": f"{api}/overview{query}",
        "over": over and summary(over) | {"rates": figures.rates(over)},
        "job": summary(context["job"]) if context.get("single") else None,
    }
    context |= {"api": api, "query": query, "page": page, "over": over}
    return render(
        request, template, context | {"searches": list(map(summary, readable(searches[:JOBS_OFFERED])))}
    )


def _on_the_same_problem(jobs: list[Job]) -> QuerySet:
    searches = Job.objects.filter(
        kind=Job.Kind.SOLVE, problem__digest__in={job.problem.digest for job in jobs}
    )
    return searches.defer("survey").prefetch_related("problem")
