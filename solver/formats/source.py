"""A file being read: its content, what its owner said about it, and what the reader has made of it so far."""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import PurePath
from typing import Any, TypedDict

from solver.errors import InputError
from solver.formats.account import QUOTED, Account, line_list
from solver.formats.text.cells import Row, is_word, shown, whole
from solver.formats.text.grids import Grid, is_workbook, json_grid, sheet_grids
from solver.formats.text.rows import HEAD, Dialect
from solver.formats.text.streams import MAX_BYTES, as_utf8, unpacked
from solver.model.limits import MAX_VARIABLES
from solver.model.problem import Problem
from solver.model.sparse import Matrix

NPY = b"\x93NUMPY"
ROLES = ("flows", "distances", "costs")
_AS_QAP = ". If they are a QAP's tables, name them Flows and Distances, and perhaps Costs"
MOST_SKIPS = 5000  # lines that are neither data nor comments
_TOP = 2**16  # bytes; a file shows its format within these
_WITH_UNIT = re.compile(r"[^\w\s#(.,+-] ?\d[\d.,]*|\d[\d.,]* ?[^\d\s.,)]{1,3}")  # as in $5 or 12 km
_PACKED = re.compile(r"\.(gz|xz|bz2)$", re.IGNORECASE)


class Described(TypedDict):
    """The keywords of `Problem` that every reader gives."""

    sense: str
    name: str
    notes: list[str]


@dataclass
class Source:
    """`data` may be compressed, and may unpack to `limit` bytes. `number` picks a problem, from 1.

    Afterwards `data` is unpacked, and `text` is the same unless the file is binary. `as_matrix` says that
    the user gave `--format matrix`, which answers the question whether a square table is one. `edges_only`
    says that a graph is wanted without its weights, and `limited` that the user limits the number of ones.
    Once it is read, `left_open` has `maximize` and `cardinality` if the file has no say in them.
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
    limited: bool = False
    left_open: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        self.data, self.text = unpacked(self.data, self.limit), b""
        self.stem, self._part, self._picked = _PACKED.sub("", self.filename), "", False
        self.suffix = PurePath(self.stem.lower()).suffix
        is_npz = re.match(rb"(?s)PK\x03\x04.{26}[\w .-]{1,200}?\.npy", self.data)
        self.is_array = self.data.startswith(NPY) or bool(is_npz)
        self.tables: list[Any] = []  # its table, or why it has none, once it or a trial has looked
        self._sheet: Grid | None = None
        self.sheets: dict[str, Grid] = {}  # of a workbook that holds a QAP's tables, by their roles
        self.has_empty_cells = False
        if is_workbook(self.data):
            sheets, texts = sheet_grids(self.data, self.limit)
            self.sheets = _by_role(sheets) if self.number is None else {}
            listed = f"sheets ({', '.join(sheet.name for sheet in sheets[:9])})"
            first = next(iter(self.sheets.values()), None)
            self._sheet = first or sheets[self.pick(len(sheets), listed, _AS_QAP)]
            texts += [sheet for sheet in sheets if self.sheets and sheet not in self.sheets.values()]
            cause = "is not named for flows, distances or costs" if self.sheets else "holds no numbers"
            self.notes += [f"The sheet {sheet.name} {cause}, and was left out." for sheet in texts[:QUOTED]]
        elif not self.is_array:
            self.data = self.text = as_utf8(self.data)

    @cached_property
    def grid(self) -> Grid | None:
        """The cells of a file whose lines are not its rows."""
        return self._sheet or json_grid(self.text)

    @cached_property
    def _dialect(self) -> Dialect:
        return Dialect(self.text)

    @property
    def name(self) -> str:
        """The problem's name: the file's, and the problem's number if the file holds several."""
        return ("".join(filter(str.isprintable, self.stem)).strip()[:100] or "problem") + self._part

    def sheet(self, role: str) -> "Source | None":
        """The sheet with the flows, distances or costs, as a source of its own, if one is named so."""
        if role not in self.sheets:
            return None
        other = Source(self.filename, b"")
        other._sheet = self.sheets[role]
        return other

    def trial(self, top_only: bool = False) -> "Source":
        """Return a copy to try a reader on, whose notes and account can be thrown away."""
        _ = self.numeric_head, self.grid  # worked out once, for all copies
        other = copy.copy(self)
        other.notes, other.account = list(self.notes), copy.deepcopy(self.account)
        if top_only:
            other.text = self.text[: self.text.find(b"\n", _TOP) + 1 or None]
        return other

    def pick(self, count: int, what: str, otherwise: str = "") -> int:
        """Return which of the file's problems is meant, from 0."""
        if count > 1 and self.number is None:
            advice = f"pick one with --problem N, from 1 to {count}{otherwise}"
            raise InputError(f"the file holds {count} {what}; {advice}")
        if not 1 <= (number := 1 if self.number is None else self.number) <= count:
            raise InputError(f"there is no problem {number}, since the file holds {count}")
        self._part, self._picked = f"-{number}" if count > 1 else self._part, True
        return number - 1

    def has_line(self, pattern: bytes) -> re.Match[bytes] | None:
        """Find the first line near the top that begins so, in either case. Here \\W is no line end."""
        pattern = pattern.replace(rb"\W", rb"[^\w\n]")  # or each of many lines of # would scan them all
        return re.compile(rb'(?im)^[ \t"]*+(?:%b)' % pattern).search(self.text, 0, _TOP)

    def line_at(self, place: int) -> int:
        return self.text.count(b"\n", 0, place) + 1

    def table_rows(self, account: Account | None = None, with_names: bool = True) -> Iterator[Row]:
        """Give the rows of a table or a list with names, empty ones too."""
        comment = (account or self.account).comment
        return self.grid.rows() if self.grid else self._dialect.rows(self.text, comment, with_names)

    def rows(self, account: Account | None = None) -> Iterator[Row]:
        """Give the rows of a format without names. They have no empty cells."""
        found = (row for row in self.table_rows(account, with_names=False) if row.cells)
        return (row._replace(cells=row.filled) if "" in row.cells else row for row in found)

    @cached_property
    def table_head(self) -> list[Row]:
        """The first of `table_rows` that are not empty. A text that has none is refused."""
        head = list(islice((row for row in self.table_rows(Account()) if row.cells), HEAD))
        if not head and not self.is_array:
            raise InputError("the file holds only comments" if self.text.strip() else "the file is empty")
        return head

    @cached_property
    def head(self) -> list[Row]:
        """The first of `rows`."""
        return self.table_head and list(islice(self.rows(Account()), HEAD))

    @cached_property
    def numeric_head(self) -> list[Row]:
        """The head from its first row of numbers, less the lines of text."""
        first = next((at for at, row in enumerate(self.head) if not any(map(is_word, row.cells[:9]))), HEAD)
        return [row for row in self.head[first:] if not _is_text(row)]

    def numeric_rows(self, titles_between: bool = False) -> Iterator[Row]:
        """Give the rows from the first that has only numbers. Text may stand around it, and at the end."""
        count, footer = 0, None
        for row in self.rows() if self.table_head else ():
            if not (_is_text(row) if count else any(map(is_word, row.cells[:9]))):
                if footer:
                    raise footer.error(f"{footer.shown} is text among numbers; a comment begins with #")
                count += 1
                yield row
            elif count < 2 or titles_between:
                self.skip(row)
            else:
                self.skip(row, "a footer")
                footer = footer or row
        if not count:
            raise self.no_numbers()

    def no_numbers(self) -> InputError:
        """The refusal of a file in which no row has numbers, with the cause if that is their unit."""
        for row in self.table_head[1:]:
            if _WITH_UNIT.fullmatch(cell := row.cells[-1]):
                return row.error(f"{shown(cell)} is not a number; write the entries without a unit")
        return InputError("no line of the file is a row of numbers")

    def skip(self, row: Row, kind: str = "a title or header") -> None:
        """Set a line aside, with a note."""
        (skipped := self.account.aside)[row.line] = row.text
        if len(skipped) > MOST_SKIPS:
            raise row.error(f"more than {MOST_SKIPS:,} lines are not data")
        if len(skipped) <= QUOTED:
            self.notes.append(f"Line {row.line} ({shown(row.text)}) was skipped as {kind}.")
        else:
            self.notes[:] = [note for note in self.notes if not note.startswith("Also skipped: ")]
            self.notes.append(f"Also skipped: {line_list(list(islice(skipped, QUOTED, 30)))}.")

    def described(self, sense: str | None = None) -> Described:
        """Return the problem's sense, name and notes. `sense` is the file's own, if it has one."""
        if sense == "min" and self.maximize:
            raise InputError("the file says to minimise, so it cannot be maximised")
        if not self._picked:
            self.pick(1, "problem")
        if sense is None:
            self.left_open |= {"maximize"}
        return {"sense": sense or ("max" if self.maximize else "min"), "name": self.name, "notes": self.notes}

    def agreed_cardinality(self, stated: int | None) -> int | None:
        if None not in (stated, self.cardinality) and stated != self.cardinality:
            raise InputError(f"the file's cardinality is {stated}, but {self.cardinality} was given")
        return self.cardinality if stated is None else stated

    def problem(
        self, matrix: Matrix, *, cardinality: int | None = None, sense: str | None = None, **terms: Any
    ) -> Problem:
        """Make the problem. `cardinality` and `sense` are what the file states."""
        if tuple(terms.get("labels") or ()) == tuple(range(1, len(matrix) + 1)):
            del terms["labels"]  # they say nothing new
        problem = Problem(matrix, self.agreed_cardinality(cardinality), **self.described(sense), **terms)
        if problem.cardinality is None or (cardinality is None and terms.get("constraints") is None):
            self.left_open |= {"cardinality"}
        return problem


def _by_role(sheets: list[Grid]) -> dict[str, Grid]:
    """The flows, distances and costs, if the sheets' names say which is which and include the first two."""
    named = {role: [sheet for sheet in sheets if role[:4] in sheet.name.lower()] for role in ROLES}
    found = {role: fitting[0] for role, fitting in named.items() if fitting}
    is_clear = sum(map(len, named.values())) == len({sheet.name for sheet in found.values()})
    return found if is_clear and found.keys() >= {"flows", "distances"} else {}


def _is_text(row: Row) -> bool:
    """Tell a line of text from a row of numbers with a fault in it."""
    cells = row.cells
    return is_word(cells[0]) or (is_word(cells[-1]) and 2 * sum(map(is_word, cells)) > len(cells))


def variable_count(cell: str, row: Row, extra: int = 0, most: int = MAX_VARIABLES) -> int:
    """Read the number of variables that a header states, less `extra`, before any memory is taken."""
    size = whole(cell, row, "the size") - extra
    if size > most:
        stated = f"{size:,}" if size < 10**18 else "over 1e18"
        kind = "" if most == MAX_VARIABLES else " for a whole table"
        raise row.error(f"the file claims {stated} variables; the limit{kind} is {most:,}")
    if size < 1:
        raise row.error("the file claims to have no variables")
    return size
