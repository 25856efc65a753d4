"""Say in one sentence why a node was closed or branched."""

from solver.model.numbers import decimal_text
from solver.model.problem import Problem
from solver.model.propagation import propagate
from solver.proof.verifier.enumeration import MOST_SOLUTIONS
from solver.search.context import Context
from solver.search.node import Decision, Visit


def reason(context: Context, visit: Visit) -> str:
    problem = context.problem

    def shown(cost: int) -> str:
        value = problem.value(cost)
        text = decimal_text(value, grouped=True)
        return text if len(text) <= 24 else f"{float(value):.12g}"

    if visit.decision == Decision.ISOMORPHIC:
        return "Isomorphic: a symmetry maps all its solutions to ones that its twin accounts for."
    if visit.bound is None:
        return f"Infeasible: {_why_infeasible(problem, visit)}."
    if visit.bound >= problem.impossible_cost and not problem.constraints.are_simple:
        return "Pruned: its bound is beyond every value, which proves that it has no solution."
    if visit.decision == Decision.SOLVED:
        subproblem = propagate(visit.subproblem(problem)).subproblem
        if len(subproblem.free) and not problem.constraints.are_simple:
            return f"Solved: the best of its solutions, all tried, has the value {shown(visit.bound)}."
        if (count := subproblem.solution_count) > MOST_SOLUTIONS:
            return f"Solved: by dynamic programming, its best solution has the value {shown(visit.bound)}."
        if count > 1:
            return (
                f"Solved: the best of its {count:,} solutions, all tried, has the value {shown(visit.bound)}."
            )
        return f"Solved: no choice is left, and its one solution has the value {shown(visit.bound)}."
    goal = "the best value" if context.target is None else "the target"
    goal = "the value within the allowed gap," if context.options.gap else goal
    if visit.cutoff is not None:
        goal += " " + shown(visit.cutoff)
    if visit.decision == Decision.PRUNED:
        reached = visit.brackets[-1].lower if visit.brackets else None
        if (
            reached is not None
            and visit.cutoff is not None
            and visit.cutoff - problem.step < reached < visit.cutoff
        ):
            return (
                f"Pruned by rounding: its relaxation proves {problem.approximate_value(reached):,.10g}, and "
                f"values come in steps of {decimal_text(problem.step * problem.unit, grouped=True)}, so its "
                f"bound is {shown(visit.bound)}, which reaches {goal}."
            )
        kind = "proved" if visit.brackets or visit.bound > visit.node.bound else "inherited"
        return f"Pruned: its {kind} bound {shown(visit.bound)} reaches {goal}."

    size, first = len(visit.orbit), problem.names[visit.orbit[0]]
    on = f"variable {first}" if size == 1 else f"the orbit of variable {first} ({size} variables)"
    if visit.failure:
        why = f"the bounding engine failed ({visit.failure}), so it keeps the bound it inherited"
    elif visit.cutoff is None:
        why = "no solution is known yet to prune against"
    elif visit.brackets and visit.brackets[-1].upper < visit.cutoff:
        end = "is estimated to reach" if context.options.upper_is_estimate else "can reach"
        why = f"its relaxation {end} {shown(round(visit.brackets[-1].upper))} at best, short of {goal}"
    else:
        why = f"its proved bound {shown(visit.bound)} stayed short of {goal}"
    return f"Branched on {on}: {why}."


def _why_infeasible(problem: Problem, visit: Visit) -> str:
    if problem.constraints.are_simple:
        return f"its fixed variables leave no way to have exactly {problem.cardinality} at 1"
    if (broken := propagate(visit.subproblem(problem)).broken) is None:
        return "no choice of its free variables meets all the constraints"
    return f"its fixed variables break {problem.title_of_binary(broken)}"
