"""The list of lessons, the page and the job of each, and the lecturer's pages."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from tai256c_site import offload
from tai256c_site.access.rules import owner_of, require_launch
from tai256c_site.jobs.models import StoredProblem
from tai256c_site.jobs.running import cleanup, submission
from tai256c_site.lessons import answers
from tai256c_site.lessons.board import FEWEST_DARK, FEWEST_VERTICES, MOST_VERTICES, SMALLEST_SIDE
from tai256c_site.lessons.catalogue import LESSONS, Lesson

LIMITS = {
    "smallest_side": SMALLEST_SIDE,
    "fewest_dark": FEWEST_DARK,
    "fewest_vertices": FEWEST_VERTICES,
    "most_vertices": MOST_VERTICES,
    "job_seconds": answers.JOB_SECONDS,
}


def lesson_or_404(slug: str) -> Lesson:
    if slug not in LESSONS:
        raise Http404("There is no such lesson.")
    return LESSONS[slug]


def index(request: HttpRequest) -> HttpResponse:
    return render(request, "lessons/index.html", {"lessons": LESSONS.values()})


def lesson(request: HttpRequest, slug: str) -> HttpResponse:
    shown = lesson_or_404(slug)
    order = [None, *LESSONS.values(), None]
    number = order.index(shown)
    implied = shown.implied or shown.start
    context = {
        "lesson": shown,
        "lessons": LESSONS.values(),
        "number": number,
        "previous": order[number - 1],
        "next": order[number + 1],
        "page": {"slug": slug, "start": vars(shown.start), "implied": vars(implied), "asks": shown.asks},
    }
    return render(request, f"lessons/{slug}.html", context | LIMITS)


@require_POST
def launch(request: HttpRequest, slug: str) -> HttpResponse:
    """Launch the lesson's job, from the page's state that the form carries."""
    require_launch(request)
    shown = lesson_or_404(slug)
    board, owner = shown.board(request.POST), owner_of(request)
    problem, options = offload.quick.run(answers.job, slug, board, request.POST.dict())
    with cleanup.copies_for_launch() as copies:
        copies.append(StoredProblem.objects.store(problem, owner).pk)
        job = submission.launch(options | {"problem": copies[0]}, owner)
    return redirect(job.get_absolute_url() + (shown.job_part and f"#{shown.job_part}"))


def lecturer(request: HttpRequest) -> HttpResponse:
    return render(request, "lessons/lecturer.html", _class_plan())


def worksheet(request: HttpRequest) -> HttpResponse:
    return render(request, "lessons/worksheet.html", _class_plan())


def _class_plan() -> dict[str, Any]:
    parts, minute = [], 0
    for part in LESSONS.values():
        asked = offload.quick.cached(answers.answer_sheet, part.slug)
        parts.append({"lesson": part, "begins": minute, "ends": minute + part.minutes, "questions": asked})
        minute += part.minutes
    boards = {part.slug: part.start.drawing() for part in LESSONS.values()}
    return {"parts": parts, "minutes": minute, "boards": boards}
