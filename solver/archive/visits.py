"""A visit as a JSON object, without its proof. Archives and checkpoints both keep it in this form."""

import math
from base64 import b64decode, b64encode
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from solver.archive import fields
from solver.archive.fields import field, require
from solver.bounds.relaxation import Bracket
from solver.model.problem import Problem
from solver.proof.verifier.reading import Record
from solver.search.node import ClosedBy, Decision, Node, Visit


class Codec(NamedTuple):
    write: Callable[[Any], Any]
    read: Callable[[Problem, Any], Any]


def _plain(read: Callable[[Any], Any], write: Callable[[Any], Any] = lambda value: value) -> Codec:
    return Codec(write, lambda _, given: read(given))


def from_one(variables: tuple[int, ...]) -> list[int]:
    return [int(variable) + 1 for variable in variables]


def to_base64(data: bytes) -> str:
    return b64encode(data).decode()


def from_base64(given: Any) -> bytes:
    try:
        return b64decode(given, validate=True)
    except (ValueError, TypeError):
        raise fields.Damaged("must be base64") from None


def _bracket(problem: Problem, given: Any) -> Bracket:
    """An end is infinite if floats cannot hold its value, or its sum over a tree's nodes."""
    ends = fields.each(fields.optional(fields.number))(given)
    require(len(ends) == 2, "must be pairs of numbers")
    largest = min(Fraction(10**290), 10**306 / problem.unit)
    ends = [end if end is None or abs(end) < largest else None for end in ends]
    return Bracket(-math.inf if ends[0] is None else ends[0], math.inf if ends[1] is None else ends[1])


_decision = fields.matching("|".join(Decision), "one of " + ", ".join(Decision))
_closed_by = fields.matching("|".join(ClosedBy), "one of " + ", ".join(ClosedBy))
_order = fields.matching("[1-9a-f][0-9a-f]{0,4999}", "a hexadecimal number")
_VARIABLES = Codec(from_one, fields.variables)
_COST = Codec(
    lambda cost: cost, lambda problem, given: None if given is None else fields.cost(problem, given)
)

# Every field of a visit but its node and its proof.
CODECS = {
    "decision": _plain(lambda given: Decision(_decision(given)), str),
    "bound": _COST,
    "cutoff": _COST,
    "forced": _VARIABLES,
    "orbit": _VARIABLES,
    "group_order": _plain(lambda given: int(_order(given), 16), "{:x}".format),
    "twin": _plain(fields.optional(fields.path)),
    "brackets": Codec(
        lambda brackets: [list(map(fields.finite, bracket)) for bracket in brackets],
        lambda problem, given: tuple(fields.each(partial(_bracket, problem))(given)),
    ),
    "fractional": _plain(from_base64, to_base64),
    "iterations": _plain(fields.count, int),
    "cuts": _plain(partial(fields.count, most=2**31 - 1), int),
    "seconds": _plain(fields.seconds),
    "failure": _plain(fields.text),
    "closed_by": _plain(fields.optional(lambda given: ClosedBy(_closed_by(given)))),
}


def visit_record(visit: Visit, at: float) -> Record:
    """`at` is the search's time when the visit ended."""
    node = visit.node
    place = {"node": node.path, "ones": from_one(node.ones), "zeros": from_one(node.zeros), "at": at}
    return place | {name: codec.write(getattr(visit, name)) for name, codec in CODECS.items()}


def read_visit(record: Record, node: Node, problem: Problem) -> Visit:
    """The checked visit of `node`, which the caller takes from the children of its parent's visit."""
    stated = [field(record, name, partial(fields.variables, problem)) for name in ("ones", "zeros")]
    require(stated == [node.ones, node.zeros], "its fixed variables are not those that its parent gave it")
    record = {"closed_by": None, **record}  # releases up to 1.3 did not write it
    given = {name: field(record, name, partial(codec.read, problem)) for name, codec in CODECS.items()}
    visit = Visit(node=node, proof=b"", **given)
    fixed = node.ones + node.zeros + visit.forced + visit.orbit
    require(len(set(fixed)) == len(fixed), "it fixes a variable that is fixed already")
    require(bool(visit.orbit) == (visit.decision == Decision.BRANCHED), "only a branched node has an orbit")
    unbounded = visit.decision in (Decision.INFEASIBLE, Decision.ISOMORPHIC)
    require((visit.bound is None) == unbounded, f"its bound does not suit the decision {visit.decision}")
    agrees = visit.closed_by is None or visit.decision == Decision.of(visit.closed_by, visit.bound)
    require(agrees, f"{visit.closed_by} does not give the decision {visit.decision}")
    require(len(visit.fractional) in (0, problem.size), "'fractional' needs a byte for each variable")
    return visit
