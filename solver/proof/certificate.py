"""Write a certificate as a stream, from the nodes' stored proofs. docs/proof.md has the format."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Protocol

from solver.model.constraints import Row
from solver.model.problem import Problem
from solver.model.solution import Solution
from solver.proof.node_proof import line, member, unpack_node_proof
from solver.proof.records import Outline, Step
from solver.proof.verifier.claim import FORMAT, VERSION

if TYPE_CHECKING:
    from solver.symmetry.group import Group


class Searched(Protocol):
    """What a certificate needs of a search. The group is asked for only if a stored proof refers to it."""

    problem: Problem

    @property
    def whole_group(self) -> "Group": ...


def as_certified(problem: Problem) -> tuple[int | None, list[Row]]:
    """The cardinality and the constraints as a certificate states them: it has one or the other."""
    return (None, problem.constraints.rows) if problem.constraints.has_rows else (problem.cardinality, [])


def certificate_chunks(
    context: Searched, bound: int, best: Solution | None, records: Iterable[tuple[str, bytes]]
) -> Iterator[bytes]:
    """A certificate that no cost is below `bound`. `records` are the visits' paths and proofs, by path.

    The first node on any path whose own multipliers reach the bound becomes a leaf, and what lies below it
    is left out. That is how open nodes are covered: each inherits its bound from such a node.
    """
    problem = context.problem
    cardinality, constraints = as_certified(problem)
    header = {
        "format": FORMAT,
        "version": VERSION if constraints else 3,  # version 4 adds a key that only constraints need
        "name": problem.name,
        "size": problem.size,
        "cardinality": cardinality,
        "sense": problem.sense,
        "unit": str(problem.unit),
        "constant": str(problem.constant),
        "bound": bound,
        "solution": None if best is None else [variable + 1 for variable in best.ones],
        "solution_cost": None if best is None else best.cost,
    } | ({"constraints": len(constraints)} if constraints else {})
    yield member(line(header) + b"".join(line({"row": row}) for row in problem.weights.tolist()))
    if constraints:
        yield member(b"".join(map(_constraint_line, constraints)))
    if problem.trivial_bound >= bound:
        yield member(line({"node": "", "close": "direct"}))
        return
    numbering = _Numbering(context)
    leaf: str | None = None
    for path, node_proof in records:
        if leaf is not None and path.startswith(leaf):
            continue
        outline, multipliers = unpack_node_proof(node_proof, problem.size)
        proves, excluded = outline.pop("proves", None), outline.pop("excluded", [])
        if proves is not None and proves >= bound:
            plain: Outline = {"plain": True} if outline.get("plain") else {}
            leaf = path
            outline = {
                "forced": outline.get("forced", []),
                "close": "multipliers",
                "excluded": excluded,
                **plain,
            }
        else:
            multipliers = b""
            if "branch" in outline:
                outline.pop("plain", None)
        yield member(numbering.apply(outline) + line({"node": path, **outline})) + multipliers


def _constraint_line(row: Row) -> bytes:
    terms = {"variables": [variable + 1 for variable in row.variables], "coefficients": row.coefficients}
    return line(terms | {"relation": "=" if row.is_equality else "<=", "side": row.side})


class _Numbering:
    """A certificate lists each permutation once, before its first use, and then refers to it by number."""

    def __init__(self, context: Searched) -> None:
        self.context = context
        self.numbers: dict[int | tuple[int, ...], int] = {}

    def apply(self, outline: Outline) -> bytes:
        """Put numbers in place of the outline's permutations. Returns the lines that introduce new ones."""
        lines = []
        steps: list[Step] = [outline, *outline.get("forced", ()), *outline.get("orbit", ())]
        for witness in chain(steps, outline.get("excluded", ())):
            if (by := witness.get("by")) is None:
                continue
            key = by if isinstance(by, int) else tuple(by)
            if key not in self.numbers:
                self.numbers[key] = len(self.numbers) + 1
                images = (self.context.whole_group.sample[by] + 1).tolist() if isinstance(by, int) else by
                lines.append(line({"permutation": images}))
            witness["by"] = self.numbers[key]
        return b"".join(lines)
