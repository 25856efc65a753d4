"""How soon a job's decisions are on its page, and what being watched costs the job.

python -m benchmarks.live_page delay   from a worker's decision to its row in the list, in Chromium
python -m benchmarks.live_page cost    the same job unwatched, watched from elsewhere, and in Chromium here

Goals: nine decisions in ten within half a second, and a job that is at most 3% slower for a viewer.
"""

import statistics
import tempfile
import threading
import time
from contextlib import ExitStack
from typing import Any

import typer

from benchmarks.explorer import chromium, view
from tests.live import ENDED, Site, wait_for

PAPER = {"instance": "tai256c", "method": "paper", "target": 44_100_000}
JOBS: dict[str, dict[str, Any]] = {"paper": PAPER, "cuts": {"instance": "tai256c"}}

# The worker stamps each decision with the wall clock. A row counts as shown at the frame after it is added.
RECORD = """
window.seen = { decided: {}, listed: {}, drawn: [] };
WebSocket = class extends WebSocket {
  constructor(url) {
    super(url).addEventListener("message", ({ data }) => {
      const { type, nodes = [], without_brackets: others = [], job } = JSON.parse(data);
      if (type === "snapshot") seen.before = job.nodes;
      for (const node of [...nodes, ...others]) if (node.decision) seen.decided[node.path] = node.time;
    });
  }
};
addEventListener("DOMContentLoaded", () => {
  const now = () => Date.now() / 1000;
  const watch = (id, options, note) => new MutationObserver(note).observe(window[id], options);
  watch("feed", { childList: true }, (changes) => requestAnimationFrame(() => {
    for (const row of changes.flatMap(({ addedNodes }) => [...addedNodes])) {
      seen.listed[row.dataset.path] ??= now();
    }
  }));
  watch("node-title", { attributes: true }, ([{ target }]) => {
    const { path } = target.dataset;
    requestAnimationFrame(() => seen.drawn.push([path, now()]));
  });
});
"""

app = typer.Typer(add_completion=False, help=__doc__)


@app.command()
def delay(seconds: int = 30, workers: int = 2) -> None:
    """The page is open before the job goes on. A decision that was never announced counts as late."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Site(folder, workers=workers) as site,
        chromium(site) as page,
    ):
        page.add_init_script(RECORD)
        for method, fields in JOBS.items():
            job = site.solve(**fields, node_limit=3)
            page.goto(job["url"])
            page.wait_for_selector("#tree .point")
            site.post(
                f"/api/jobs/{job['id']}/resume", {"node_limit": None, "time_limit": job["seconds"] + seconds}
            )
            nodes = site.wait(job["id"])["nodes"]
            page.wait_for_timeout(1000)
            seen = page.evaluate("seen")
            decided, total = seen["decided"], nodes - seen["before"]
            listed = [seen["listed"][path] - at for path, at in decided.items() if path in seen["listed"]]
            prompt = sum(wait <= 0.5 for wait in listed)
            drawn = [
                at - decided[path] for path, at in dict(reversed(seen["drawn"])).items() if path in decided
            ]
            print(f"{method}: {prompt / total:.1%} of {total} decisions within 0.5 s")
            print(f"  listed after {_spread(listed)}")
            print(f"  {len(drawn)} redrawings of the figures, after {_spread(drawn)}")


def _spread(waits: list[float]) -> str:
    deciles = statistics.quantiles(waits, n=10)
    return f"{deciles[4]:.2f} s in the median, and {deciles[8]:.2f} s for nine in ten"


@app.command()
def cost(repeats: int = 3, workers: int = 2, nodes: int = 250) -> None:
    """A viewer elsewhere takes the socket and the tree as the page does, but draws on its own machine."""
    runs: dict[str, list[tuple[float, float]]] = {"unwatched": [], "elsewhere": [], "here": []}
    with tempfile.TemporaryDirectory() as folder, Site(folder, workers=workers) as site:
        _run(site, "elsewhere", 20)  # warms everything up
        for repeat in range(repeats):
            for viewer in list(runs)[:: -1 if repeat % 2 else 1]:  # so that drift cancels
                runs[viewer].append(_run(site, viewer, nodes))
    alone = [statistics.median(column) for column in zip(*runs["unwatched"], strict=True)]
    for viewer, found in runs.items():
        times, shares = zip(*found, strict=True)
        print(
            f"{viewer}: {statistics.median(times):.1f} s ({min(times):.1f} to {max(times):.1f}), "
            f"{statistics.median(times) / alone[0] - 1:+.1%}; the search had {statistics.median(shares):.1%} "
            f"of its cores ({min(shares):.1%} to {max(shares):.1%}), "
            f"so {alone[1] / statistics.median(shares) - 1:+.1%} at equal speed"
        )


def _run(site: Site, viewer: str, nodes: int) -> tuple[float, float]:
    """The job's seconds, and the share of them for which each worker's busiest thread had a core.

    The share leaves out the machine's changing speed and the luck of the tree, which both move the seconds.
    """
    with ExitStack() as stack:
        page = stack.enter_context(chromium(site)) if viewer == "here" else None
        job = site.solve(**PAPER, node_limit=1)
        wait_for(lambda: site.job(job["id"])["verified"])  # so that its verification is not timed
        if page:
            page.goto(job["url"])
            page.wait_for_selector("#tree .point")
        before = _thread_times(site)
        site.post(f"/api/jobs/{job['id']}/resume", {"node_limit": nodes})
        if viewer == "elsewhere":
            threading.Thread(target=view, args=(site, job["id"], "open_counts=true&marks=80")).start()
        while (ended := site.job(job["id"]))["state"] not in ENDED:
            time.sleep(2)
        spent = sorted(used - before.get(thread, 0) for thread, used in _thread_times(site).items())
    seconds, workers = ended["seconds"] - job["seconds"], len(site.children("worker"))
    return seconds, sum(spent[-workers:]) / workers / seconds


def _thread_times(site: Site) -> dict[Any, float]:
    return {one.id: one.user_time + one.system_time for child in site.children() for one in child.threads()}


if __name__ == "__main__":
    app()
