"""Replay the time to go on recorded runs, and count how often its range held the true time.

    python -m benchmarks.forecast [ARCHIVE...] [--keep FOLDER]

With no archive, it records the runs below with one worker, and replays them. The forecast was fitted to none
of them. Each run is asked at every hundredth of its time, and counts once.
"""

import argparse
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import solver
from solver.archive.reader import ArchiveReader
from tai256c_site.launcher import preflight

MOMENTS = 100
MOST_SECONDS = 300  # for a run; one that takes longer is reported, and cannot be replayed
PAPER: dict[str, Any] = {"method": "paper"}


def random_graph(seed: int, size: int, cardinality: int | None = None) -> solver.Problem:
    """With half of all edges: its largest cut, or its densest subgraph of that cardinality."""
    edges = np.triu(np.random.default_rng(seed).integers(0, 2, (size, size)), 1)
    laplacian = np.diag((edges + edges.T).sum(axis=0)) - edges - edges.T
    name = f"{'k-cluster' if cardinality else 'max-cut'} on {size} vertices"
    return solver.Problem(edges if cardinality else laplacian, cardinality, sense="max", name=name)


RUNS: list[tuple[Any, dict[str, Any]]] = [
    *((f"grey:{shape}", PAPER) for shape in ("6x7:15", "5x9:13", "7x7:11", "6x8:14", "6x9:11")),
    ("grey:9x9:20", PAPER | {"target": 4_185_000}),
    (random_graph(1, 60), PAPER),
    (random_graph(2, 60), {"cuts": False}),
    (random_graph(3, 100), {}),
    (random_graph(4, 105), {}),
    (random_graph(5, 110, 30), {}),
    ("grey:11x11:45", {}),
    ("grey:7x8:13", PAPER),
    (random_graph(6, 70), PAPER),
    (random_graph(7, 80), {"cuts": False}),
]


def recorded(folder: Path) -> Iterator[Path]:
    for number, (instance, options) in enumerate(RUNS, 1):
        file = folder / f"{number}.archive"
        if not file.exists():
            problem = solver.load(instance) if isinstance(instance, str) else instance
            solver.solve(problem, workers=1, archive=file, time_limit=MOST_SECONDS, **options)
        yield file


def forecasts(reader: ArchiveReader) -> Iterator[tuple[float, tuple[float, float] | None]]:
    """After each visit: its time, and the range that the job's page would have shown."""
    from tai256c_site.jobs.models import Job
    from tai256c_site.jobs.tree import forecast, totals

    context = reader.header.context
    job, value = Job(state=Job.State.RUNNING, options=context.options.to_json()), context.problem.value
    for visit, job.seconds in reader.visits():
        job.visited += 1
        totals.count(job, visit)
        bounds = [
            node.bound for node in reader.open.values() if visit.cutoff is None or node.bound < visit.cutoff
        ]
        if not bounds:
            return
        job.history[1:] = [[job.seconds, job.visited, float(value(min(bounds))), None]]
        progress = forecast.progress(job, None if visit.cutoff is None else value(visit.cutoff))
        yield job.seconds, forecast.remaining_range(job, len(bounds), progress)


def replay(file: Path) -> float | None:
    """Prints the run's row. Returns the share of its ranges that held, if it had any."""
    with file.open("rb") as stream:
        reader = ArchiveReader(stream)
        steps = list(forecasts(reader))
    header, options = reader.header, reader.header.context.options
    method = f"{options.method}, {options.order} first"
    row = f"| {header.name} | {method} | {header.nodes:,} | {header.seconds:.1f} s |"
    if header.seconds >= (options.time_limit or np.inf):
        print(row, "did not finish | |", flush=True)
        return None
    moments = np.linspace(0, header.seconds, MOMENTS, endpoint=False)
    latest = np.searchsorted([at for at, _ in steps], moments, side="right") - 1
    shown = [(header.seconds - now, steps[i][1]) for now, i in zip(moments, latest, strict=True) if i >= 0]
    held = [ends[0] <= truth <= ends[1] for truth, ends in shown if ends]
    print(row, f"{len(held) / MOMENTS:.0%} | {np.mean(held):.0%} |" if held else "never | |", flush=True)
    return float(np.mean(held)) if held else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archives", nargs="*", type=Path)
    parser.add_argument("--keep", type=Path, help="record into this folder, and use what it holds already")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        preflight.set_up_django(Path(scratch))
        from tai256c_site.jobs.tree.forecast import SPAN

        (folder := given.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        files = given.archives or recorded(folder)
        print("| run | method | nodes | time | a range was shown | it held |\n|---|---|---|---|---|---|")
        shares = [share for share in map(replay, files) if share is not None]
    print(
        f"In {len(shares)} runs, a range of a factor {SPAN} held {statistics.mean(shares):.0%} of the time."
    )


if __name__ == "__main__":
    main()
