"""Where a square table stands in a file: the record that both ways of finding it give."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from solver.errors import InputError
from solver.formats.source import Source
from solver.formats.text.cells import is_word
from solver.formats.text.rows import Row, trimmed

KEPT_CELLS = 30
_DASHES = ("-", "\u2013", "\u2014", ".")  # stand for an empty cell


class Doubt(InputError):
    """The file holds a table, but a part of it can be read in two ways."""


@dataclass(frozen=True)
class Line:
    """A row of the table. Its entries begin at the cell `start` and span `width` cells, `count` filled.

    Only the top lines keep all their cells, since millions of cells would fill the memory.
    """

    row: Row
    label: str
    start: int
    width: int
    count: int

    @property
    def cells(self) -> list[str]:
        return self.row.cells[self.start :]

    @property
    def first(self) -> str:
        return "".join(self.row.cells[self.start : self.start + 1])


@dataclass(frozen=True)
class Table:
    """`shape` is square, lower or upper, or `strictly` one of those if a triangle lacks its diagonal.

    In a square, cells keep their places and some may be empty. A triangle's rows hold only their entries.
    `places` are the cells that hold entries, if they do not simply follow each line's `start`.
    """

    titles: list[Row]
    lines: list[Line]
    footers: list[Row]
    shape: str
    row_labels: list[str] | None
    column_labels: list[str] | None
    places: list[int] | None = None
    other_columns: dict[int, str] = field(default_factory=dict)

    @property
    def is_matched(self) -> bool:
        """Whether the rows and the columns have the same labels."""
        return bool(self.row_labels) and sorted(self.row_labels or ()) == sorted(self.column_labels or ())

    def entries(self, source: Source) -> Iterator[tuple[Row, int, list[str]]]:
        """Each row anew, with the column of its first entry, and its entries."""
        for index, (line, row) in enumerate(with_cells(source, self.lines)):
            cells = row.cells[line.start :] if self.places is None else at_places(row, self.places)
            yield row, {"upper": index, "strictly upper": index + 1}.get(self.shape, 0), cells


def table_rows(source: Source) -> Iterator[Row]:
    """The rows of `Source.table_rows`, in which a dash is an empty cell."""
    for row in source.table_rows():
        if any(dash in row.cells for dash in _DASHES) and "=" not in row.cells[:2]:
            cells = ["" if cell in _DASHES else cell for cell in row.cells]
            row = row._replace(cells=trimmed(row.line, cells, row.separator).cells)
        yield row


def with_cells(source: Source, lines: list[Line]) -> Iterator[tuple[Line, Row]]:
    wanted = {line.row.line: line for line in lines}
    return ((wanted[row.line], row) for row in table_rows(source) if row.line in wanted)


def at_places(row: Row, places: list[int]) -> list[str]:
    cells = row.cells + [""] * (places[-1] + 1 - len(row.cells))
    return trimmed(0, [cells[place] for place in places], "").cells


def is_header_of(header: Row, row: Row) -> bool:
    """Whether a row of numbers has a name above each of its cells, so that it is no header itself."""
    named = len(header.filled) == len(row.cells) > 1 and all(map(is_word, header.filled))
    return named and header.separator == row.separator != " " and not any(map(is_word, row.cells))


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..., perhaps in brackets."""
    plain = [cell.strip("()").removesuffix(".0") for cell in cells]
    return any(plain == [str(start + step) for step in range(len(cells))] for start in (0, 1))


def triangle(lengths: list[int]) -> str | None:
    """The shape of a triangle whose rows have so many entries."""
    for strictly, rising in (("", range(1, len(lengths) + 1)), ("strictly ", range(len(lengths)))):
        if lengths in (list(rising), list(rising[::-1])):
            return strictly + ("lower" if lengths[0] < lengths[-1] else "upper")
    return None
