"""Write a certificate as a stream, from the nodes' shares. docs/proof.md has the format."""

from collections.abc import Iterable, Iterator
from typing import Any

from solver.proof.share import line, member, unpack_share
from solver.proof.verifier.reading import FORMAT, VERSION
from solver.search.context import Context
from solver.search.node import Solution


def certificate_chunks(
    context: Context, bound: int, best: Solution | None, records: Iterable[tuple[str, bytes]]
) -> Iterator[bytes]:
    """A certificate that no cost is below `bound`. `records` are the visits' paths and proofs, by path.

    The first node on any path whose own multipliers reach the bound becomes a leaf, and what lies below it
    is left out. That is how open nodes are covered: each inherits its bound from such a node.
    """
    problem = context.problem
    header = {
        "format": FORMAT,
        "version": VERSION,
        "name": problem.name,
        "size": problem.size,
        "cardinality": problem.cardinality,
        "sense": problem.sense,
        "unit": str(problem.unit),
        "constant": str(problem.constant),
        "bound": bound,
        "solution": None if best is None else [variable + 1 for variable in best.ones],
        "solution_cost": None if best is None else best.cost,
    }
    yield member(line(header) + b"".join(line({"row": row}) for row in problem.weights.tolist()))
    if context.root.bound >= bound:
        yield member(line({"node": "", "close": "direct"}))
        return
    numbers: dict[tuple[int, ...], int] = {}
    leaf: str | None = None
    for path, share in records:
        if leaf is not None and path.startswith(leaf):
            continue
        outline, multipliers = unpack_share(share)
        proves = outline.pop("proves", None)
        if proves is not None and proves >= bound:
            leaf, outline = path, {"forced": outline.get("forced", []), "close": "multipliers"}
        else:
            multipliers = b""
        yield member(_numbered(outline, numbers) + line({"node": path} | outline)) + multipliers


def _numbered(outline: dict[str, Any], numbers: dict[tuple[int, ...], int]) -> bytes:
    """Put numbers in place of the outline's permutations. Returns the lines that introduce new ones."""
    lines = []
    for witness in (outline, *outline.get("forced", ()), *outline.get("orbit", ())):
        if "by" in witness:
            permutation = tuple(witness["by"])
            if permutation not in numbers:
                numbers[permutation] = len(numbers) + 1
                lines.append(line({"permutation": permutation}))
            witness["by"] = numbers[permutation]
    return b"".join(lines)
