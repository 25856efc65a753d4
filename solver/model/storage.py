"""A problem's stored form: zlib-compressed JSON with the upper triangle of its weights.

Version 2 adds `labels`, `spins` and `origin`, and version 3 the binary `constraints`. Version 4 has the
`model` in their place, and encodes it when it is read; so a change to the encoding needs a new version, since
stored proofs cite the binary rows by number. A problem is written in the lowest version that holds it, so
that it keeps the digest under which its jobs are stored.
"""

import hashlib
import json
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from fractions import Fraction
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.model.constraints import COLUMNS, MAX_TERMS, Constraints
from solver.model.model import Model
from solver.model.origin import QAP, UNRECORDED, Origin
from solver.model.problem import Clones, Problem
from solver.model.ranges import Ranges
from solver.model.restrictions import Restrictions, counted
from solver.model.weights import MAX_VARIABLES, MAX_WEIGHT_DIGITS, check_size, integers

_MAX_STORED = MAX_VARIABLES**2 // 2 * (MAX_WEIGHT_DIGITS + 2) + 2**25 + 32 * MAX_TERMS  # bytes of JSON


def to_bytes(problem: Problem) -> bytes:
    model, rows = problem.model, problem.constraints
    if not rows.has_rows:
        count = problem.cardinality
        implied = Ranges.of(
            rows.size, [] if count is None else [counted(rows.size, count, count, "cardinality")]
        )
    else:
        implied = Ranges.of_binary(rows)
    if model.binary is not None or (not model.added and model.own == implied):
        return _packed(problem, _fields(problem, rows))
    stated = {"rows": model.own.to_json(), "added": model.added.keywords()}
    return _packed(
        problem, _fields(problem) | {"version": 4, "origin": asdict(problem.origin), "model": stated}
    )


def fingerprint(problem: Problem, notes: Iterable[str] = ()) -> str:
    """A digest of the problem with its rows in integers and these notes. It is the same in every release."""
    fields = _fields(problem, problem.model.in_integers.constraints) | {"notes": list(notes)}
    return hashlib.sha256(_packed(problem, fields)).hexdigest()


def _fields(problem: Problem, rows: Constraints | None = None) -> dict[str, Any]:
    """The fields of the versions up to 3."""
    fields: dict[str, Any] = {
        "version": 1,
        "upper": problem.weights[np.tri(problem.size, dtype=bool).T].tolist(),
        "size": problem.size,
        "cardinality": problem.cardinality,
        "unit": str(problem.unit),
        "constant": str(problem.constant),
        "sense": problem.sense,
        "name": problem.name,
        "grid": problem.grid,
        "clones": problem.clones and asdict(problem.clones),
        "notes": problem.notes,
    }
    origin = asdict(problem.origin)
    if problem.labels or problem.spins or problem.origin not in (QAP, UNRECORDED):
        whole = problem.labels is None or all(type(label) is int for label in problem.labels)
        labels = problem.labels if whole else problem.names
        fields |= {"version": 2, "labels": labels, "spins": problem.spins, "origin": origin}
    if rows is not None and rows.has_rows:
        columns = {name: getattr(rows, name).tolist() for name in COLUMNS}
        names = {"names": rows.names if any(rows.names) else None}
        fields |= {"version": 3, "constraints": columns | names, "origin": origin}
    return fields


def _packed(problem: Problem, fields: Mapping[str, Any]) -> bytes:
    text = json.dumps(fields, separators=(",", ":")).encode()
    if problem.weights.dtype != object or len(text) < 2**20:
        return zlib.compress(text)
    packer = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)  # long digits have no repeats to look for
    return packer.compress(text) + packer.flush()


def from_bytes(data: bytes) -> Problem:
    try:
        return _from_fields(json.loads(zlib.decompressobj().decompress(data, _MAX_STORED)))
    except InputError:
        raise
    except (zlib.error, ValueError, LookupError, TypeError, ArithmeticError, RecursionError):
        raise InputError("the stored problem is damaged") from None


def _from_fields(fields: dict[str, Any]) -> Problem:
    if fields["version"] not in (1, 2, 3, 4):
        raise InputError("the problem was stored by a newer release of tai256c")
    size, clones, origin = fields["size"], fields["clones"], fields.get("origin")
    check_size(size)
    upper, _ = integers(np.array(fields.pop("upper"), dtype=object))
    matrix, above = np.zeros((size, size), dtype=upper.dtype), np.tri(size, dtype=bool).T
    matrix[above] = matrix.T[above] = upper if fields["sense"] == "min" else -upper
    del upper
    problem = Problem(
        matrix,
        fields["cardinality"] if fields["version"] < 4 else None,
        constant=Fraction(fields["constant"]),
        sense=fields["sense"],
        scale=Fraction(fields["unit"]),
        name=str(fields["name"]),
        labels=fields.get("labels"),
        constraints=_model(size, fields),
        grid=fields["grid"] and tuple(fields["grid"]),
        clones=clones and Clones(clones["matrix"], tuple(map(tuple, clones["classes"]))),
        origin=Origin(**origin) if origin else None if clones else UNRECORDED,
        notes=[str(note) for note in fields["notes"]],
    )
    problem.spins = bool(fields.get("spins"))  # set last, since the stored weights are in bits already
    if problem.cardinality != fields["cardinality"]:
        raise ValueError
    _check_description(problem)
    return problem


def _model(size: int, fields: Mapping[str, Any]) -> Model | None:
    if fields["version"] < 3:
        return None
    if fields["version"] == 3:
        stored = fields["constraints"]
        sides = stored["sides"]
        lowers = [side if equal else None for side, equal in zip(sides, stored["is_equality"], strict=True)]
        numbers = {"numerators": stored["coefficients"], "lowers": lowers, "uppers": sides}
        rows = Ranges.from_json(size, stored | numbers | {"denominators": [1] * len(sides), "tolerances": []})
        return Model.of_binary(rows.in_integers()[0])
    names, added = [str(number + 1) for number in range(size)], Restrictions()
    for name, value in dict(
        fields["model"]["added"]
    ).items():  # one by one: a variable may be fixed both ways
        added &= Restrictions.of(names, **{name: value})
    return Model(Ranges.from_json(size, fields["model"]["rows"]), added)


def _check_description(problem: Problem) -> None:
    """Check the labels and the origin, since a stored problem may come from somebody else's archive."""
    texts = all(type(part) is str and len(part) < 500 for part in asdict(problem.origin).values())
    if not texts or not {*map(type, problem.labels or ())} <= {int, str}:
        raise TypeError
    strays = problem.weights.sum(axis=1) if problem.graph == "maxcut" else problem.weights.diagonal()
    if problem.graph and (problem.sense != "max" or problem.constant or strays.any()):
        raise ValueError
