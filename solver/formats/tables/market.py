"""Matrix Market. scipy's reader is not used, since it rounds to floats and takes 1,5 for 1."""

from fractions import Fraction

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.source import Source, variable_count
from solver.formats.text.cells import Numbers, whole
from solver.formats.text.entries import EntryList, cut_off, too_many

_MIRRORED = {
    "general": 0,
    "symmetric": 1,
    "skew-symmetric": -1,
    "hermitian": 1,
}  # times a triangle is the other
_KINDS = {
    "layout": ("coordinate", "array"),
    "field": ("real", "double", "integer", "unsigned-integer", "pattern"),
    "symmetry": tuple(_MIRRORED),
}


def read_market(source: Source) -> tuple[Array, Fraction]:
    layout, field, symmetry = _banner(source.text)
    sparse = layout == "coordinate"
    source.account.use(source.line_at(source.text[: 2**16 + 200].lower().find(b"matrixmarket")))
    rows = source.numeric_rows()
    header = next(rows)
    if len(header.filled) != 2 + sparse:
        raise header.error(f"expected `rows columns{' entries' * sparse}`, but found {header.shown}")
    size = variable_count(header.filled[0], header)
    if whole(header.filled[1], header, "the number of columns") != size:
        raise header.error(f"the matrix must be square, but its size is {header.shown}")
    # The places that an array lists, column by column: all, or those from the diagonal or below it.
    stored = np.triu(np.ones((size, size), dtype=bool), {0: -size, 1: 0, -1: 1}[_MIRRORED[symmetry]])
    count = whole(header.filled[2], header, "the number of entries") if sparse else int(stored.sum())

    numbers = Numbers(source.notes)
    listed, width = EntryList(size, header, numbers), 2 * sparse + (field != "pattern")
    for row in rows:
        cells = row.filled
        if len(cells) != width:
            raise row.error(f"expected {width} number(s), but found {row.shown}")
        if len(numbers) == count:
            raise too_many(header, count, "entries", row.line)
        if len(numbers) == size * size:
            raise row.error("there are more entries than a matrix of this size has")
        if sparse:
            listed.add(row, cells[0], cells[1], cells[2] if width == 3 else "1")
        else:
            numbers.add(cells, row)
    if len(numbers) < count:
        raise cut_off(header, count, "entries", len(numbers))
    values, scale = numbers.finish()
    if sparse:
        entries = listed.among(values)
        for side in (entries.rows <= entries.columns, entries.rows > entries.columns):
            (entries[side] if symmetry == "general" else entries).refuse_repeats()
        matrix = entries.dense(size)
    else:
        matrix = np.zeros((size, size), dtype=values.dtype)
        matrix.T[stored] = values
    return matrix + _MIRRORED[symmetry] * (matrix - np.diag(matrix.diagonal())).T, scale


def _banner(text: bytes) -> tuple[str, str, str]:
    start = text[: 2**16 + 200].lower().partition(b"matrixmarket")[2].partition(b"\n")[0]
    words = start.translate(bytes.maketrans(b'",;', b"   ")).decode(errors="replace").split()
    if len(words) < 4 or words[0] != "matrix":
        raise InputError("expected `%%MatrixMarket matrix LAYOUT FIELD SYMMETRY` on the first line")
    for word, (what, known) in zip(words[1:], _KINDS.items(), strict=False):
        if word not in known:
            raise InputError(f"Matrix Market's {what} must be one of {', '.join(known)}, not {word[:40]!r}")
    return words[1], words[2], words[3]
