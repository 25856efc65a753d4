"""What a problem is, before any search: its size, its clones and its symmetry."""

from collections.abc import Sequence
from typing import Any

from solver.errors import InputError
from solver.instances.catalogue import best_known_value
from solver.problem import Problem
from solver.search.branching import orbit_table
from solver.search.context import Context
from solver.search.options import Options
from solver.subproblem import Subproblem


def fixed(problem: Problem, ones: Sequence[int] = (), zeros: Sequence[int] = ()) -> Subproblem:
    """The subproblem for variables that a person named, so counted from 1."""
    if outside := [variable for variable in (*ones, *zeros) if not 1 <= variable <= problem.size]:
        raise InputError(f"there is no variable {outside[0]}; they run from 1 to {problem.size}")
    if both := set(ones) & set(zeros):
        raise InputError(f"variable {min(both)} cannot be fixed to both 1 and 0")
    return Subproblem(problem, (one - 1 for one in ones), (zero - 1 for zero in zeros))


def inspect(subproblem: Subproblem) -> dict[str, Any]:
    """The facts as JSON, counted from 1. The orbits come as in the paper's Table 1, worst average first."""
    problem = subproblem.problem
    context = Context(problem, Options.of())
    table = orbit_table(context, subproblem)
    return {
        "name": problem.name,
        "variables": problem.size,
        "cardinality": problem.cardinality,
        "sense": problem.sense,
        "grid": problem.grid,
        "clone_classes": problem.clones and [len(members) for members in problem.clones.classes if members],
        "group_order": context.group(subproblem).order,
        "flip_symmetric": context.flip_symmetric,
        "orbits": [[member + 1 for member in row.members] for row in table],
        "averages": [row.average for row in table],
        "averages_by_text": [row.average_by_text for row in table],
        "best_known_value": best_known_value(problem),
        "notes": list(problem.notes),
    }
