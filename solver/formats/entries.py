"""The entries of sparse matrices, as most formats list them: a row, a column and a value on each line."""

from array import array
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.cells import Numbers, whole
from solver.formats.rows import Row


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
        """(i, j) and (j, i) count as the same place."""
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


class EntryList:
    """Gathers `Entries` whose indices run from `first` to `first + size - 1`."""

    def __init__(self, size: int, numbers: Numbers, first: int = 1) -> None:
        self.size, self.first, self.numbers = size, first, numbers
        self._places = array("q")

    def __len__(self) -> int:
        return len(self._places) // 5

    def add(self, row: Row, i: str, j: str, value: str, matrix: int = 0) -> None:
        self._places.extend((row.line, matrix, self._index(i, row), self._index(j, row), len(self.numbers)))
        self.numbers.add([value], row)

    def among(self, values: Array) -> Entries:
        """`values` are all the finished numbers, of which other lists may have had a share."""
        lines, matrices, rows, columns, places = np.array(self._places, dtype=np.int64).reshape(-1, 5).T
        return Entries(lines, matrices, rows, columns, values[places])

    def finish(self) -> tuple[Entries, Fraction]:
        values, scale = self.numbers.finish()
        return self.among(values), scale

    def _index(self, cell: str, row: Row) -> int:
        index = whole(cell, row, "an index") - self.first
        if not 0 <= index < self.size:
            raise row.error(
                f"the index {cell[:20]} is out of range; this file must count from {self.first} "
                f"to {self.first + self.size - 1}"
            )
        return index
