"""The solver's speed, through the command, so that start-up counts.

python -m benchmarks.speed goals            the short runs on tai64c and tai256c
python -m benchmarks.speed proof FILE.dat   the whole proof of tai256c, verified against QAPLIB's file
python -m benchmarks.speed seeds            its search with several seeds, perhaps beside an earlier release
python -m benchmarks.speed long FOLDER      public instances that take longer; FOLDER as for benchmarks.peers
python -m benchmarks.speed numbers          a penalty form, and floats, beside their plain twins
python -m benchmarks.speed limits           how well a time limit holds on large problems
"""

import statistics
import tempfile
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np
import typer

import solver
from benchmarks.measuring import Run, command, unit_e
from benchmarks.public_data import find
from solver.formats.writers import write
from solver.model.penalty import penalty_qubo
from solver.model.subproblem import Subproblem

LONG = {"GKD-c_1": "mdplib", "QPLIB_3506": "qubo", "g05_150.1": "maxcut", "bqp500-2": "qubo"}

app = typer.Typer(add_completion=False, help=__doc__)


def _row(what: str, run: Run, unit: float) -> None:
    found = run.answer
    print(
        f"{what}: {found['status']}, bound {found['bound']:,}, gap {found['gap']:.3%}, "
        f"{found['nodes']:,} nodes; search {found['seconds']:.2f} s, command {run.wall:.2f} s, "
        f"{run.cpu:.1f} core-s = {run.cpu / unit:,.0f} E, {run.megabytes:.0f} MB",
        flush=True,
    )


def _median_row(what: str, line: Sequence[object], repeats: int, unit: float) -> None:
    """Solve with the seeds from 0, and show the run with the median search time, and the range."""
    runs = [command("solve", *line, "--seed", seed) for seed in range(repeats)]
    runs.sort(key=lambda run: run.answer["seconds"])
    least, most = (run.answer["seconds"] for run in (runs[0], runs[-1]))
    _row(f"{what} ({least:.1f} to {most:.1f} s)", runs[repeats // 2], unit)


def _unit() -> float:
    command("solve", "tai64c")  # so that every kernel is compiled
    print(f"E = {1000 * (unit := unit_e()):.2f} ms")
    return unit


@app.command()
def goals(repeats: int = 3) -> None:
    unit = _unit()
    for line in (
        "tai256c --target 44650000",
        "tai64c --workers 1",
        "tai64c --method paper",
        "tai256c --method paper --target 44100000 --node-limit 100 --workers 1",
    ):
        _median_row(line, line.split(), repeats, unit)


@app.command()
def proof(
    qaplib_file: Path, certificate: Path = Path("tai256c.cert"), archive: Path | None = None, seed: int = 0
) -> None:
    files = ["--certificate", certificate, *(["--archive", archive] if archive else [])]
    _row("tai256c", command("solve", "tai256c", "--seed", seed, *files), _unit())
    print(f"the certificate has {certificate.stat().st_size:,} bytes")
    check = command("verify", certificate, "--instance", qaplib_file)
    print(f"verified in {check.wall:.1f} s, {check.cpu:.1f} core-s: {check.answer}")
    raise typer.Exit(0 if check.answer["optimal"] else 1)


@app.command()
def seeds(count: int = 5, release: Path | None = None) -> None:
    """A release's runs alternate with ours, so that a change in the machine's speed reaches both."""
    checkouts: dict[str, Path | None] = {"ours": None} | ({"release": release} if release else {})
    for checkout in checkouts.values():
        command("solve", "tai64c", checkout=checkout)
    unit, times = _unit(), {name: list[float]() for name in checkouts}
    for seed in range(count):
        for name, checkout in checkouts.items():
            run = command("solve", "tai256c", "--seed", seed, checkout=checkout)
            _row(f"{name}, seed {seed}", run, unit)
            times[name].append(run.answer["seconds"])
    for name, seconds in times.items():
        print(f"{name}: {statistics.median(seconds):.1f} s ({min(seconds):.1f} to {max(seconds):.1f})")


@app.command()
def long(folder: Path, seconds: int = 600, only: str = "", repeats: int = 3) -> None:
    unit = _unit()
    for name, format in LONG.items():
        if only in name:
            file = find(folder, "benchmark", name)
            workers = ["--workers", 1] if format == "mdplib" else []
            _median_row(name, [file, "--format", format, "--time-limit", seconds, *workers], repeats, unit)


@app.command()
def numbers(repeats: int = 3) -> None:
    unit, random = _unit(), np.random.default_rng(0)
    floats, parts = random.normal(size=(80, 80)), random.integers(10**13, 10**14, 26).astype(object)
    problems = {
        "tai64c": solver.load("tai64c"),
        "tai64c as a QUBO with a penalty of 1e6": penalty_qubo(
            Subproblem(solver.load("tai64c")), Fraction(10**6)
        ),
        "80 variables, 3 decimals": solver.Problem(floats.round(3)),
        "the same with 17 digits": solver.Problem(floats),
        "a partition of 26 numbers of 14 digits": solver.Problem(
            np.outer(parts, parts), linear=-parts.sum() * parts
        ),
    }
    with tempfile.TemporaryDirectory() as scratch:
        for name, problem in problems.items():
            (file := Path(scratch, "problem.qplib")).write_text(write(problem, "qplib")[0])
            _median_row(name, [file, "--workers", 1], repeats, unit)


@app.command()
def limits(repeats: int = 3) -> None:
    unit, random = _unit(), np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        pairs = np.argwhere(np.triu(random.random((2000, 2000)) < 0.01, 1)) + 1
        np.savetxt(
            graph := Path(scratch, "graph.txt"), pairs, "%d %d 1", header=f"2000 {len(pairs)}", comments=""
        )
        np.save(floats := Path(scratch, "floats.npy"), random.normal(size=(2048, 2048)))
        for name, line in {
            "max-cut, 2,000 vertices, 5 s": [graph, "--format", "maxcut", "--time-limit", 5],
            "the same, 20 s": [graph, "--format", "maxcut", "--time-limit", 20],
            "2,048 variables with floats, 5 s": [floats, "--cardinality", 500, "--time-limit", 5],
            "grey:40x40:500, 10 s": ["grey:40x40:500", "--time-limit", 10],
            "the same by the paper's method, 5 s": ["grey:40x40:500", "--method", "paper", "--time-limit", 5],
        }.items():
            _median_row(name, line, repeats, unit)


if __name__ == "__main__":
    app()
