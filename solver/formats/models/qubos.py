"""QUBOs and Ising models as lists of entries: Biq Mac's, QOBLIB's, OR-Library's, qbsolv's and dimod's."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.graphs.edges import Listed, below, counted, first_index, uncounted
from solver.formats.models.dimod_json import is_dimod_json, read_dimod_json
from solver.formats.source import Source
from solver.formats.text.cells import Numbers, fraction, is_whole, is_word, whole
from solver.formats.text.entries import LabelledList, cut_off, too_many
from solver.formats.text.rows import Row, shown
from solver.formats.text.writing import Lines, as_maximum, counted_list, note_missing, speller, triples
from solver.model.numbers import decimal_text
from solver.model.origin import ONCE, Origin
from solver.model.problem import MAX_VARIABLES, Problem

_TWICE = "each listed pair counts twice, as in x'Qx with Q symmetric"
_ISING = Origin("ising", "an Ising model", "the diagonal holds the fields, and each coupling counts once")
_OFFSET = re.compile(rb'^[ \t"]*+#[ \t,;"]*+ObjectiveOffset\b[ \t,;:="]*+(.*)$', re.IGNORECASE | re.MULTILINE)
_VARTYPE = rb"#.*?vartype[ \t]*+[:=][ \t]*+(\w*)"


def read_qubo(source: Source) -> Problem:
    origin = Origin("qs", "a QOBLIB QUBO", _TWICE) if is_qs(source) else Origin("qubo", "a QUBO list", _TWICE)
    return _symmetric(source, counted(source, "entries", 1), origin=origin, constant=_offset(source))


def is_qs(source: Source) -> bool:
    return bool(source.has_line(rb"#\W*(ObjectiveOffset|Vars\W+Non-zeros)\b"))


def read_ising(source: Source) -> Problem:
    if is_coo(source) or not source.numeric_head or len(source.numeric_head[0].filled) != 2:
        if _vartype(source) == "BINARY":
            raise InputError("the file says that its variables are bits, so they cannot be spins")
        entries, scale, labels = uncounted(source)
        if not is_coo(source):
            entries = entries.each_pair_once(len(labels), "entry", source.notes)
        return _of_spins(source, entries.dense(len(labels)), scale=scale, labels=labels, origin=_ISING)
    listed = counted(source, "entries", first := first_index(source))
    return _of_spins(
        source,
        _dense(source, listed),
        scale=listed.scale,
        labels=None if first else range(listed.size),
        origin=_ISING,
        constant=_offset(source),
    )


def is_coo(source: Source) -> bool:
    return bool(source.has_line(_VARTYPE))


def read_coo(source: Source) -> Problem:
    """dimod's COO or JSON. As in dimod, entries for the same pair add up."""
    if is_dimod_json(source):
        return read_dimod_json(source)
    vartype = _vartype(source)
    if vartype is None:
        source.notes.append(
            "The file has no line `# vartype=`, so it was taken as bits; for spins give ising."
        )
    entries, scale, labels = uncounted(source)
    described: dict[str, Any] = {
        "scale": scale,
        "labels": labels,
        "origin": Origin("coo", "dimod's COO", ONCE),
    }
    matrix = entries.dense(len(labels))
    return (
        _of_spins(source, matrix, **described) if vartype == "SPIN" else source.problem(matrix, **described)
    )


def is_qbsolv(source: Source) -> bool:
    return bool(source.has_line(rb"p\W+qubo\b"))


def read_qbsolv(source: Source) -> Problem:
    """`p qubo topology maxNodes nNodes nCouplers`, then the nodes' weights and the couplers, from 0."""
    stated: dict[str, Fraction] = {}
    rows = _without_c_comments(source, stated)
    for header in rows:
        if [cell.lower() for cell in header.filled[:2]] == ["p", "qubo"] and len(header.filled) == 6:
            break
        if not is_word(header.filled[0]) or header.filled[0].lower() == "p":
            raise header.error(f"expected `p qubo 0 maxNodes nNodes nCouplers`, but found {header.shown}")
        source.skip(header)
    else:
        raise InputError("a qbsolv file needs the line `p qubo 0 maxNodes nNodes nCouplers`")
    size, nodes, couplers = (whole(cell, header, "a count") for cell in header.filled[3:])
    if nodes > MAX_VARIABLES:
        raise header.error(f"the file claims {nodes:,} variables; the limit is {MAX_VARIABLES:,}")
    listed = LabelledList(Numbers(source.notes))
    if size <= MAX_VARIABLES:  # qbsolv's own solutions have a bit for every node, used or not
        listed.declare(map(str, range(size)), header)
    for row in rows:
        if len(row.filled) != 3:
            raise row.error(f"expected `i j value`, but found {row.shown}")
        i, j = (whole(cell, row, "a node") for cell in row.filled[:2])
        if max(i, j) >= size:
            raise row.error(
                f"the node {max(i, j)} is out of range; this file must count from 0 to {size - 1}"
            )
        listed.add(row, str(i), str(j), row.filled[2])
    entries, scale, labels = listed.labelled()
    entries.refuse_repeats()
    entries[entries.rows == entries.columns].require_count(nodes, "node weights", header)
    entries[entries.rows != entries.columns].require_count(couplers, "couplers", header)
    if (unused := size - len(np.union1d(entries.rows, entries.columns))) > 0:
        fate = "are variables that cost nothing" if size <= MAX_VARIABLES else "were left out"
        source.notes.append(f"{unused:,} of the {size:,} nodes are in no entry, and {fate}.")
    origin = Origin("qbsolv", "a qbsolv QUBO", ONCE)
    factor, offset = stated.get("scale", Fraction(1)), stated.get("offset", 0)
    if (factor, offset) != (1, 0):
        source.notes.append(
            f"As in bqpjson, the comments were applied: the objective is scale * (entries + offset), "
            f"with scale {decimal_text(factor)} and offset {decimal_text(offset)}."
        )
    return source.problem(
        entries.dense(len(labels)),
        scale=scale * factor,
        constant=factor * offset,
        labels=labels,
        origin=origin,
    )


def _without_c_comments(source: Source, stated: dict[str, Fraction]) -> Iterator[Row]:
    """bqpjson keeps a scale and an offset in comments such as `c scale : 2`. They go into `stated`."""
    for row in source.rows():
        if row.filled[0][0] not in "cC":
            yield row
        elif (match := re.fullmatch(r"c (scale|offset) : (\S+)", " ".join(row.filled))) and not is_word(
            match[2]
        ):
            if stated.setdefault(match[1], value := fraction(match[2], row)) != value:
                raise row.error(f"the file states a second {match[1]}; keep one")
            if match[1] == "scale" and value <= 0:
                raise row.error("the scale must be positive")
        else:
            source.account.comment(row.line, row.text)


def is_orlib(source: Source) -> bool:
    """Whether the file has the number of problems, and exactly that many lists below it."""
    if [len(row.filled) for row in source.numeric_head[:2]] != [1, 2]:
        return False
    try:
        return bool(_orlib_headers(source.trial()))
    except InputError:
        return False


def read_orlib(source: Source) -> Problem:
    headers = _orlib_headers(source)
    header, count = headers[source.pick(len(headers), "problems")]
    body = islice((row for row in source.rows() if row.line > header.line), count)
    origin = Origin("orlib", "an OR-Library QUBO", _TWICE)
    return _symmetric(source, below(header, body, source.notes, "entries"), origin=origin, sense="max")


def _orlib_headers(source: Source) -> list[tuple[Row, int]]:
    """Each problem's line `n entries`, and the number of its entries."""
    rows: Iterator[Row] = source.numeric_rows()
    top, headers = next(rows), list[tuple[Row, int]]()
    if len(top.filled) != 1:
        raise top.error(f"expected the number of problems, but found {top.shown}")
    promised = whole(top.filled[0], top, "the number of problems")
    for header in rows:
        if len(header.filled) != 2 or len(headers) == promised:
            expected = "the end of the file" if len(headers) == promised else "the two numbers `n entries`"
            if headers and len(header.filled) == 3:
                raise too_many(*headers[-1], "entries", header.line)
            raise header.error(f"expected {expected}, but found {header.shown}")
        count, found = whole(header.filled[1], header, "`entries`"), 0
        size = whole(header.filled[0], header, "the size")
        for row in islice(rows, min(count, 2**31)):
            if len(row.filled) != 3 or not all(
                is_whole(c) and 0 < whole(c, row, "") <= size for c in row.filled[:2]
            ):
                expected = f"`i j value` with i and j from 1 to {size}, by line {header.line}"
                raise row.error(f"expected {expected}, but found {row.shown}")
            found += 1
        if found < count:
            raise cut_off(header, count, "entries", found)
        headers.append((header, count))
    if len(headers) < promised or not headers:
        raise cut_off(top, promised, "problems", len(headers))
    return headers


def _dense(source: Source, listed: Listed) -> Array:
    listed.entries.require_count(listed.stated, "entries", listed.header)
    return listed.entries.each_pair_once(listed.size, "entry", source.notes).dense(listed.size)


def _symmetric(source: Source, listed: Listed, **described: Any) -> Problem:
    matrix = _dense(source, listed)
    return source.problem(matrix + matrix.T - np.diag(matrix.diagonal()), scale=listed.scale, **described)


def _of_spins(source: Source, matrix: Array, **described: Any) -> Problem:
    fields = matrix.diagonal()
    return source.problem(matrix - np.diag(fields), linear=fields, spins=True, **described)


def _offset(source: Source) -> Fraction:
    """QOBLIB keeps the objective's constant in a comment."""
    found = list(_OFFSET.finditer(source.text))
    if not found:
        return Fraction(0)
    row = Row(source.line_at(found[-1].start()), [])
    source.account.use(row.line)
    if found[1:]:
        raise row.error("the file has a second ObjectiveOffset; keep one")
    return fraction(found[0][1].decode().rstrip(' \t,;"'), row)


def _vartype(source: Source) -> str | None:
    if not (match := source.has_line(_VARTYPE)):
        return None
    if (vartype := match[1].decode().upper()) not in ("BINARY", "SPIN"):
        raise InputError(f"the vartype must be BINARY or SPIN, not {shown(vartype)}")
    for stated in re.finditer(rb'(?im)^[ \t"]*+' + _VARTYPE, source.text):
        if stated[1].decode().upper() != vartype:
            raise InputError(
                f"line {source.line_at(stated.start())}: the file states a second vartype; keep one"
            )
    source.account.use(source.line_at(match.start()))
    return vartype


def write_qubo(problem: Problem, notes: list[str]) -> Lines:
    note_missing(problem, notes, cardinality=True, sense=True)
    yield from counted_list(problem, np.triu(problem.weights), 1)


def write_qs(problem: Problem, notes: list[str]) -> Lines:
    note_missing(problem, notes, cardinality=True, sense=True, constant=Fraction(0))
    yield from (f"# ObjectiveOffset {decimal_text(problem.constant)}", "# Vars Non-zeros")
    yield from counted_list(problem, np.triu(problem.weights), 1)


def write_orlib(problem: Problem, notes: list[str]) -> Lines:
    note_missing(problem, notes, cardinality=True, sense=False)
    yield from ("1", *counted_list(problem, np.triu(problem.weights), as_maximum(problem, notes)))


def write_qbsolv(problem: Problem, notes: list[str]) -> Lines:
    note_missing(problem, notes, cardinality=True, sense=True)
    nodes, couplers = _from_zero(problem, problem.weights.diagonal(), 2)
    yield from (f"p qubo 0 {problem.size} {problem.size} {len(couplers)}", *nodes, *couplers)


def write_coo(problem: Problem, notes: list[str]) -> Lines:
    constant, half = _spin_constant(problem) if problem.spins else None, Fraction(1, 2)
    note_missing(problem, notes, cardinality=True, sense=True, constant=constant)
    own = problem.weights.sum(axis=1).astype(object) * half if problem.spins else problem.weights.diagonal()
    variables, pairs = _from_zero(problem, own, half if problem.spins else 2)
    yield from (f"# vartype={'SPIN' if problem.spins else 'BINARY'}", *variables, *pairs)


def write_ising(problem: Problem, notes: list[str]) -> Lines:
    note_missing(problem, notes, cardinality=True, sense=True, constant=Fraction(0))
    weights = np.triu(problem.weights, 1) + np.diag(problem.weights.sum(axis=1))
    if constant := _spin_constant(problem):
        yield f"# ObjectiveOffset {decimal_text(constant)}"
    yield from counted_list(problem, weights, Fraction(1, 2))


def _from_zero(problem: Problem, own: Array, times: Fraction | int) -> tuple[list[str], list[str]]:
    """A line for every variable, with `own` as its weight, and one for each pair; counted from 0."""
    spell = speller(problem.sign * problem.unit)
    variables = [f"{i} {i} {spell(weight)}" for i, weight in enumerate(own.tolist())]
    return variables, triples(problem, np.triu(problem.weights, 1), times, first=0)


def _spin_constant(problem: Problem) -> Fraction:
    """With x = (1 + s) / 2, a pair's weight halves, a field is half its row's sum, and this is left."""
    total = int(problem.weights.sum()) + int(problem.weights.trace())
    return problem.constant + problem.sign * problem.unit * total / 4
