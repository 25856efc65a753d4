"""Visit one node: fix variables, bound it, look for solutions, and close it or branch."""

import time

from solver.arrays import Array
from solver.heuristics.primal import PrimalHeuristic
from solver.model.propagation import propagate
from solver.model.solution import Solution
from solver.proof.verifier.enumeration import MOST_BITS, MOST_SOLUTIONS
from solver.proof.verifier.reading import Refused
from solver.search.branching import choose_variable
from solver.search.context import Context
from solver.search.elimination import Interrupted, NodeElimination
from solver.search.enumeration import best_solution
from solver.search.findings import Findings
from solver.search.incumbent import Incumbent
from solver.search.isomorphism import Excluded, Witness, covered
from solver.search.node import ONE, Decision, Node, Visit
from solver.search.node_bound import NodeBound
from solver.search.observer import Observer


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
            self._fix_variables(found)
            or self._close_if_no_choice(found)
            or self._enumerate(found, at_once=True)
            or self._prune_by_bound(found, warm)
            or self._enumerate(found, at_once=False)
            or self._branch(found, variable)
        )
        visit = found.visit(decision, self.incumbent.cutoff, time.perf_counter() - started)
        return visit, found.bounding.warm if decision == Decision.BRANCHED else None

    def _fix_variables(self, found: Findings) -> Decision | None:
        """Fix what the constraints force, and to 0 what would complete an image of a twin, in turn."""
        while True:
            found.add_propagation(propagated := propagate(found.subproblem))
            if found.subproblem.infeasible:
                if propagated.broken is None:
                    found.close("direct", None)
                return Decision.INFEASIBLE
            cover = covered(self.context, found.node, found.subproblem)
            if cover.whole:
                found.close_as_image(cover.whole)
                return Decision.ISOMORPHIC
            if not cover.forced:
                found.group = self.context.group(found.subproblem)
                return None
            found.force_zeros(cover.forced)

    def _close_if_no_choice(self, found: Findings) -> Decision | None:
        if (only := found.subproblem.only_solution) is None:
            return None
        found.close("direct", self.incumbent.offer(only))
        return Decision.SOLVED

    def _enumerate(self, found: Findings, *, at_once: bool) -> Decision | None:
        """Try all solutions: `at_once` if they are few, and after the bound has failed if they are more."""
        parameters, subproblem = self.context.parameters, found.subproblem
        wanted = self.context.options.enumeration and not self.incumbent.closes(found.bound)
        if not wanted or (not at_once and (self.incumbent.refutes_target or self.observer.interrupted())):
            return None
        if self.context.elimination_order is not None:
            return self._eliminate(found, self.context.elimination_order, at_once=at_once)
        if not subproblem.problem.constraints.are_simple:  # their number shows only on the way
            small = len(subproblem.free) <= parameters.most_enumerated
        else:
            small = subproblem.solution_count <= (parameters.few_solutions if at_once else MOST_SOLUTIONS)
        if not small:
            return None
        try:
            best = best_solution(subproblem, parameters.few_bits if at_once else MOST_BITS)
        except Refused:
            return None
        found.close_by_enumeration(self.incumbent.offer(best))
        return Decision.INFEASIBLE if best is None else Decision.SOLVED

    def _eliminate(self, found: Findings, order: Array, *, at_once: bool) -> Decision | None:
        """Dynamic programming: `at_once` if it is quicker than a bound, or else once the bound has failed."""
        parameters, size = self.context.parameters, len(found.subproblem.free)
        most = parameters.entries_a_second * self.observer.seconds_left()
        if at_once:
            most = min(most, parameters.few_entries, parameters.entries_per_bound * size**3)
        try:
            node = NodeElimination(found.subproblem, order, self.observer.interrupted)
            if sum(node.plan.entries) > most:
                return None
            if not self.incumbent.closes(least := node.least_cost()):
                self.incumbent.offer(node.best_solution())
        except (Refused, Interrupted):
            return None
        found.close_by_elimination(least, node.order)
        return Decision.SOLVED

    def _prune_by_bound(self, found: Findings, warm: bytes | None) -> Decision | None:
        context, node, incumbent = self.context, found.node, self.incumbent
        excluded = Excluded(context, node)
        bound = NodeBound(incumbent, self.observer, node, warm, excluded.sets, self.observer.bracket)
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
            return  # without cuts, nodes are too cheap for this to pay
        self.incumbent.offer(heuristic.from_symmetry(self.context.whole_group.sample, node.depth))

    def _branch(self, found: Findings, variable: int | None) -> Decision:
        """One child fixes the least member of an orbit to 1, and the other the whole orbit to 0."""
        if variable is None:
            variable = choose_variable(self.context, found.subproblem, found.group, found.bounding)
        least = min(found.group.transversal(variable))
        moves = found.group.transversal(least)
        twin = found.node.path + ONE
        found.branch(least, {other: Witness(twin, move) for other, move in moves.items() if other != least})
        return Decision.BRANCHED
