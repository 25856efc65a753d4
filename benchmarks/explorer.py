"""The explorer on a large tree, and what viewers cost a running job.

python -m benchmarks.explorer tree      a synthetic tree of 300,000 nodes and depth 150, in Chromium
python -m benchmarks.explorer viewers   the same job with no viewer and with twenty
"""

import json
import os
import random
import shutil
import statistics
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import django
import typer
from playwright.sync_api import Page, sync_playwright

from tests.live import ENDED, Site

# Both give the page's own clock at the first frame after the work is on screen.
FIRST_VIEW = """() => document.querySelector('#tree .point') && document.querySelector('#torus .point')
    && performance.now()"""
SELECT = """(number) => new Promise((resolve) => {
    const link = Object.assign(document.createElement("a"), { hidden: true });
    link.dataset.node = number;
    document.body.append(link);
    const started = performance.now();
    link.click();
    const name = `Node ${number.toLocaleString("en")}<`;
    const check = () => location.pathname.endsWith(`/${number}/`) && document.querySelector("#tree .plot")
        .data.some((trace) => trace.hovertext?.some((words) => words.includes(name)))
        ? setTimeout(() => resolve(performance.now() - started)) : requestAnimationFrame(check);
    requestAnimationFrame(check);
})"""
PLOTLY_ALONE = """async () => {
    const started = performance.now();
    await new Promise((onload) => document.head.append(
        Object.assign(document.createElement("script"), { src: "/plotly.min.js", onload })));
    await Plotly.react(document.body.appendChild(document.createElement("div")), [{ y: [1] }]);
    return performance.now() - started;
}"""

app = typer.Typer(add_completion=False, help=__doc__)


@app.command()
def tree(nodes: int = 300_000, depth: int = 150, starts: int = 5, keep: Path | None = None) -> None:
    """With --keep FOLDER the tree is stored there, and used again by the next run."""
    with tempfile.TemporaryDirectory() as scratch:
        with Site(keep or scratch, workers=1) as site:
            if not site.get("/api/jobs"):
                os.environ.update(site.environment, DJANGO_SETTINGS_MODULE="tai256c_site.settings")
                django.setup()
                from benchmarks.synthetic_tree import store

                store(nodes, depth)
            job = site.get("/api/jobs")[0]
        print(f"{job['nodes']:,} nodes, depth {len(job['nodes_per_depth']) - 1}")
        for what, waits in _first_views(site, job, starts).items():
            _report(what, waits)
        with site, chromium(site) as page:
            _explore(page, site, job)


def _first_views(site: Site, job: dict[str, Any], starts: int) -> dict[str, list[float]]:
    waits = defaultdict(list)
    for _ in range(starts):
        with chromium(site) as page:
            with site:
                waits["first view, new server and new browser"].append(_first_view(page, job))
                waits["first view, second visit"].append(_first_view(page, job))
                page.goto("about:blank")
            with site:
                waits["first view, new server"].append(_first_view(page, job))
        with site, chromium(site) as page:
            page.goto("/health")
            waits["Plotly alone, new browser"].append(page.evaluate(PLOTLY_ALONE))
    return waits


def _report(what: str, waits: list[float]) -> None:
    print(f"{what}: median {statistics.median(waits):,.0f} ms, worst {max(waits):,.0f} ms")


def _first_view(page: Page, job: dict[str, Any]) -> float:
    page.goto(f"{job['url']}nodes/")
    wait = page.wait_for_function(FIRST_VIEW).json_value()
    page.wait_for_selector("#icicle .point")
    return wait


@contextmanager
def chromium(site: Site) -> Iterator[Page]:
    """With a new profile on disk: without one, Chromium keeps no compiled scripts."""
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as profile:
        browser = playwright.chromium.launch_persistent_context(
            profile,
            executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")),
            base_url=site.url,
            viewport={"width": 1440, "height": 900},
        )
        page = browser.pages[0]
        page.wait_for_timeout(2000)  # Chromium's own start goes on for a second, and is not the page's
        yield page
        browser.close()


def _explore(page: Page, site: Site, job: dict[str, Any]) -> None:
    requests: list[Any] = []
    page.on("requestfinished", lambda request: requests.append(request))
    _first_view(page, job)

    chance, api = random.Random(0), f"/api/jobs/{job['id']}/tree"
    in_view = [mark["number"] for mark in site.get(api)["nodes"]]
    anywhere = range(1, job["nodes"] + 1)
    for where, numbers in (("in view", in_view), ("in a folded subtree", anywhere)):
        waits = []
        for number in chance.sample(numbers, 20):
            page.wait_for_timeout(1000)
            waits.append(page.evaluate(SELECT, number))
        _report(f"selecting a node {where}", waits)
    sizes = [request.sizes()["responseBodySize"] for request in requests]

    unfolded = ",".join(map(str, chance.sample(anywhere, 200)))
    for what, query in {
        "a replay step": f"?step={job['nodes'] // 2}&selected=latest&overview=seconds",
        "a search by fixed variable": "/search?variable=7&decision=pruned",
        "the largest view": f"?marks=1000&unfold={unfolded}&selected={job['nodes']}&overview=nodes",
    }.items():
        started = time.perf_counter()
        sizes.append(len(page.request.get(api + query).body()))
        print(f"{what}: {1000 * (time.perf_counter() - started):.0f} ms")
    print(f"largest response, as sent: {max(sizes) / 1e6:.2f} MB; of the API: {max(sizes[-3:]) / 1e6:.2f} MB")


@app.command()
def viewers(count: int = 20, repeats: int = 6, workers: int = 2, nodes: int = 600) -> None:
    """Each viewer asks what an explorer page asks, but draws nothing: a real one draws on its own machine."""
    with tempfile.TemporaryDirectory() as folder, Site(folder, workers=workers) as site:
        _watched(site, 1, {"instance": "tai64c", "method": "paper", "node_limit": 20})  # warms everything up
        fields = {"instance": "tai256c", "method": "paper", "target": 44_100_000, "node_limit": nodes}
        seconds: dict[int, list[float]] = {0: [], count: []}
        for repeat in range(repeats):
            for watching, taken in sorted(seconds.items(), reverse=bool(repeat % 2)):  # so that drift cancels
                job, server = _watched(site, watching, fields)
                taken.append(job["seconds"])
                print(
                    f"{watching:3} viewers: {job['nodes']:,} nodes in {taken[-1]:.1f} s; "
                    f"web server {server:.1%} of a core"
                )
        print(f"slowed by {sum(seconds[count]) / sum(seconds[0]) - 1:.1%}")


def _watched(site: Site, count: int, fields: dict[str, Any]) -> tuple[dict[str, Any], float]:
    """The finished job, and the share of a core that the web server took meanwhile."""
    (server,) = site.children("web")
    before, started = sum(server.cpu_times()[:2]), time.monotonic()
    job_id = site.launch(**fields)
    threads = [
        threading.Thread(target=view, args=(site, job_id, "selected=latest&overview=seconds&marks=120"))
        for _ in range(count)
    ]
    for thread in threads:
        thread.start()
    while (job := site.job(job_id))["state"] not in ENDED:
        time.sleep(1)
    share = (sum(server.cpu_times()[:2]) - before) / (time.monotonic() - started)
    for thread in threads:
        thread.join()
    return job, share


def view(site: Site, job_id: int, query: str) -> None:
    """Follow a job to its end as a page does, which asks for the tree with this query."""
    shown, not_before = -1, 0.0
    with site.socket(job_id) as socket:
        for text in socket:
            if not (job := json.loads(text).get("job")):
                continue
            if job["state"] in ENDED:
                return
            if job["nodes"] > shown and time.monotonic() >= not_before:
                answer = site.get(f"/api/jobs/{job_id}/tree?live=true&{query}")
                shown, not_before = answer["steps"], time.monotonic() + answer["wait"]


if __name__ == "__main__":
    app()
