"""From lines of text to rows of cells. Nothing is dropped here: what is a comment is for a format to say."""

import csv
import re
from collections.abc import Container, Iterator
from typing import NamedTuple
from unicodedata import normalize

from solver.errors import InputError
from solver.formats.text.streams import lines
from solver.model.problem import MAX_VARIABLES

MAX_CELLS = 2 * MAX_VARIABLES**2 + 3  # the largest QAP, all on one line
MARKS = "#%/!*"  # the characters with which comments begin

_OF_NUMBERS = b"-+0123456789.eE\n"
_MAX_QUOTED_LINES = 10
_HASH = r"#(?!N/A|[A-Z/0]{3,5}[!?])"  # #N/A and #DIV/0! are cells that lack their number
_MARKED = re.compile(rf'\s*+"?(?:{_HASH}|[%!*]|//)')
# After a number, any mark begins a remark. After a word it must stand alone, since #python is a name.
_REMARK = re.compile(
    rf"(?:(?<![^\s,;\[{{(])[-+]?[.\d][-+.\deEdD]*+[\])}};,]*+(?:(?={_HASH})(?<![,;])|\s++(?={_HASH}|%\s?\w|//|!))"
    r"|(?<=\S)\s++(?=(?:#++|//|!)(?:\s|$)|%\s\w))"
)
_NUMBER_THEN_REMARK = re.compile(rf"\s*+[-+]?[.\d][-+.,\deE]*+\s++(?={_HASH}|%\s?\w|//|!)")
_QUOTED = re.compile(r'"[^"]*+"')
_UNSEEN = str.maketrans({"\u200b": "", "\u202f": "\xa0"})
_MINUS = re.compile(r"[\u2212\u2013](?=[.,]?\d)")
_BRACKET = re.compile(  # the group holds labels, whose brackets stay
    r'("(?=[^"]*?[^\W\d])[^"]*+"|(?<!\w)[^\W\d]\w*+(?:\[\w*+\])++|\[[^\W\d]\w*+\])'
    r"|[\[\]{}](?:[\[\]{}](?![^\W\d]))*+"
)
_BLANKS = re.compile(r"[^\S\xa0]+|(?<!\d)\xa0|\xa0(?!\d{3}(?!\d))")  # a no-break space may group thousands
_LOOSE_COMMA = re.compile(r",\s|\s,|^,|,$|,[-+\"]|\",|[^\d\s],")
_ODD = re.compile(r"[ \t;|\[\]{}]")
_SEVERAL_NUMBERS = re.compile(r"(?=.*\d)(?![-+]?\d{1,3}(?: \d{3})+(?:[.,]\d*)?$)[-+.,\deE\s;|\[\]{}]*+")


class Row(NamedTuple):
    """A line, split into cells.

    `cells` has "" for an empty cell, but none at the end; `width` counts those too. `separator` is " " for
    blanks. `remark` is a comment at the end of the line. `marked` is the whole line if it begins as a
    comment does, though it may be data.
    """

    line: int
    cells: list[str]
    separator: str = " "
    width: int = 0
    remark: str = ""
    marked: str = ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell] if "" in self.cells else self.cells

    @property
    def text(self) -> str:
        return self.marked or self.separator.join(self.cells)

    @property
    def shown(self) -> str:
        return shown(self.separator.join(self.cells[:30]))

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")


def shown(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


def span(first: int, last: int) -> str:
    """For a fault that no single line can be blamed for, such as one line too many."""
    return f"from line {first} to line {last}"


def rows(text: bytes, separator: str = "") -> Iterator[Row]:
    """Every line that is not blank. Lines that lack the file's `separator` show their own."""
    numbered, labels = lines(text), set[str]()
    for number, line in numbered:
        if not line.strip(" \n"):
            continue
        if (row := _plain(number, line)) is None:
            line = _with_quotes_closed(number, line, separator, numbered) if separator else line
            row = (separator and delimited(number, line, separator, labels)) or _loose(number, line)
            if separator and len(labels) < 2 * MAX_VARIABLES and row.separator == separator:
                labels.update(row.cells[1:])
            if _MARKED.match(line) and not (row.cells[:1] == [""] and len(row.filled) > 1):
                row = row._replace(marked=line.strip())
        if len(row.cells) > MAX_CELLS:
            raise row.error(f"it has more entries than a problem of {MAX_VARIABLES:,} variables")
        if row.width or row.marked or row.remark:
            yield row


def trimmed(number: int, cells: list[str], separator: str, remark: str = "") -> Row:
    width = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, cells, separator, width, remark)


def _plain(number: int, line: str) -> Row | None:
    """The quick way, for a line of bare numbers with one kind of separator."""
    between = line.encode().translate(None, _OF_NUMBERS).decode()
    if not between.strip(" "):
        return Row(number, cells := line.split(None, MAX_CELLS), " ", len(cells))
    separator = ";" if ";" in between else between[0]
    others = between.replace(separator, "").replace("," * (separator == ";"), "")
    if separator == "," and between == ", " * (len(between) // 2) and line.count(", ") * 2 == len(between):
        line, others = line.replace(", ", ","), ""
    if separator not in ",;\t" or others:
        return None
    return trimmed(number, line.rstrip("\n").split(separator, MAX_CELLS), separator)


def _with_quotes_closed(number: int, line: str, separator: str, following: Iterator[tuple[int, str]]) -> str:
    """A spreadsheet writes a cell with a line break in quotes, over several lines."""
    if '"' not in line or (_MARKED.match(line) and not line.startswith('"')):
        return line
    between = re.escape(separator)
    unclosed = re.compile(rf'(?: *+(?:"(?:[^"]|"")*+"|(?!"))[^{between}]*+{between})*+ *+"(?:[^"]|"")*+')
    for _ in range(_MAX_QUOTED_LINES):
        if not unclosed.fullmatch(line):
            return line
        line = line.rstrip("\n") + " " + next(following, (0, ""))[1]
    raise InputError(f"line {number}: a quoted cell has no closing quote")


def delimited(number: int, line: str, separator: str, labels: Container[str] = ()) -> Row | None:
    """A line of a CSV file, whose cells may hold any text. None if it is laid out in another way.

    A line without the separator is a row only if it is one of the `labels` that stood above it.
    """
    line, remark = _normal(line.rstrip("\n")), ""
    cells = _cells(number, line, separator)
    if len(cells) < 2 and "".join(cells) not in labels:
        return None
    if any(mark in line for mark in "#%!/"):
        for place, cell in enumerate(cells[1:], 1):
            match = _NUMBER_THEN_REMARK.match(cell)
            after_number = cells[place - 1].lstrip("+-").replace(".", "").isdecimal()
            # `50 % off` may be a name, and so may `12 #3` in the first two columns.
            if (
                match
                and (after_number or (place > 1 and cell[match.end()] != "%"))
                and f'"{cell}' not in line
            ):
                remark = separator.join([cell[match.end() :], *cells[place + 1 :]])
                cells[place:] = [match[0].strip()]
                break
    odd = [
        cell for cell in cells[:1] + cells[1:] * bool(_ODD.search("".join(cells[1:]))) if _ODD.search(cell)
    ]
    if any(map(_is_broken, odd)) and '"' not in line:
        return None
    return trimmed(number, cells, separator, remark)


def _is_broken(cell: str) -> bool:
    """Whether the cell holds several numbers, or a number and half a pair of brackets."""
    unpaired = cell.count("[") != cell.count("]") or cell.count("{") != cell.count("}")
    return bool(_SEVERAL_NUMBERS.fullmatch(cell) or (unpaired and re.search(r"\d", cell)))


def _loose(number: int, line: str) -> Row:
    """A line as people type it and programs print it, with brackets and any separator."""
    line, remark = _normal(line.strip(" \n")), ""
    if any(mark in line for mark in MARKS) and not _MARKED.match(line):
        unquoted = _QUOTED.sub(lambda cell: re.sub(r'(?<!["/])[%!#]|(?<=\s)/', "_", cell[0]), line)
        if start := _REMARK.search(unquoted):
            line, remark = line[: start.end()], line[start.end() :]
    if any(bracket in line for bracket in "[]{}"):
        line = _BRACKET.sub(lambda match: match[1] or " ", line)
    line = line.strip(" ")
    if line.endswith(";") and line.count(";") == 1 and re.search(r"\d,? +[-+.\d]", line):
        line = line[:-1]  # it ends a row in MATLAB, and separates nothing
    separator = _separator(line)
    cells = _cells(number, line, separator)
    return trimmed(number, [cell for cell in cells if cell] if separator == " " else cells, separator, remark)


def _normal(line: str) -> str:
    return line if line.isascii() else _MINUS.sub("-", normalize("NFC", line.translate(_UNSEEN)))


def _cells(number: int, line: str, separator: str) -> list[str]:
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            raise InputError(f"line {number}: a quoted cell is too long") from None
    else:
        cells = _BLANKS.split(line, MAX_CELLS) if separator == " " else line.split(separator, MAX_CELLS)
    return [cell.strip() for cell in cells]


def _separator(line: str) -> str:
    bare = _QUOTED.sub('""', line) if '"' in line else line
    labelled = r",\s*[^\d\s]|(?=[^,]*?[^\W\d])[^,]*+,[^,;|\t]++,[^;|\t]*+$"
    if "\t" not in bare and re.search("[;|]", bare) and re.match(labelled, bare):
        return ","  # the other separators are within labels
    for separator in ";|":
        if separator in bare:
            return separator
    blanks_between_numbers = re.search(r"\d ++[-+.\d]", bare)
    if "," in bare:
        # In `1 2 0,5` the comma is part of a number.
        inside_numbers = blanks_between_numbers or "\t" in bare.strip()
        if not inside_numbers or (_LOOSE_COMMA.search(bare) and not re.search(r"[^,]\t", bare)):
            return ","
    return "\t" if "\t" in bare and not blanks_between_numbers else " "
