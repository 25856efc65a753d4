"""Lists of solutions, beside the search for the optimum alone.

python -m benchmarks.lists small    the triangular antiferromagnet and a portfolio, on one core
python -m benchmarks.lists tai256c  all its optima and its five best classes, on all cores
"""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import typer

import solver

app = typer.Typer(add_completion=False, help=__doc__)


def antiferromagnet(side: int) -> solver.Problem:
    """Spins on a triangular lattice on a torus, each of which wants to differ from its six neighbours."""
    cells = np.arange(side * side).reshape(side, side)
    shifted = [np.roll(cells, shift, (0, 1)).ravel().tolist() for shift in ((0, 1), (1, 0), (1, 1))]
    return solver.Problem({bond: 1 for others in shifted for bond in enumerate(others)}, spins=True)


def market(assets: int, random: np.random.Generator) -> tuple[Any, Any]:
    """Covariances under a model with five factors, and returns, to four decimals."""
    loadings = random.normal(0.05, 0.1, (assets, 5))
    covariance = loadings @ loadings.T + np.diag(random.uniform(0.01, 0.05, assets))
    return covariance.round(4), random.uniform(0.02, 0.2, assets).round(4)


def portfolio(assets: int, held: int) -> solver.Problem:
    """Variance less return."""
    covariance, returns = market(assets, np.random.default_rng(0))
    return solver.Problem(covariance, held, linear=-returns)


def _measure(what: str, problem: solver.Problem, seeds: int, **options: Any) -> None:
    """Print the median search time over the seeds, and the last run's list and verdict."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{seed}.cert") for seed in range(seeds)]
        runs = [
            solver.solve(problem, seed=seed, certificate=file, **options) for seed, file in enumerate(files)
        ]
        started = time.perf_counter()
        verdict = solver.verify(files[-1], problem, workers=options.get("workers"))
    seconds, last = sorted(run.seconds for run in runs), runs[-1]
    print(
        f"{what}: {statistics.median(seconds):.2f} s ({seconds[0]:.2f} to {seconds[-1]:.2f}), "
        f"{statistics.median(run.nodes for run in runs):,.0f} nodes, {last.status}; "
        f"{'valid' if verdict.valid else verdict.reason} in {time.perf_counter() - started:.1f} s"
    )
    if last.solutions:
        first = [(str(found.value), found.images) for found in last.solutions[:5]]
        print(f"  {len(last.solutions):,} classes of {last.solution_count:,} solutions: {first}", flush=True)


@app.command()
def small(seeds: int = 3) -> None:
    solver.solve(portfolio(40, 10), workers=1)  # so that the kernels are loaded
    _measure("6 x 6 antiferromagnet, ground states", antiferromagnet(6), seeds, workers=1, within=0)
    _measure("60 assets, the best", portfolio(60, 15), seeds, workers=1)
    _measure("60 assets, the ten best", portfolio(60, 15), seeds, workers=1, best=10)


@app.command()
def tai256c(seeds: int = 3) -> None:
    wishes: dict[str, dict[str, int]] = {
        "the optimum": {},
        "all optima": {"within": 0},
        "the five best": {"best": 5},
    }
    for what, wish in wishes.items():
        _measure(what, solver.load("tai256c"), seeds, **wish)


if __name__ == "__main__":
    app()
