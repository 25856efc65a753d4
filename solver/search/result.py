"""Where a search stands, in the owner's values. Status, bound and gap are worked out here alone."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from solver.instances.qap import permutation
from solver.model.numbers import exact_keys, simplest
from solver.model.solution import Solution
from solver.model.terms import label_texts
from solver.search.context import Context


def proved_bound(context: Context, closed: int | None, opened: int | None, best: Solution | None) -> int:
    """The proved cost bound, from the least bound of any closed leaf and of any open node."""
    costs = (closed, opened, best.cost if best else None)
    return min((cost for cost in costs if cost is not None), default=context.problem.impossible_cost)


def conclusion(context: Context, bound: int, best: Solution | None) -> str | None:
    """The final status, or None while the search must go on. Nodes may still be open when it is final."""
    if context.refuted_by(best):
        return "target_refuted"
    if best is None and bound >= context.problem.impossible_cost:
        return "infeasible"
    if context.target is not None:
        return "target_proved" if bound >= context.target else None
    if best is None or (cutoff := context.cutoff(best)) is None or bound < cutoff:
        return None
    return "optimal" if bound >= best.cost else "gap_reached"


@dataclass(frozen=True)
class Result:
    """`bound` and `best_value` are exact: integers or fractions. `solution` counts from 1.

    `status` is optimal, gap_reached, target_proved, target_refuted, infeasible or stopped. An infeasible
    problem has no solution and no bound. `gap` is |best - bound| over the larger of the two in size.
    `assignment` has the solution by the owner's labels, as bits or spins, and `permutation` has it for a QAP,
    from 1. `notes` say what had to be assumed, in reading the problem or for the solution to hold.
    """

    status: str
    sense: str
    bound: int | Fraction | None
    best_value: int | Fraction | None
    solution: list[int] | None
    gap: float | None
    nodes: int
    nodes_per_depth: list[int]
    seconds: float
    assignment: dict[Hashable, int] | None = None
    permutation: list[int] | None = None
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls, context: Context, bound: int, best: Solution | None, per_depth: Sequence[int], seconds: float
    ) -> "Result":
        problem = context.problem
        proved = problem.value(bound)
        found = None if best is None else problem.value(best.cost)
        places = permutation(problem, best.ones) if best and problem.clones else None
        status = conclusion(context, bound, best) or "stopped"
        return cls(
            status=status,
            sense=problem.sense,
            bound=None if status == "infeasible" else simplest(proved),
            best_value=None if found is None else simplest(found),
            solution=None if best is None else [variable + 1 for variable in best.ones],
            gap=None if found is None else float(abs(found - proved) / (max(abs(found), abs(proved)) or 1)),
            nodes=sum(per_depth),
            nodes_per_depth=list(per_depth),
            seconds=seconds,
            assignment=None if best is None else problem.assignment(best.ones),
            permutation=None if places is None else [place + 1 for place in places],
            notes=problem.notes_on(None if best is None else best.ones),
        )

    def to_json(self) -> dict[str, Any]:
        named = self.assignment and dict(
            zip(label_texts(tuple(self.assignment)), self.assignment.values(), strict=True)
        )
        return vars(self) | {"assignment": named} | exact_keys(bound=self.bound, best_value=self.best_value)
