"""A row of cells, and what each cell is: a number, however a spreadsheet spells it, or a word."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from solver.errors import InputError
from solver.model.numbers import DECIMAL, MAX_CHARACTERS, as_decimal, exact

TOTAL = re.compile(r"(?i)(grand |sub)?totals?\b.*|sums?|summe|gesamt|all|mean|average|median|std\W*(dev)?")
IDENTIFIER = re.compile(  # the name of a column that only tells rows apart, or sorts them into kinds
    r"(?i)(\w*[ _.]|edge|row)?(id|index|key|no|nr|label|name|code|type|kind|class|category|group|notes?)\.?"
    r"|unnamed: \d+"
)
ACCOUNTING = re.compile(r"\(([.,]?\d[^()-]*)\)|([.,]?\d[^()-]*)-")
_PLAIN = re.compile(rf"[-+]?{DECIMAL}")
_RATIO = re.compile(r"[-+]?\d{1,400}/[1-9]\d{0,400}")


class Row(NamedTuple):
    """A line's cells. An empty cell is "", and is left out at the end; `width` counts those too."""

    line: int
    cells: list[str]
    separator: str = " "
    width: int = 0

    @classmethod
    def of(cls, line: int, cells: list[str], separator: str) -> "Row":
        width = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        return cls(line, cells, separator, width)

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell] if "" in self.cells else self.cells

    @property
    def text(self) -> str:
        return self.separator.join(self.cells[:30])

    @property
    def shown(self) -> str:
        return shown(self.text)

    def at(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")


def shown(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


def span(first: int, last: int) -> str:
    """Name the lines of a fault that no single line can be blamed for, such as one line too many."""
    return f"from line {first} to line {last}"


@lru_cache(maxsize=4096)
def respelled(cell: str, mark: str) -> str | None:
    """Return the cell as a plain decimal or a ratio, or None if it is no number with that decimal mark."""
    if negative := ACCOUNTING.fullmatch(cell):
        cell = "-" + (negative[1] or negative[2])
    return cell if _RATIO.fullmatch(cell) else as_decimal(cell, mark)


def is_word(cell: str) -> bool:
    """Tell whether the cell holds text, as a label does."""
    if not cell or _PLAIN.fullmatch(cell):
        return False
    return (
        cell[0].isalpha() or len(cell) > MAX_CHARACTERS or not (respelled(cell, ".") or respelled(cell, ","))
    )


def is_whole(cell: str) -> bool:
    """Tell whether the cell can be a size or an index."""
    try:
        return whole(cell, Row(0, []), "") >= 0
    except InputError:
        return False


def counts_up(cells: list[str]) -> bool:
    """Tell whether the cells are 0, 1, 2, ... or 1, 2, 3, ..., perhaps in brackets."""
    plain = [cell.strip("()").removesuffix(".0") for cell in cells]
    return any(plain == [str(start + step) for step in range(len(cells))] for start in (0, 1))


def folded(label: str) -> str:
    """Return a name without case, accents, blanks and punctuation, to find those that are meant as one."""
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", label))).casefold()
    return letters if is_word(label) and is_word(letters) else label


def decimal_mark(cells: Iterable[tuple[str, Row]]) -> str:
    """Return the mark of the first cell that can be read with only one: 0,5 and 1,234.5, but not 1,234.

    If no cell shows it, a mark is decimal where that is usual: a comma between semicolons, else a point.
    """
    unusual, mark = None, "."
    for cell, row in cells:
        by_point, by_comma = respelled(cell, "."), respelled(cell, ",")
        if bool(by_point) != bool(by_comma):
            return "." if by_point else ","
        if by_point != by_comma and ("," in cell) != (row.separator == ";"):
            unusual = unusual or (cell, row)
        elif by_point != by_comma:
            mark = "," if "," in cell else "."
    if unusual:
        cell, row = unusual
        ways = f"{cell.replace(',', '.')}0 or {re.sub('[.,]', '', cell)}"
        raise row.error(f"the mark in {shown(cell)} may be decimal or group thousands; write {ways}")
    return mark


def checked(cell: str, row: Row, mark: str) -> str:
    """Return what `respelled` does, or refuse the cell."""
    if len(cell) <= MAX_CHARACTERS and (plain := respelled(cell, mark)):
        return plain
    if not is_word(cell) and len(cell) <= MAX_CHARACTERS:
        raise row.error(f"{shown(cell)} and an earlier number disagree on the decimal mark")
    finite = "finite " if re.fullmatch(r"(?i)[-+]?(nan|inf(inity)?|null)", cell) else ""
    raise row.error(f"{shown(cell)} is not a {finite}number")


def value_of(plain: str, row: Row) -> Fraction:
    """Return the number that `checked` has spelled."""
    return Fraction(plain) if "/" in plain else exact(plain, f"line {row.line}: a number")


def fraction(cell: str, row: Row) -> Fraction:
    """Read a number that stands alone, so that no other shows its decimal mark."""
    if len(cell) < 19 and cell.isdecimal():
        return Fraction(int(cell))
    return value_of(checked(cell, row, decimal_mark([(cell, row)])), row)


def whole(cell: str, row: Row, what: str) -> int:
    if len(cell) < 19 and cell.isdecimal():
        return int(cell)
    if is_word(cell) or (number := fraction(cell, row)).denominator != 1 or number < 0:
        raise row.error(f"{what} must be a whole number from 0 up, not {shown(cell)}")
    return int(number)
