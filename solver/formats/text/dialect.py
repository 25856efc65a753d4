"""How a table or a list with labels is laid out: its separator, its columns, and so what its comments are.

Labels may hold any text, so no line can be judged alone. `#python,ann,50` is an edge where the other rows
have three columns, and `a;b` is one label where the other rows have commas.
"""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

from solver.errors import InputError
from solver.formats.text.cells import is_word
from solver.formats.text.rows import MARKS, Row, delimited
from solver.formats.text.streams import lines
from solver.model.numbers import MAX_CHARACTERS

_SAMPLE = 60  # lines
_MOST_COMMENTS = 300  # above the sample


def separator_of(text: bytes) -> str:
    """The separator that splits most of the top lines into a table's rows, or "" if none does."""
    top = (line for _, line in islice(lines(text), _MOST_COMMENTS) if line.strip())
    sample = list(islice(top, _MOST_COMMENTS))
    plain = [line for line in sample if not line.lstrip().startswith(tuple(MARKS))]
    sample = (plain if len(plain) > 1 else sample)[:_SAMPLE]
    counts = {separator: _fitting(sample, separator) for separator in "\t;,|"}
    best = max(counts, key=counts.__getitem__)
    return best if 2 * counts[best][0] > len(sample) else ""


def _fitting(sample: list[str], separator: str) -> tuple[int, int]:
    """Split at the separator, how many lines have the usual width or end in a number, and how many end so."""
    found = []
    for line in sample:
        with_commas = (word for word in line.split(None, 99) if "," in word)
        if separator == "," and not any(len(word) > MAX_CHARACTERS or is_word(word) for word in with_commas):
            continue  # as in `ann bo 2,5`
        with suppress(InputError):
            if (row := delimited(0, line, separator)) and row.width > 1:
                found.append(row)
    usual = max((counts := Counter(row.width for row in found)), key=counts.__getitem__, default=0)
    numeric = [not is_word("".join(row.cells[-1:])) for row in found]
    return sum(row.width == usual or ends for row, ends in zip(found, numeric, strict=True)), sum(numeric)


class Columns:
    """The usual row among a file's first ones, by which a row that begins like a comment is judged."""

    def __init__(self, rows: Iterable[Row]) -> None:
        top: list[Row] = []
        for row in islice((row for row in rows if row.cells), _MOST_COMMENTS):
            top.append(row)
            if sum(not row.marked for row in top) == _SAMPLE:
                break
        plain = [row for row in top if not row.marked] or [row for row in top if not _is_spaced(row)]
        plain = plain or [row for row in top if row.separator != " " and not is_word(row.cells[-1])]
        shapes = Counter((row.separator, row.width) for row in reversed(plain))
        self._shape = max(shapes, key=shapes.__getitem__, default=("", 0))
        usual = [row for row in plain if (row.separator, row.width) == self._shape]
        self._start = min((row.line for row in usual), default=0)
        body = usual[1:] or usual  # the first may be a header
        self._named = any(is_word(cell) for row in body for cell in row.cells[:2])
        self._ends_in_word = all(is_word(row.cells[-1]) for row in body) and len(usual) > 1
        self._firsts = {row.cells[0] for row in top}
        self._labels = {
            cell for row in top[:9] if not _is_spaced(row) for cell in row.cells[1:] if cell[:1] in MARKS
        }

    def is_filled_by(self, row: Row) -> bool:
        return (row.separator, row.width) == self._shape and len(row.filled) > 1 and not _is_bare(row)

    def is_data(self, row: Row) -> bool:
        """Whether a marked row is data: its first cell is a label elsewhere, or it fills the columns."""
        if not row.cells or _is_bare(row):
            return False
        if row.cells[0] in self._labels and row.cells[0].strip(MARKS):
            return True
        is_header = all(map(is_word, row.filled)) and not self._ends_in_word
        if (
            is_header
            and len(row.filled) > 1
            and self._firsts.issuperset(row.filled[1:])
            and not _is_spaced(row)
        ):
            return True
        if not self.is_filled_by(row):
            return False
        if row.marked.startswith('"'):
            return not (is_header and _is_spaced(row) and not self._named)
        if is_header and not (self._named and row.width == 2):
            return row.separator != " " and (not _is_spaced(row) or bool(self._firsts & {*row.filled[1:]}))
        if self._named:
            return True
        # Among numbers, `#3,4,1` and `# size,3` are rows that were commented out, but `#python,4,1` is not.
        is_name = is_word(row.cells[0].lstrip(MARKS)) and not _is_spaced(row)
        return is_name and (row.separator != " " or row.line > self._start)


def _is_spaced(row: Row) -> bool:
    """Whether a blank follows the mark, as in most comments and few names."""
    return bool(row.marked and re.match(rf'"?[{MARKS}]++(\s|$)', row.marked))


def _is_bare(row: Row) -> bool:
    return row.separator == " " and not row.cells[0].strip(MARKS)
