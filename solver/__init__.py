"""Exact solver for binary quadratic problems with symmetry. See docs/python.md.

The names in `__all__` are the public surface. They load on first use, so that importing the verifier
runs none of the bounding or search code.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solver.errors import InputError
    from solver.explanation import explain
    from solver.formats.loader import load
    from solver.formats.qaps import qap
    from solver.local.runner import solve
    from solver.model.problem import Problem
    from solver.proof.verdict import verify
    from solver.search.result import Result

__all__ = ["InputError", "Problem", "Result", "explain", "load", "qap", "solve", "verify"]

_HOMES = {
    "InputError": "solver.errors",
    "Problem": "solver.model.problem",
    "Result": "solver.search.result",
    "Sampler": "solver.sampler",  # needs dimod, so `import *` leaves it out
    "explain": "solver.explanation",
    "load": "solver.formats.loader",
    "qap": "solver.formats.qaps",
    "register_pyomo": "solver.pyomo_solver",  # and this needs Pyomo
    "solve": "solver.local.runner",
    "verify": "solver.proof.verdict",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'solver' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
