"""A dimod sampler that proves its answer. It needs the extra `dimod`; see docs/python.md."""

from typing import Any

import numpy as np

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
        result = solve(Problem(bqm, cardinality), **options)
        if result.assignment is None:
            return dimod.SampleSet.from_samples(([], list(bqm.variables)), bqm.vartype, [], _info(result))
        return dimod.SampleSet.from_samples_bqm(result.assignment, bqm, info=_info(result))

    def sample_cqm(self, cqm: Any, cardinality: int | None = None, **options: Any) -> Any:
        """As `dimod.ExactCQMSolver` has it. There is no sample if no solution exists, or none was found."""
        options = self.remove_unknown_kwargs(**options)
        if not cqm.variables:
            return dimod.SampleSet.from_samples_cqm([], cqm)
        result, labels = solve(Problem(cqm, cardinality), **options), list(cqm.variables)
        found = result.assignment  # it lacks the variables that are constants by their bounds
        samples = [] if found is None else [[found.get(label, cqm.lower_bound(label)) for label in labels]]
        array = np.array(samples).reshape(len(samples), len(labels))
        sampleset = dimod.SampleSet.from_samples_cqm((array, labels), cqm)
        sampleset.info.update(_info(result))
        return sampleset


def _info(result: Result) -> dict[str, Any]:
    facts = result.to_json()
    return {name: facts[name] for name in ("status", "bound", "gap", "nodes", "seconds")}
