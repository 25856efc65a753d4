"""The home page: the recorded proof of tai256c beside the published bounds, and the launch form."""

import math
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest, HttpResponse

from solver.archive.header import Header
from solver.instances.catalogue import published_bounds
from tai256c_site.archives.recording import recorded, recorded_list
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.pages.views import launch_page, recent_jobs

QUICK_STARTS = (
    {
        "title": "tai64c by the paper's method",
        "text": "The small sister, proved optimal. A good first look.",
        "fields": {"instance": "tai64c", "method": "paper"},
    },
    {
        "title": "tai256c by the paper's method",
        "text": "The paper's first target, 44,100,000. It takes a while.",
        "fields": {"instance": "tai256c", "method": "paper", "target": "44,100,000"},
    },
    {
        "title": "tai256c with cuts",
        "text": "Prove 44,650,000, above every published bound.",
        "fields": {"instance": "tai256c", "method": "cuts", "target": "44,650,000"},
    },
)
# Where the figure puts the best value and the weakest published bound, in per cent from its top.
TOP, BOTTOM = 2, 92
TICKS = (0, 1, 3, 10, 30, 100, 300, 1000)  # seconds
LAST_TICK_BEFORE = 78  # per cent of the width; the rest is for the run's own time


def home(request: HttpRequest) -> HttpResponse:
    context = {
        "result": recorded_result(recorded()),
        "ranking": listed_result(recorded_list()),
        "quick_starts": QUICK_STARTS,
        "active_jobs": Job.objects.filter(state__in=Job.ACTIVE).count(),
    }
    return launch_page(request, "home/home.html", context | recent_jobs(request))


@dataclass(frozen=True)
class Level:
    """A lower bound. `depth` is its place in the figure, in per cent from the top."""

    label: str
    value: int
    gap: float
    depth: float


def listed_result(run: dict[str, Any]) -> dict[str, Any]:
    """The classes of a run that listed them. The optimum is `unique` if one is, and none can be missing."""
    classes = [one | {"dark": [cell - 1 for cell in one["solution"]]} for one in run["solutions"]]
    optima = sum(one["value"] == run["best_value"] for one in classes)
    unique = optima == 1 and run["complete_to"] > run["best_value"]
    return {"classes": classes, "unique": unique, "nodes": run["nodes"], "complete_to": run["complete_to"]}


def recorded_result(run: Header) -> dict[str, Any]:
    problem = run.context.problem
    assert run.best is not None and problem.grid is not None
    value, bound = int(problem.value(run.best.cost)), int(problem.value(run.bound))
    published = published_bounds(problem)

    def depth(height: float) -> float:
        return round(min(100, TOP + (BOTTOM - TOP) * (value - height) / (value - published[0]["value"])), 2)

    def across(seconds: float) -> float:
        """Place a time on the axis, in per cent. The scale is logarithmic, since the bound rises early."""
        return round(100 * math.log1p(seconds) / math.log1p(run.seconds), 2)

    bounds = {"this solver": bound} | {entry["label"]: entry["value"] for entry in reversed(published)}
    levels = [Level(label, at, (value - at) / value, depth(at)) for label, at in bounds.items()]
    steps = (f"H{across(seconds)}V{depth(height)}" for seconds, _, height, _ in run.history)
    return {
        "side": problem.grid[0],
        "dark": run.best.ones,
        "value": value,
        "bound": bound,
        "optimal": bound == value,
        "nodes": run.nodes,
        "seconds": run.seconds,
        "levels": levels,
        "ticks": {seconds: across(seconds) for seconds in TICKS if across(seconds) < LAST_TICK_BEFORE},
        "curve": f"M0 100{''.join(steps)}H100",
    }
