"""What a visit has found out about its node so far, and the record that is made of it at the end."""

from typing import Any

import numpy as np

from solver.arrays import Array
from solver.model.problem import Problem
from solver.model.propagation import Propagated
from solver.model.subproblem import Subproblem
from solver.proof.node_proof import pack_node_proof
from solver.search.engine_run import Bounding
from solver.search.isomorphism import Excluded, Witness
from solver.search.node import Decision, Node, Visit
from solver.symmetry.group import Group


class Findings:
    """Each method notes one finding, with its step in the proof. `outline` is as in `proof.node_proof`."""

    def __init__(self, node: Node, problem: Problem) -> None:
        self.node, self.subproblem = node, node.subproblem(problem)
        self.group = Group.trivial(problem.size)
        self.bound: int | None = node.bound
        self.bounding = Bounding()
        self.outline: dict[str, Any] = {}
        self.evidence: dict[str, Any] | None = None
        self.forced: tuple[int, ...] = ()
        self.orbit: tuple[int, ...] = ()

    def close(self, how: str, bound: int | None) -> None:
        self.outline["close"], self.bound = how, bound

    def close_by_enumeration(self, least: int | None) -> None:
        self._drop_bounding()
        self.close("enumeration", least)

    def close_by_elimination(self, least: int, order: Array) -> None:
        self._drop_bounding()
        self.close("elimination", least)
        self.outline["order"] = (order + 1).tolist()

    def _drop_bounding(self) -> None:
        self.outline = {key: self.outline[key] for key in self.outline.keys() & {"forced"}}
        self.evidence = None

    def close_as_image(self, witness: Witness) -> None:
        self.close("flip" if witness.flipped else "image", None)
        self.outline |= _record(witness)

    def add_propagation(self, done: Propagated) -> None:
        self.subproblem = done.subproblem
        for number, ones, zeros in done.steps:
            step = {"constraint": number + 1, "ones": [i + 1 for i in ones], "zeros": [i + 1 for i in zeros]}
            self.outline.setdefault("forced", []).append(step)
        if done.broken is not None:
            self.close("constraint", None)
            self.outline["constraint"] = done.broken + 1

    def force_zeros(self, witnesses: dict[int, Witness]) -> None:
        self.forced = tuple(sorted([*self.forced, *witnesses]))
        self.outline.setdefault("forced", []).extend(_zero_records(witnesses))
        before = self.subproblem
        self.subproblem = Subproblem(before.problem, before.ones, [*before.zeros, *witnesses])

    def add_bounding(self, bounding: Bounding, excluded: Excluded) -> None:
        """A bound that is no better than the inherited one is left out of the proof."""
        self.bounding, certified = bounding, bounding.certified
        if certified and certified.bound > self.node.bound:
            self.outline["proves"] = self.bound = certified.bound
            self.evidence = certified.evidence
            witnesses = map(excluded.witness, certified.excluded)
            self.outline["excluded"] = [{"twin": twin, "by": element} for twin, element in witnesses]

    def branch(self, variable: int, others: dict[int, Witness]) -> None:
        self.orbit = (variable, *sorted(others))
        self.outline |= {"branch": variable + 1, "orbit": _zero_records(others)}

    def visit(self, decision: Decision, cutoff: int | None, seconds: float) -> Visit:
        bounding = self.bounding
        return Visit(
            self.node,
            decision,
            self.bound,
            cutoff,
            pack_node_proof(self.outline, self.evidence),
            forced=self.forced,
            orbit=self.orbit,
            group_order=self.group.order,
            twin=self.outline.get("twin"),
            brackets=tuple(bounding.brackets),
            fractional=self._fractional(),
            iterations=bounding.iterations,
            cuts=bounding.certified.inequalities if bounding.certified else 0,
            seconds=seconds,
            failure=bounding.failure,
        )

    def _fractional(self) -> bytes:
        if not self.bounding.moments:
            return b""
        shades = np.zeros(self.subproblem.problem.size, dtype=np.uint8)
        shades[self.subproblem.ones] = 255
        shades[self.subproblem.free] = np.rint(255 * self.bounding.moments[0].clip(0, 1))
        return shades.tobytes()


def _record(witness: Witness) -> dict[str, Any]:
    return {"twin": witness.twin, "by": (witness.permutation + 1).tolist()}


def _zero_records(witnesses: dict[int, Witness]) -> list[dict[str, Any]]:
    return [{"zero": variable + 1} | _record(witnesses[variable]) for variable in sorted(witnesses)]
