"""Ours beside other solvers and an earlier release: one after another, on one core, from no known solution.

    python -m benchmarks.peers FOLDER [--hard] [--only REGEX] [--seconds 60] [--seeds 3]
        [--release CHECKOUT] [--biqcrunch BINARY] [--madam BINARY] [--biqbin BINARY]

FOLDER is as for benchmarks.public_data; `--hard` takes fifteen other instances, of its subfolder `benchmark`.
Gurobi and SCIP take part if the extra `peers` is installed. MADAM and BiqBin solve max-cut alone, and need
`mpirun` and the file `params` beside the binary. They get a master and two workers, since MADAM gives each
child of the root to a worker of its own. The times are each solver's search, without starting the program
and reading the file. Ours are medians over the seeds, with their range; the others run once.
"""

import math
import os
import re
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

import solver
from benchmarks.measuring import command, unit_e
from benchmarks.public_data import find
from solver.formats.writers import write
from solver.local.warm_up import warm_up

# Each has its subfolder, its name and its format. All have whole coefficients, which BiqCrunch needs, and
# at most the 200 variables of Gurobi's free licence. Two have more rows than that licence allows.
COMPARED = [
    ("maxcut", "g05_60.0", "maxcut"),
    ("maxcut", "pm1s_80.0", "maxcut"),
    ("benchmark", "g05_100.0", "maxcut"),
    ("benchmark", "w09_100.0", "maxcut"),
    ("qubo", "gka1b", "qubo"),
    ("benchmark", "be150.8.9", "qubo"),
    ("kcluster", "100_025_25_1", "kcluster"),
    ("qaplib", "tai64c", "qaplib"),
    ("qaplib", "nug12", "qaplib"),
    ("constrained", "keller4", "independent"),
    ("constrained", "jeu_100_25_1", "lp"),
    ("constrained", "jeu_100_100_1", "lp"),
    *(("qplib", f"QPLIB_{number}", "lp") for number in ("0067", "2512", "3714", "3762", "5944", "7139")),
]
HARD = {
    "maxcut": ("g05_100.0", "pm1d_100.0", "w09_100.0", "ising3.0-300_5555", "t2g15_5555", "t3g6_5555"),
    "qubo": ("be150.8.9", "be200.8.4", "bqp250-1", "bqp250-8", "QPLIB_3565", "QPLIB_3852", "QPLIB_5725"),
    "kcluster": ("140_050_70_1", "160_025_40_1"),
}
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}


class Outcome(NamedTuple):
    seconds: float
    best: float | None
    bound: float | None

    @property
    def gap(self) -> float:
        """Relative to the best value. SCIP gives 1e20 for one that it has not found."""
        if self.best is None or self.bound is None or max(abs(self.best), abs(self.bound)) >= 1e20:
            return math.inf
        return abs(self.best - self.bound) / max(abs(self.best), 1)

    @property
    def is_proved(self) -> bool:
        return self.gap < 1e-9


Solvers = dict[str, list[Callable[[solver.Problem, int, Path], Outcome]]]  # each with a run for each seed
NOT_RUN = Outcome(0, None, None)  # the solver, or its licence, does not take such a problem


def _median(runs: list[Outcome]) -> Outcome:
    return sorted(runs)[len(runs) // 2]


def _cell(runs: list[Outcome]) -> str:
    middle = _median(runs)
    if middle.gap == math.inf:
        return "not run" if middle == NOT_RUN else "unfinished"
    if not middle.is_proved:
        return f"gap {middle.gap:.1%}"
    spread = f" ({min(runs).seconds:.1f} to {max(runs).seconds:.1f})" if len(runs) > 1 else ""
    return f"{middle.seconds:.2f} s{spread}"


def _optimum(name: str, outcomes: list[Outcome]) -> str:
    """The value that every proof agrees on."""
    values = [outcome.best or 0 for outcome in outcomes if outcome.is_proved]
    if not all(math.isclose(value, values[0], rel_tol=1e-7, abs_tol=1e-5) for value in values):
        raise SystemExit(f"{name}: the solvers prove different optima, {values}")
    return f"{values[0]:,.10g}" if values else "unknown"


def _written(problem: solver.Problem, format: str, folder: Path) -> str:
    (file := folder / f"problem.{format}").write_text(write(problem, format)[0])
    return str(file)


def tai256c(checkout: Path, seed: int, problem: solver.Problem, seconds: int, folder: Path) -> Outcome:
    """Through the command, as a user would, so the time includes loading the compiled kernels."""
    line = ("solve", _written(problem, "qplib", folder), "--workers", 1, "--time-limit", seconds)
    found = command(*line, "--seed", seed, checkout=checkout).answer
    return Outcome(found["seconds"], found["best_value"], found["bound"])


def gurobi(problem: solver.Problem, seconds: int, folder: Path) -> Outcome:
    import gurobipy

    settings = {"OutputFlag": 0, "Threads": 1, "TimeLimit": seconds, "MIPGap": 0}
    with gurobipy.Env(params=settings) as env, gurobipy.read(_written(problem, "lp", folder), env) as model:
        try:
            model.optimize()
        except gurobipy.GurobiError as error:
            if error.errno != gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            return NOT_RUN
        return Outcome(model.Runtime, model.ObjVal if model.SolCount else None, model.ObjBound)


def scip(problem: solver.Problem, seconds: int, folder: Path) -> Outcome:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(_written(problem, "lp", folder))
    model.setParam("limits/time", seconds)
    model.optimize()
    return Outcome(model.getSolvingTime(), model.getPrimalbound(), model.getDualbound())


def biqcrunch(binary: Path, problem: solver.Problem, seconds: int, folder: Path) -> Outcome:
    parameters = binary.with_name("biq_crunch.param")
    settings = re.sub(r"(?m)^time_limit.*$", "", parameters.read_text()) + f"\ntime_limit = {seconds}\n"
    (folder / "parameters").write_text(settings)
    line = [str(binary.resolve()), _written(problem, "biqcrunch", folder), "parameters"]
    started = time.perf_counter()
    try:  # it looks at the clock only between nodes
        output = subprocess.run(
            line, cwd=folder, capture_output=True, text=True, env=ONE_THREAD, timeout=1.2 * seconds
        ).stdout
    except subprocess.TimeoutExpired:
        return Outcome(seconds, None, None)

    def number(label: str) -> float | None:
        found = re.findall(rf"{label} = (-?[\d.]+)", output)
        return float(found[-1]) if found else None

    best = number("(?:Maximum|Minimum|Best) value")
    spent = number("CPU time") or time.perf_counter() - started
    return Outcome(spent, best, number("Current bound") or (best if spent < seconds else None))


def under_mpi(binary: Path, problem: solver.Problem, seconds: int, folder: Path) -> Outcome:
    """MADAM and BiqBin share their command line and their report."""
    if problem.graph != "maxcut":
        return NOT_RUN
    line = ["mpirun", "-n", "3", str(binary.resolve()), _written(problem, "maxcut", folder)]
    with subprocess.Popen(
        [*line, str(binary.resolve().with_name("params"))],
        cwd=folder,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | ONE_THREAD,
        start_new_session=True,
    ) as process:
        try:
            output = process.communicate(timeout=seconds)[0]
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGTERM)
            return Outcome(seconds, None, None)
    if not (found := re.search(r"Maximum value = (-?\d+).*Time = ([\d.]+)", output, re.DOTALL)):
        raise SystemExit(f"{binary} gave no result:\n{output}")
    return Outcome(float(found[2]), float(found[1]), float(found[1]))


def _problems(folder: Path, hard: bool) -> Iterator[tuple[str, solver.Problem]]:
    harder = [("benchmark", name, format) for format, names in HARD.items() for name in names]
    for subfolder, name, format in harder if hard else COMPARED:
        file = find(folder, subfolder, name)
        yield re.sub(r"(\.[a-z]+)+$", "", file.name), solver.load(file, format=format)


def installed_solvers(seeds: int, release: Path | None = None) -> Solvers:
    solvers: Solvers = {}
    for name, checkout in (("ours", Path(solver.__file__).parents[1]), ("release", release)):
        if checkout:
            command("solve", "tai64c", checkout=checkout)  # so that its kernels are compiled
            solvers[name] = [partial(tai256c, checkout, seed) for seed in range(seeds)]
    for name, module, run in (("Gurobi", "gurobipy", gurobi), ("SCIP", "pyscipopt", scip)):
        solvers |= {name: [run]} if find_spec(module) else {}
    return solvers


def compare(
    problems: Iterable[tuple[str, solver.Problem]], solvers: Solvers, seconds: int, seeds: int
) -> None:
    """Print a table with a row for each problem."""
    warm_up()
    print(
        f"E = {1000 * unit_e():.2f} ms; limit {seconds} s\n\n| instance | optimum | {' | '.join(solvers)} |"
    )
    print("|---" * (len(solvers) + 2) + "|")
    rows = []
    for title, problem in problems:
        outcomes: dict[str, list[Outcome]] = {name: [] for name in solvers}
        for seed, name in product(range(seeds), solvers):  # in turn, since the machine's speed drifts
            with tempfile.TemporaryDirectory() as scratch:
                outcomes[name] += [run(problem, seconds, Path(scratch)) for run in solvers[name][seed:][:1]]
        rows.append(list(map(_median, outcomes.values())))
        optimum = _optimum(title, [outcome for runs in outcomes.values() for outcome in runs])
        print(f"| {title} | {optimum} | {' | '.join(map(_cell, outcomes.values()))} |", flush=True)
    means = (
        f"{statistics.geometric_mean(o.seconds for o in column):.2f} s"
        if all(o.is_proved for o in column)
        else ""
        for column in zip(*rows, strict=True)
    )
    print(f"| geometric mean | | {' | '.join(means)} |")


def main(
    folder: Path,
    hard: bool = False,
    only: str = "",
    seconds: int = 60,
    seeds: int = 3,
    release: Path | None = None,
    biqcrunch_binary: Annotated[Path | None, typer.Option("--biqcrunch")] = None,
    madam: Path | None = None,
    biqbin: Path | None = None,
) -> None:
    solvers = installed_solvers(seeds, release)
    for name, binary, start in (
        ("BiqCrunch", biqcrunch_binary, biqcrunch),
        ("MADAM", madam, under_mpi),
        ("BiqBin", biqbin, under_mpi),
    ):
        solvers |= {name: [partial(start, binary)]} if binary else {}
    compare((pair for pair in _problems(folder, hard) if re.search(only, pair[0])), solvers, seconds, seeds)


if __name__ == "__main__":
    typer.run(main)
