"""Visit one node: apply symmetry, bound it, look for solutions, and close it or branch."""

import time

from solver.bounds.enumeration import best_solution
from solver.heuristics.primal import PrimalHeuristic
from solver.model.solution import Solution
from solver.proof.verifier.enumeration import MOST_SOLUTIONS
from solver.search.branching import choose_variable
from solver.search.context import Context
from solver.search.findings import Findings
from solver.search.incumbent import Incumbent
from solver.search.isomorphism import Excluded, Witness, covered
from solver.search.node import ONE, Decision, Node, Visit
from solver.search.node_bound import NodeBound
from solver.search.observer import Observer

# A bound is far quicker to verify than a long enumeration, so it gets its chance first above this many.
FEW_SOLUTIONS = 2**21


class Visitor:
    """Visits nodes of one search. Each step returns a decision, or None to pass the node on."""

    def __init__(self, context: Context, best: Solution | None, observer: Observer) -> None:
        self.context, self.incumbent, self.observer = context, Incumbent(context, best), observer

    def visit(
        self, node: Node, warm: bytes | None, variable: int | None = None
    ) -> tuple[Visit, bytes | None]:
        """The visit, and a warm start for the children. A `variable` overrides the branching rule."""
        started = time.perf_counter()
        found = Findings(node, self.context.problem)
        decision = (
            self._close_if_no_choice(found, price=False)
            or self._apply_symmetry(found)
            or self._close_if_no_choice(found, price=True)
            or self._enumerate(found, FEW_SOLUTIONS)
            or self._prune_by_bound(found, warm)
            or self._enumerate(found, MOST_SOLUTIONS)
            or self._branch(found, variable)
        )
        visit = found.visit(decision, self.incumbent.cutoff, time.perf_counter() - started)
        return visit, found.bounding.warm if decision == Decision.BRANCHED else None

    def _close_if_no_choice(self, found: Findings, *, price: bool) -> Decision | None:
        if found.subproblem.infeasible:
            found.close("direct", None)
            return Decision.INFEASIBLE
        if price and (only := found.subproblem.only_solution) is not None:
            found.close("direct", self.incumbent.offer(only))
            return Decision.SOLVED
        return None

    def _apply_symmetry(self, found: Findings) -> Decision | None:
        """Close a node that holds a moved copy of a twin, or fix to 0 what would complete one."""
        cover = covered(self.context, found.node, found.subproblem)
        if cover.whole:
            found.close_as_image(cover.whole)
            return Decision.ISOMORPHIC
        found.force_zeros(cover.forced)
        found.group = self.context.group(found.subproblem)
        return None

    def _enumerate(self, found: Findings, most: int) -> Decision | None:
        wanted = self.context.options.enumeration and not self.incumbent.closes(found.bound)
        hurried = most > FEW_SOLUTIONS and (self.incumbent.refutes_target or self.observer.interrupted())
        if not wanted or hurried or found.subproblem.solution_count > most:
            return None
        found.close_by_enumeration(self.incumbent.offer(best_solution(found.subproblem)))
        return Decision.SOLVED

    def _prune_by_bound(self, found: Findings, warm: bytes | None) -> Decision | None:
        context, node, incumbent = self.context, found.node, self.incumbent
        excluded = Excluded(context, node)
        bound = NodeBound(incumbent, self.observer, node, warm, excluded.sets)
        if context.options.heuristic and not (node.path and incumbent.closes(found.bound)):
            self._look_for_solutions(bound.heuristic, node)
        if (
            not incumbent.closes(found.bound)
            and len(found.subproblem.free) > 1
            and not incumbent.refutes_target
        ):
            found.add_bounding(bound.of(found.subproblem), excluded)
        return Decision.PRUNED if incumbent.closes(found.bound) else None

    def _look_for_solutions(self, heuristic: PrimalHeuristic, node: Node) -> None:
        if not node.path:
            self.incumbent.offer(heuristic.from_scratch())
        elif not self.context.options.cuts:
            return  # such nodes are many and cheap
        if symmetric := heuristic.from_symmetry(self.context.whole_group.sample, node.depth):
            self.incumbent.offer(symmetric)

    def _branch(self, found: Findings, variable: int | None) -> Decision:
        """One child fixes the least member of an orbit to 1, and the other the whole orbit to 0."""
        if variable is None:
            variable = choose_variable(self.context, found.subproblem, found.bounding)
        least = min(found.group.transversal(variable))
        moves = found.group.transversal(least)
        twin = found.node.path + ONE
        found.branch(least, {other: Witness(twin, move) for other, move in moves.items() if other != least})
        return Decision.BRANCHED
