"""Models with integers and quadratic constraints, beside Gurobi and SCIP, on one core.

    python -m benchmarks.general_models portfolios [--seconds 60] [--seeds 3]
    python -m benchmarks.general_models qplib FILE.opb ...

The second takes QPLIB's instances as M. Sakai has converted them (msakai/QPLIB-PB), each with its .json file.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import typer

import solver
from benchmarks.lists import market
from benchmarks.peers import compare, installed_solvers

LOTS = (0, 7)

app = typer.Typer(add_completion=False, help=__doc__)


def _portfolios() -> Iterator[tuple[str, solver.Problem]]:
    """A budget buys a fifth of all lots. A cap allows a share of the variance of one lot of each asset."""
    for seed in range(3):
        covariance, returns, budget = _assets(30, seed)
        lots = dict.fromkeys(range(1, 31), LOTS)
        problem = solver.Problem(
            covariance, linear=-(5 * returns).round(4), bounds=lots, constraints=[budget]
        )
        yield f"30 assets with lots, market {seed}", problem
    for seed in range(3):
        covariance, returns, _ = _assets(60, seed)
        problem = solver.Problem(np.diag(returns), sense="max", constraints=[_cap(covariance, 0.05)])
        yield f"60 binary assets with a cap, market {seed}", problem
    covariance, returns, budget = _assets(30, 0)
    rows = [budget, _cap(covariance, 0.5)]
    problem = solver.Problem(0 * covariance, linear=returns, sense="max", bounds=lots, constraints=rows)
    yield "30 assets with lots and a cap, market 0", problem


def _assets(count: int, seed: int) -> tuple[Any, Any, tuple[Any, str, int]]:
    random = np.random.default_rng(seed)
    covariance, returns = market(count, random)
    prices = random.integers(10, 100, count)
    return covariance, returns, (dict(enumerate(prices.tolist(), 1)), "<=", int(1.5 * prices.sum()))


def _cap(covariance: Any, share: float) -> tuple[Any, str, float]:
    terms = {(i + 1, j + 1): float(entry) for (i, j), entry in np.ndenumerate(covariance)}
    return terms, "<=", round(share * float(covariance.sum()), 2)


def read_opb(file: Path) -> solver.Problem:
    """The objective comes first, scaled to integers by a factor that the .json file has."""
    objective, *rows = (line for line in file.read_text().splitlines() if line[0] != "*")
    factor = json.loads(file.with_suffix(".json").read_text())["first"]["second"][
        "objective_function_scale_factor"
    ]
    sides = (re.findall(r"([<>]?=) (-?\d+);", row)[0] for row in rows)
    constraints = [
        (_terms(row), relation, int(side)) for row, (relation, side) in zip(rows, sides, strict=True)
    ]
    named = {(label,): 0 for terms, _, _ in constraints for key in terms for label in key}
    scale = Fraction(factor["denominator"], factor["numerator"])
    return solver.Problem(named | _terms(objective), scale=scale, constraints=constraints)


def _terms(line: str) -> dict[tuple[int, ...], int]:
    terms = defaultdict[tuple[int, ...], int](int)
    for value, names in re.findall(r"([-+]\d+)((?: x\d+)+)", line):
        terms[tuple(map(int, names.replace("x", "").split()))] += int(value)
    return dict(terms)


@app.command()
def portfolios(seconds: int = 60, seeds: int = 3) -> None:
    compare(_portfolios(), installed_solvers(seeds), seconds, seeds)


@app.command()
def qplib(files: list[Path], seconds: int = 60, seeds: int = 1) -> None:
    compare(((file.stem, read_opb(file)) for file in files), installed_solvers(seeds), seconds, seeds)


if __name__ == "__main__":
    app()
