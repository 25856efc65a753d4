"""The entries of sparse matrices, as most formats list them: a row, a column and a value on each line."""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.text.cells import Numbers, is_whole, is_word, whole
from solver.formats.text.rows import Row, shown, span
from solver.model.terms import Labels, in_order
from solver.model.weights import MAX_VARIABLES


@dataclass(frozen=True)
class Entries:
    """Parallel arrays. `matrices` says which matrix an entry is in; `rows` and `columns` count from 0."""

    lines: Array
    matrices: Array
    rows: Array
    columns: Array
    values: Array

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, which: Array | slice) -> "Entries":
        return Entries(*(part[which] for part in vars(self).values()))

    def dense(self, size: int) -> Array:
        matrix = np.zeros((size, size), dtype=self.values.dtype)
        np.add.at(matrix, (self.rows, self.columns), self.values)
        return matrix

    def refuse_repeats(self, what: str = "entry") -> None:
        """Refuse a second entry for a place. (i, j) and (j, i) count as the same place."""
        keys = np.stack(
            [np.minimum(self.rows, self.columns), np.maximum(self.rows, self.columns), self.matrices]
        )
        order = np.lexsort(keys)
        again = np.flatnonzero((keys[:, order[1:]] == keys[:, order[:-1]]).all(axis=0))
        if len(again):
            place = again[np.argmin(self.lines[order[again + 1]])]
            first, second = self.lines[order[place : place + 2]]
            raise InputError(
                f"line {second}: it repeats the {what} of line {first}, and may be meant to add to it or to "
                "replace it; keep one line for each"
            )

    def each_pair_once(self, size: int, what: str, notes: list[str]) -> "Entries":
        """If every pair is listed in both orders with equal values, keep one order. Refuse other repeats."""
        above, below, entries = self[self.rows < self.columns], self[self.rows > self.columns], self
        mirrored = len(above) == len(below) and above.values.any()
        if mirrored and (above.dense(size) == below.dense(size).T).all():
            below.refuse_repeats(what)
            notes.append("Every pair is listed in both orders with the same value; it was taken once.")
            entries = self[self.rows <= self.columns]
        entries.refuse_repeats(what)
        return entries

    def require_count(self, count: int, what: str, header: Row) -> None:
        if len(self) < count:
            raise cut_off(header, count, what, len(self))
        if len(self) > count:
            raise too_many(header, count, what, int(self.lines[count]))


def cut_off(header: Row, count: int, what: str, found: int) -> InputError:
    return InputError(f"the file is cut off: line {header.line} promises {count:,} {what}; it has {found:,}")


def too_many(header: Row, count: int, what: str, line: int) -> InputError:
    """`line` is the first one beyond the count."""
    promise = f"line {header.line} promises {count:,} {what}"
    return InputError(f"line {line}: {promise}, and the file has more {span(header.line + 1, line)}")


class EntryList:
    """Gathers `Entries` whose indices run from `first` to `first + size - 1`, as the `header` says."""

    def __init__(self, size: int, header: Row, numbers: Numbers, first: int = 1) -> None:
        self.size, self.header, self.first, self.numbers = size, header, first, numbers
        self._places = array("q")

    def __len__(self) -> int:
        return len(self._places) // 5

    def add(self, row: Row, i: str, j: str, value: str, matrix: int = 0) -> None:
        self._places.extend((row.line, matrix, self._index(i, row), self._index(j, row), len(self.numbers)))
        self.numbers.add([value], row)

    def among(self, values: Array) -> Entries:
        """The entries, given all the finished `numbers`, which other lists may share with this one."""
        lines, matrices, rows, columns, places = np.array(self._places, dtype=np.int64).reshape(-1, 5).T
        return Entries(lines, matrices, rows, columns, values[places])

    def finish(self) -> tuple[Entries, Fraction]:
        values, scale = self.numbers.finish()
        return self.among(values), scale

    def _index(self, cell: str, row: Row) -> int:
        index = whole(cell, row, "an index") - self.first
        if not 0 <= index < self.size:
            raise row.error(
                f"the index {cell[:20]} is out of range; by line {self.header.line} this file must "
                f"count from {self.first} to {self.first + self.size - 1}"
            )
        return index


class LabelledList(EntryList):
    """Gathers `Entries` between labels. The variables are the labels that occur."""

    def __init__(self, numbers: Numbers) -> None:
        super().__init__(0, Row(0, []), numbers)
        self._met: dict[str, int] = {}
        self.first_rows: dict[str, Row] = {}  # where each label is first met

    def declare(self, labels: Iterable[str], row: Row) -> None:
        """Variables that exist even if no entry names them."""
        for label in labels:
            self._index(label, row)

    def labelled(self) -> tuple[Entries, Fraction, Labels]:
        if not self._met:
            raise InputError("the file lists no entries")
        met: list[str] | list[int] = list(self._met)
        # 7 and 7.0 are one number, but 007 is a name.
        if all(is_whole(cell) and not re.match(r"0\d|\+|\d+[eEdD]\d", cell) for cell in self._met):
            met = [whole(cell, row, "a label") for cell, row in self.first_rows.items()]
        elif not any(map(is_word, self._met)):
            for cell, row in self.first_rows.items():
                if not cell.lstrip("+-").isdecimal():
                    raise row.error(f"expected a name or a whole number, but found {shown(cell)}")
        labels = in_order(met)
        place = {label: index for index, label in enumerate(labels)}
        places = np.array([place[label] for label in met])
        entries, scale = self.finish()
        return replace(entries, rows=places[entries.rows], columns=places[entries.columns]), scale, labels

    def _index(self, cell: str, row: Row) -> int:
        if cell not in self._met:
            if len(self._met) == MAX_VARIABLES:
                raise row.error(f"the file names more variables than the limit of {MAX_VARIABLES:,}")
            self._met[cell] = len(self._met)
            self.first_rows[cell] = row
        return self._met[cell]
