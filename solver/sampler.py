"""A dimod sampler that proves its answer. It needs the extra `dimod`; see docs/python.md."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.local.runner import solve
from solver.model.problem import Problem
from solver.model.restrictions import RESTRICTING
from solver.search.options import Options
from solver.search.result import Result

try:
    import dimod
except ImportError as error:
    raise ImportError("the sampler needs dimod: pip install 'tai256c[dimod]'") from error

_KEYWORDS = ("workers", "certificate", "checkpoint", "archive", "progress", "stop")


class Sampler(dimod.Sampler):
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
        samples = np.array(
            [[found[label] for label in labels] for found in _assignments(result)], dtype=np.int8
        )
        return dimod.SampleSet.from_samples_bqm(
            (samples.reshape(-1, len(labels)), labels), bqm, info=_info(result), **_vectors(result)
        )

    def sample_cqm(self, cqm: Any, cardinality: int | None = None, **options: Any) -> Any:
        """As `dimod.ExactCQMSolver` has it. There is no sample if no solution exists, or none was found."""
        options = self.remove_unknown_kwargs(**options)
        if not cqm.variables:
            return dimod.SampleSet.from_samples_cqm([], cqm)
        result, labels = solve(Problem(cqm, cardinality), **options), list(cqm.variables)
        # An assignment lacks the variables that are constants by their bounds.
        samples = [
            [found.get(label, cqm.lower_bound(label)) for label in labels] for found in _assignments(result)
        ]
        array = np.array(samples).reshape(len(samples), len(labels))
        sampleset = dimod.SampleSet.from_samples_cqm((array, labels), cqm, **_vectors(result))
        sampleset.info.update(_info(result))
        return sampleset


def _assignments(result: Result) -> list[dict[Hashable, int]]:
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
