"""A dimod sampler that proves its answer. It needs the extra `dimod`; see docs/python.md."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.local.runner import solve
from solver.model.numbers import Number, exact, plain
from solver.model.problem import Problem
from solver.model.restrictions import RESTRICTING
from solver.search.options import Options
from solver.search.result import Result

try:
    import dimod
except ImportError as error:
    raise ImportError("the sampler needs dimod: pip install 'tai256c[dimod]'") from error

_KEYWORDS = ("workers", "certificate", "checkpoint", "archive", "progress", "stop")


class Sampler(dimod.Sampler, dimod.PolySampler):
    """Stands in for `dimod.ExactSolver`, but gives one best sample, and not all 2^n.

    The sample set's `info` has the `status`, the proved `bound`, the `gap`, the `nodes` and the `seconds`.
    With `within` or `best` there is one sample for each class, and the column `images` has its size.
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in ("cardinality", *RESTRICTING, *_KEYWORDS, *Options.__dataclass_fields__)}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(self, bqm: Any, cardinality: int | None = None, **options: Any) -> Any:
        """With `cardinality`, exactly that many variables are 1. The other keywords are those of `solve`."""
        options = self.remove_unknown_kwargs(**options)
        if not bqm.num_variables:
            return dimod.SampleSet.from_samples([], bqm.vartype, energy=[])
        result, labels = solve(Problem(bqm, cardinality), **options), list(bqm.variables)
        samples = _samples(result, labels), labels
        return dimod.SampleSet.from_samples_bqm(samples, bqm, info=_info(result), **_vectors(result))

    def sample_poly(self, polynomial: Any, cardinality: int | None = None, **options: Any) -> Any:
        """For a `dimod.BinaryPolynomial`, whose terms may have any number of bits or spins."""
        options = self.remove_unknown_kwargs(**options)
        if not (labels := list(polynomial.variables)):
            return dimod.SampleSet.from_samples([], polynomial.vartype, energy=[])
        result = solve(Problem(polynomial, cardinality), **options)
        samples = _samples(result, labels), labels
        return dimod.SampleSet.from_samples(
            samples, polynomial.vartype, polynomial.energies(samples), info=_info(result), **_vectors(result)
        )

    def sample_cqm(self, cqm: Any, cardinality: int | None = None, **options: Any) -> Any:
        """As `dimod.ExactCQMSolver` has it. There is no sample if no solution exists, or none was found."""
        options = self.remove_unknown_kwargs(**options)
        if not cqm.variables:
            return dimod.SampleSet.from_samples_cqm([], cqm)
        result, labels = solve(Problem(cqm, cardinality), **options), list(cqm.variables)
        # An assignment may lack the variables that are constants by their bounds.
        least = {label: cqm.lower_bound(label) for label in labels}
        least |= {
            label: math.ceil(end) for label, end in least.items() if cqm.vartype(label) is dimod.INTEGER
        }
        samples = [
            [plain(exact(found.get(label, least[label]))) for label in labels]
            for found in _assignments(result)
        ]
        array = np.array(samples).reshape(len(samples), len(labels))
        sampleset = dimod.SampleSet.from_samples_cqm((array, labels), cqm, **_vectors(result))
        sampleset.info.update(_info(result))
        return sampleset


def _samples(result: Result, labels: list[Hashable]) -> Array:
    """A row of bits or spins for each solution."""
    rows = [[found[label] for label in labels] for found in _assignments(result)]
    return np.array(rows, dtype=np.int8).reshape(-1, len(labels))


def _assignments(result: Result) -> list[dict[Hashable, Number]]:
    if result.solutions is not None:
        return [found.assignment for found in result.solutions]
    return [] if result.assignment is None else [result.assignment]


def _vectors(result: Result) -> dict[str, Array]:
    """The sample set's further columns: the size of each class."""
    if result.solutions is None:
        return {}
    return {"images": np.array([found.images for found in result.solutions], dtype=object)}


def _info(result: Result) -> dict[str, Any]:
    facts = replace(result, solutions=None).to_json()
    listing = () if result.solutions is None else ("solution_count", "complete", "complete_to")
    return {name: facts[name] for name in ("status", "bound", "gap", "nodes", "seconds", *listing)}
