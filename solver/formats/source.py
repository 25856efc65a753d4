"""A file being read: its content, what its owner said about it, and what the reader has made of it so far."""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import PurePath
from typing import Any

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.account import Account, line_list
from solver.formats.text.cells import is_word, whole
from solver.formats.text.dialect import Columns, separator_of
from solver.formats.text.grids import Grid, is_workbook, json_grid, sheet_grids
from solver.formats.text.rows import MARKS, Row, rows, shown
from solver.formats.text.streams import MAX_BYTES, as_utf8, unpacked
from solver.model.problem import MAX_VARIABLES, Problem

NPY = b"\x93NUMPY"
HEAD = 60  # rows; a file shows its layout within these
_PACKED = re.compile(r"\.(gz|xz|bz2)$", re.IGNORECASE)
_SKIPS_NOTED = 3
_MOST_SKIPS = 5000


@dataclass
class Source:
    """`data` may be compressed, and may unpack to `limit` bytes. `number` picks a problem, from 1.

    Afterwards `data` is unpacked, and `text` is the same unless the file is binary. `as_matrix` says that
    the user gave `--format matrix`, which answers the question whether a square table is one. `edges_only`
    says that a graph is wanted without its weights.
    """

    filename: str
    data: bytes
    cardinality: int | None = None
    maximize: bool = False
    number: int | None = None
    limit: int = MAX_BYTES
    notes: list[str] = field(default_factory=list)
    account: Account = field(default_factory=Account)
    as_matrix: bool = False
    edges_only: bool = False
    picked: bool = False

    def __post_init__(self) -> None:
        self.data, self.text = unpacked(self.data, self.limit), b""
        self.stem, self._part = _PACKED.sub("", self.filename), ""
        self.table: Any = None  # where its table is, or why it has none, once that is known
        self.sheet: Grid | None = None
        if is_workbook(self.data):
            sheets, texts = sheet_grids(self.data, self.limit)
            self.sheet = sheets[self.pick(len(sheets), f"sheets ({', '.join(s.name for s in sheets[:9])})")]
            for sheet in texts[:_SKIPS_NOTED]:
                first = next(row for row in sheet.rows() if row.cells)
                self.notes.append(
                    f"The sheet {sheet.name} ({first.shown}) holds no numbers, and was left out."
                )
        elif not self.is_array:
            self.data = self.text = as_utf8(self.data)

    @property
    def is_array(self) -> bool:
        """Whether the file is numpy's .npy or .npz."""
        return self.data.startswith(NPY) or bool(
            re.match(rb"(?s)PK\x03\x04.{26}[\w .-]{1,200}?\.npy", self.data)
        )

    @cached_property
    def grid(self) -> Grid | None:
        """The cells of a file whose lines are not its rows."""
        return self.sheet or json_grid(self.text)

    @property
    def name(self) -> str:
        """The problem's name: the file's, and the problem's number if the file holds several."""
        return ("".join(filter(str.isprintable, self.stem)).strip()[:100] or "problem") + self._part

    @property
    def suffix(self) -> str:
        return PurePath(_PACKED.sub("", self.filename.lower())).suffix

    def trial(self) -> "Source":
        """A copy to try a reader on, whose notes and account can be thrown away, or adopted."""
        other = copy.copy(self)
        other.notes, other.account = list(self.notes), copy.deepcopy(self.account)
        return other

    def adopt(self, trial: "Source") -> None:
        self.notes[:], self.account = trial.notes, trial.account

    def pick(self, count: int, what: str) -> int:
        """Which of the file's problems is meant, from 0."""
        if count > 1 and self.number is None:
            raise InputError(f"the file holds {count} {what}; pick one with --problem N, from 1 to {count}")
        if not 1 <= (number := 1 if self.number is None else self.number) <= count:
            raise InputError(f"there is no problem {number}, since the file holds {count}")
        self._part += f"-{number}" * (count > 1)
        self.picked = True
        return number - 1

    def has_line(self, pattern: bytes) -> re.Match[bytes] | None:
        """The first line near the top that begins so, in either case. In the pattern, \\W is no line end."""
        pattern = pattern.replace(rb"\W", rb"[^\w\n]")  # or each of many lines of # would scan them all
        return re.compile(rb'^[ \t"]*+(?:%b)' % pattern, re.IGNORECASE | re.MULTILINE).search(
            self.text, 0, 2**16
        )

    def line_at(self, place: int) -> int:
        return self.text.count(b"\n", 0, place) + 1

    def rows(self) -> Iterator[Row]:
        """The rows of a format without labels, in which #, %, //, ! and * begin comments."""
        empty = True
        for row in self._uncommented(rows(self.text) if self.grid is None else self.grid.rows()):
            if row.cells:
                empty = False
                yield row
        if empty:
            raise InputError("the file holds only comments" if self.text.strip() else "the file is empty")

    def table_rows(self) -> Iterator[Row]:
        """The rows of a table or list with labels, empty ones too. A row that fills the columns is data."""
        if self.grid is not None:
            return self.grid.rows()
        separator, columns = self._dialect
        return self._uncommented(rows(self.text, separator), columns)

    @cached_property
    def _dialect(self) -> tuple[str, Columns]:
        return (separator := separator_of(self.text)), Columns(rows(self.text, separator))

    def _uncommented(self, found: Iterator[Row], columns: Columns | None = None) -> Iterator[Row]:
        for row in found:
            if row.marked and not (columns and columns.is_data(row)):
                numbers = not any(map(is_word, words := row.marked.lstrip(MARKS + '" ').split(None, 9)))
                like_data = (columns and columns.is_filled_by(row) and row.separator != " ") or (
                    numbers and words
                )
                self.account.comment(row.line, row.marked, bool(like_data))
                continue
            if row.marked:
                self.account.use(row.line)
            elif row.remark:
                self.account.comment(row.line, row.remark)
            yield row

    @cached_property
    def head(self) -> list[Row]:
        """The first of `rows`, if there are any."""
        return self.table_head and self._head(
            self.trial()._uncommented(self.grid.rows() if self.grid else rows(self.text))
        )

    @cached_property
    def table_head(self) -> list[Row]:
        """The first of `table_rows` that are not empty. A file that has none is refused."""
        if self.is_array:
            return []
        if not (head := self._head(self.trial().table_rows())):
            raise InputError("the file holds only comments" if self.text.strip() else "the file is empty")
        return head

    @staticmethod
    def _head(found: Iterator[Row]) -> list[Row]:
        return list(islice((row for row in found if row.cells), HEAD))

    @cached_property
    def numeric_head(self) -> list[Row]:
        """The head from its first row of numbers, less the lines of text."""
        numeric = (index for index, row in enumerate(self.head) if not any(map(is_word, row.filled[:9])))
        return [row for row in self.head[next(numeric, HEAD) :] if not all(map(is_word, row.filled[:9]))]

    def numeric_rows(self, titles_between: bool = False) -> Iterator[Row]:
        """The rows from the first that has only numbers. Text may stand above it, and right below it."""
        count = 0
        for row in self.rows():
            cells = row.filled
            if not (all(map(is_word, cells)) if count else any(map(is_word, cells))):
                count += 1
                yield row
            elif count < 2 or titles_between:
                self.skip(row)
            else:
                require_end_mark(row)
                self.account.set_aside(row.line, row.text, explained=True)
        if not count:
            raise InputError("no line of the file is a row of numbers")

    def skip(self, row: Row, kind: str = "a title or header", explained: bool = False) -> None:
        self.skip_line(row.line, row.text, kind, explained)

    def skip_line(self, line: int, text: str, kind: str, explained: bool = False) -> None:
        """Set a line aside, with a note. Unless the reader has `explained` it, it is judged by `Account`."""
        self.account.set_aside(line, text, explained)
        if len(skipped := self.account.aside) > _MOST_SKIPS:
            raise InputError(f"line {line}: more than {_MOST_SKIPS:,} lines are not data")
        if len(skipped) <= _SKIPS_NOTED:
            self.notes.append(f"Line {line} ({shown(text)}) was skipped as {kind}.")
        else:
            self.notes[:] = [note for note in self.notes if not note.startswith("Also skipped: ")]
            self.notes.append(f"Also skipped: {line_list(list(islice(skipped, _SKIPS_NOTED, 30)))}.")

    def described(self, sense: str | None = None) -> dict[str, Any]:
        """Keywords for `Problem`. `sense` is the file's own, if it has one."""
        if sense == "min" and self.maximize:
            raise InputError("the file says to minimise, so it cannot be maximised")
        if not self.picked:
            self.pick(1, "problem")
        return {"sense": sense or ("max" if self.maximize else "min"), "name": self.name, "notes": self.notes}

    def agreed_cardinality(self, stated: int | None) -> int | None:
        if None not in (stated, self.cardinality) and stated != self.cardinality:
            raise InputError(f"the file's cardinality is {stated}, but {self.cardinality} was given")
        return self.cardinality if stated is None else stated

    def problem(
        self, matrix: Array, *, cardinality: int | None = None, sense: str | None = None, **terms: Any
    ) -> Problem:
        """`cardinality` and `sense` are what the file states."""
        if tuple(terms.get("labels") or ()) == tuple(range(1, len(matrix) + 1)):
            del terms["labels"]  # they say nothing new
        return Problem(matrix, self.agreed_cardinality(cardinality), **self.described(sense), **terms)


def is_end_mark(row: Row) -> bool:
    return [cell.lower() for cell in row.filled] in (["eof"], ["end"])


def require_end_mark(row: Row) -> None:
    """For a line of text among or below the numbers."""
    if not is_end_mark(row):
        raise row.error(f"{row.shown} is text where numbers belong; begin it with # if it is a comment")


def variable_count(cell: str, row: Row, extra: int = 0) -> int:
    """The number of variables that a header states, less `extra`. It is checked before memory is taken."""
    size = whole(cell, row, "the size") - extra
    if size > MAX_VARIABLES:
        stated = f"{size:,}" if size < 10**18 else "over 1e18"
        raise row.error(f"the file claims {stated} variables; the limit is {MAX_VARIABLES:,}")
    if size < 1:
        raise row.error("the file claims to have no variables")
    return size
