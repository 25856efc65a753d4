"""The status page and the health route: workers, queue and storage."""

from typing import Any, TypedDict

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models import Count
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from redis import RedisError

from tai256c_site import storage
from tai256c_site.environment import VERSION
from tai256c_site.jobs.models import Job, Lease
from tai256c_site.jobs.running.lifecycle import live_workers
from tai256c_site.workers import tasks, verification, warm_cache


class Health(TypedDict):
    """What /health answers. A number that could not be measured is None."""

    ok: bool
    problems: list[str]
    version: str
    workers: int | None
    queue: dict[str, int | None]
    storage: dict[str, int | str | None]


def measure() -> Health:
    """Measure the site's health. It holds no names, since the health route is open to all."""
    problems, workers = [], None
    queue: dict[str, Any] = dict.fromkeys(("jobs_queued", "jobs_running", "slices_waiting", "slices_running"))
    room: dict[str, Any] = dict.fromkeys(("database_bytes", "free_bytes", "warm_cache_bytes"))
    room |= {"database": connection.display_name, "warm_cache_limit_bytes": settings.WARM_CACHE_BYTES}
    try:
        workers = live_workers().count()
        states = dict(Job.objects.filter(state__in=Job.ACTIVE).values_list("state").annotate(Count("pk")))
        queue = {f"jobs_{state}": states.get(state, 0) for state in Job.ACTIVE}
        queue["slices_waiting"] = Lease.objects.filter(holder="").count()
        queue["slices_running"] = Lease.objects.exclude(holder="").count()
        room |= {"database_bytes": storage.used_bytes(), "free_bytes": storage.free_bytes()}
    except DatabaseError:
        problems.append("The database does not answer.")
    try:
        room["warm_cache_bytes"] = warm_cache.size()
    except RedisError:
        problems.append("Redis does not answer.")
    if workers == 0:
        problems.append("No worker is running, so jobs wait.")
    if storage.nearly_full():
        problems.append("The disk is nearly full, so jobs are paused.")
    return {
        "ok": not problems,
        "problems": problems,
        "version": VERSION,
        "workers": workers,
        "queue": queue,
        "storage": room,
    }


def health(request: HttpRequest) -> HttpResponse:
    state = measure()
    return JsonResponse(state, status=200 if state["ok"] else 503)


def page(request: HttpRequest) -> HttpResponse:
    leases = list(Lease.objects.exclude(holder="").values("holder", "job_id", "job__name"))
    for task in tasks.calls(verification.run).exclude(holder=""):
        leases.append({"holder": task.holder, "job_id": task.arguments[0], "job__name": "A verification"})
    workers = [
        (worker, [lease for lease in leases if lease["holder"] == worker.name])
        for worker in live_workers().order_by("name")
    ]
    return render(request, "status/status.html", {"health": measure(), "workers": workers})
