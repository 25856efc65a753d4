"""Find a square table in a file: titles, perhaps a header, a row for each variable, and footers.

If a header names the rows, the labels say where each entry belongs. Otherwise the shape of the numbers does.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import compress, islice, product
from typing import NamedTuple

from solver.errors import InputError
from solver.formats.source import MOST_SKIPS, Source
from solver.formats.text.cells import TOTAL, Row, checked, counts_up, folded, is_word, shown, span
from solver.formats.text.rows import HEAD
from solver.model.limits import MAX_DENSE

_KEPT = 30  # cells of a row that stay apart
_AS_LIST = "a sparse problem may be larger, as a list of its entries"
_MOST_COLUMNS = MAX_DENSE + 50
_DASHES = frozenset("-\u2013\u2014.")  # stand for an empty cell
_SPOILED = re.compile(r"(?i)\d|#\w|^-?(nan|inf|n/?a|null|none)$")  # an entry, so no corner above labels
_MARKDOWN_RULE = re.compile(r":?---+:?")


class Doubt(InputError):
    """The file holds a table, but a part of it can be read in two ways."""


class Table(NamedTuple):
    """`rows` are packed; see `unpacked`. `places` are the cells that hold entries, in the rows' order.

    `around` has the titles and footers. The `header`'s cells stand above their columns.
    """

    rows: list[Row]
    places: list[int]
    label_place: int | None
    row_labels: list[str] | None
    header: Row | None
    around: list[Row]
    is_matched: bool = False  # whether the header names the rows
    is_triangle: bool = False
    comments: dict[int, str] = {}


class _Line(NamedTuple):
    """A row whose `filled` numbers stand in the places from `start` to before `end`, among its `words`."""

    row: Row
    start: int
    end: int
    filled: int
    words: dict[int, str]

    @property
    def is_labelled(self) -> bool:
        return min(self.words, default=self.start) < self.start

    @property
    def labels(self) -> set[str]:
        return set(map(folded, self.words.values()))

    def is_row_within(self, places: range) -> bool:
        """Tell whether its words are all beside those places. Between blanks only a label may be."""
        beside = places if self.row.separator != " " else range(1, _MOST_COLUMNS)
        return self.start in places and not any(place in places or place in beside for place in self.words)


def _rows(source: Source) -> Iterator[Row]:
    """Give `Source.table_rows`, with a dash as an empty cell."""
    count = 0
    for row in source.table_rows():
        if len(row.cells) > _MOST_COLUMNS or (count := count + bool(row.cells)) > MAX_DENSE + MOST_SKIPS:
            raise row.error(f"the table is larger than the limit of {MAX_DENSE:,} variables; {_AS_LIST}")
        if 1 in map(len, row.cells) and not _DASHES.isdisjoint(row.cells):
            cells = ["" if cell in _DASHES else cell for cell in row.cells]
            row = Row.of(row.line, cells, row.separator)._replace(width=row.width)
        if not _MARKDOWN_RULE.fullmatch(row.at(1)):
            yield row


def _packed(row: Row) -> Row:
    """Join all but the first cells into one, since millions of cells would fill the memory."""
    rest = row.cells[_KEPT:]
    return row._replace(cells=[*row.cells[:_KEPT], "\0".join(rest)]) if rest else row


def unpacked(row: Row) -> Row:
    """Return the whole row, and take the joined cells out of the packed one, which frees their memory."""
    rest = row.cells.pop().split("\0") if row.cells[_KEPT:] else []
    return row._replace(cells=row.cells + rest)


def find_table(source: Source) -> Table:
    """Return the file's table, or raise the reason why it has none. The file is searched once."""
    if not source.tables:
        try:
            table = _by_labels(trial := source.trial()) or _by_shape(trial)
            source.tables.append(table._replace(comments=trial.account.comments))
        except InputError as error:
            source.tables.append(error)
    if isinstance(found := source.tables[0], InputError):
        raise type(found)(*found.args)
    return found


def _by_labels(source: Source) -> Table | None:
    """Find the first line that names the two rows below it. Return None if there is none."""
    head = list(islice((row for row in _rows(source) if row.cells), HEAD))
    for at, header in enumerate(head[:-2]):
        below = head[at + 1 :]
        if at and len(head[at - 1].filled) == len(header.cells) and not any(map(is_word, header.cells)):
            break  # it is the first row below a header
        # R writes no cell for the corner, and between blanks nobody does.
        if lacks_corner := header.cells[0] != "" and header.cells[0] in (row.cells[0] for row in below):
            header = header._replace(cells=["", *header.cells])
        names = {place: folded(name) for place, name in enumerate(header.cells) if name}
        key = folded if len(set(names.values())) == len(names) else str
        for column in _label_columns(header, below, lacks_corner):
            places = {key(header.cells[place]): place for place in names if place != column}
            own = {places.get(key(row.at(column)), -1) for row in below[:2]}
            are_edges = all(any(is_word(row.at(place)) for place in own) for row in below[:2])
            if len(own - {-1}) == 2 and len(places) == len(names.keys() - {column}) and not are_edges:
                return _matched(source, header, column, places, key)
    return None


def _label_columns(header: Row, below: list[Row], lacks_corner: bool) -> list[int]:
    """List the columns that may hold labels: those of text, and the first if the header has its numbers."""
    columns = [place for place, cell in enumerate(below[0].cells) if is_word(cell)][:9]
    first = below[0].cells.index(below[0].filled[0])
    corner, names = header.at(first), header.cells[first + 1 :]
    if first in columns or _SPOILED.search(corner):
        return columns
    if lacks_corner and not (counts_up(names) and below[0].width > header.width):
        return columns
    numbers = {row.at(first) for row in below if row.filled[1:] and not is_word(row.at(first))}
    are_labels = numbers <= set(names) and all(is_word(name) or name.isdecimal() for name in names)
    return [first, *columns] if are_labels else columns


def _matched(
    source: Source, header: Row, column: int, places: dict[str, int], key: Callable[[str], str]
) -> Table:
    """Gather the rows that have the label of one of the header's `places` in that `column`."""
    rows, labels, around, is_hollow = dict[int, Row](), list[str](), list[Row](), True
    for row in (row for row in _rows(source) if row.cells and row.line != header.line):
        if row.line < header.line or (place := places.get(key(row.at(column)))) is None:
            around.append(_packed(row))
        elif place in rows:
            label = shown(row.at(column))
            raise Doubt(f"line {row.line}: the row {label} is on line {rows[place].line} too; keep one")
        else:
            is_hollow &= not row.at(column + len(rows) + 1) and len(row.filled) == len(places)
            rows[place] = _packed(row)
            labels.append(row.at(column))
    # A symmetric matrix with an empty diagonal looks like a smaller one below labels that are numbers.
    if is_hollow and not any(map(is_word, header.cells)) and (not counts_up(labels) or labels == ["1", "2"]):
        raise Doubt(
            f"line {header.line}: {header.shown} may be labels, or the first row of a matrix with an empty "
            "diagonal; write a word in the corner for labels, or else 0 on the diagonal"
        )
    table = Table(list(rows.values()), list(rows), column, labels, header, around, is_matched=True)
    if stray := _stray_row(table):
        raise _without_column(stray)
    return table


def _without_column(row: Row) -> Doubt:
    return Doubt(f"line {row.line}: {row.shown} has no column of its name; add that, or delete it")


def require_named_rows(source: Source) -> None:
    """Below a header that names two rows, refuse a row with numbers that it does not name.

    Where most cells may be empty, as among a QAP's flows, such a row would pass for a title or a footer.
    """
    lines = [line for line in map(_line, _rows(source)) if line.words]
    labels = [(line.row.line, line.labels) for line in lines]

    def named(row: Row) -> set[str]:
        """The labels of later lines that stand in this one, if it is mostly words."""
        if 2 * sum(map(is_word, row.filled)) <= len(row.filled):
            return set()
        return set(map(folded, row.filled)) & set().union(*(own for at, own in labels if at > row.line))

    header = max(reversed(source.table_head), key=lambda row: len(named(row)))  # a title may name some too
    if len(names := named(header)) < 2:
        return
    below = [line for line in lines if line.row.line > header.line]
    most_words = max(len(line.words) for line in below if line.labels & names)
    for line in below:
        is_like_a_row = line.filled and len(line.words) <= most_words
        if is_like_a_row and not (line.labels & names or any(map(TOTAL.fullmatch, line.words.values()))):
            raise _without_column(line.row)


def _stray_row(table: Table) -> Row | None:
    """Return a line that is no row of the table, but has too many numbers for a title or a footer."""
    size, first = len(table.rows), table.rows[0]
    for row in table.around:
        cells, words = row.filled, sum(map(is_word, row.cells))
        is_title = cells in ([str(size)], [str(size)] * 2) or (words and len(cells) < len(first.filled))
        is_within = first.line < row.line < table.rows[-1].line and not table.is_matched
        are_gaps = len(cells) > len(set(cells)) == 1  # such as NA,NA,NA
        is_data = is_within or are_gaps or min(size, 2) * words < len(cells)
        if is_data and not (is_title and row.line < first.line):
            return row
    return None


def _line(row: Row) -> _Line:
    """Find where a row's numbers stand, by the cells at both ends. A word between is refused later."""
    filled = list(compress(range(len(row.cells)), row.cells))
    ends = sorted({*filled[:9], *filled[-9:]})
    words = {place: row.cells[place] for place in ends if is_word(row.cells[place])}
    numbers = [place for place in ends if place not in words] or [len(row.cells), -1]
    return _Line(_packed(row), numbers[0], numbers[-1] + 1, len(filled) - len(words), words)


def _by_shape(source: Source) -> Table:
    """Take the last of the rows with the most numbers as the pattern, and find the rows that are like it."""
    lines = [_line(row) for count, row in enumerate(_rows(source)) if row.cells or count < _MOST_COLUMNS]
    if not any(line.filled for line in lines):
        raise source.no_numbers()
    pattern = max(reversed(lines), key=lambda line: line.filled)
    alike = [line for line in lines if line.filled and line.is_labelled == pattern.is_labelled]
    full = [line for line in alike if line.filled == pattern.filled]
    extent = range(min(line.start for line in full), max(line.end for line in full))
    full, alike = ([line for line in some if line.is_row_within(extent)] for some in (full, alike))
    if len(alike) > MAX_DENSE + 2:
        raise InputError(
            f"the table has {len(alike):,} rows; the limit is {MAX_DENSE:,} variables; {_AS_LIST}"
        )
    # A size or a header that counts may stand among the rows, and a first column that counts beside them.
    for rows, top, left in product((full, alike), range(3), (0, 1)):
        body, places = rows[top:], extent[left:]
        counts, rising = [line.filled - left for line in body], list(range(1, len(body) + 1))
        is_padded = len({line.row.width for line in body}) == 1  # else two rows are too few to tell
        is_triangle = counts in (rising, rising[::-1]) and (len(body) > 2 or is_padded)
        if not body or len(body) != len(places) or not (len(set(counts)) == 1 or is_triangle):
            continue
        may_count = len(body) > 1 or (lines[0].start == 1 and not lines[0].words)  # as below a corner
        if left and not (may_count and counts_up([line.row.at(extent[0]) for line in body])):
            continue
        label_place = min(pattern.words) if pattern.is_labelled else extent[0] if left else None
        if counts[0] != counts[-1] or len(body) == 1:
            body, places = _with_empty_row(body, places, lines, label_place)
        if not _stray_row(table := _table(source, body, places, label_place, lines)):
            return table
    raise _misshapen(lines, pattern, extent)


def _with_empty_row(
    body: list[_Line], places: range, lines: list[_Line], label_place: int | None
) -> tuple[list[_Line], range]:
    """Add the empty row and column of a triangle that lacks its diagonal, if all their cells are written.

    The other rows alone look like a smaller triangle with a diagonal, so a mere hint of them is asked about.
    """
    has_labels, first, size = label_place is not None, lines.index(body[0]), len(body)
    is_indented = places[0] == (1 if label_place is None else label_place + 2)
    is_upper = body[0].filled > body[-1].filled or (size == 1 and is_indented)
    next_to = lines[lines.index(body[-1]) + 1 :][:1] if is_upper else lines[:first][-1:]
    empty = [line for line in next_to if len(line.row.filled) == has_labels]
    wider = range(places.start - (is_upper and is_indented), places.stop + (not is_upper))
    if empty and len(wider) > size and {line.row.width for line in body + empty} == {wider.stop}:
        return body + empty if is_upper else empty + body, wider
    above = [line.row for line in lines[:first] if line.row.separator != " " and not has_labels]
    is_hinted: object = empty or any(len(row.filled) == size + 1 for row in above[-1:])
    if is_upper and (is_indented or body[-1].start > body[0].start):  # its cells keep their places
        is_hinted = is_indented
    diagonal = (line.row.at(max(line.start, places[0]) if is_upper else line.end - 1) for line in body[:9])
    is_hinted = is_hinted if size > 1 else has_labels and empty and len(lines) == 2
    if is_hinted and re.search("[1-9]", "".join(diagonal)):
        raise Doubt(
            f"line {(empty + body)[0].row.line}: the rows form a triangle, which may lack its diagonal and "
            f"so have {size + 1} variables and not {size}; put the labels above the columns and before the "
            "rows, or write 0 on the diagonal"
        )
    return body, places


def _table(
    source: Source, body: list[_Line], places: range, label_place: int | None, lines: list[_Line]
) -> Table:
    """Make the table. The line above it is the header if it has a name or a count for each column."""
    rows = [line.row for line in body]
    own, width = {row.line for row in rows}, max(row.width for row in rows)
    around = [line.row for line in lines if line.row.cells and line.row.line not in own]
    above = max((row.line for row in around if row.line < rows[0].line), default=0)
    header = next((row for row in source.table_head if row.line == above), None)
    if header and len(header.filled) == len(places):
        header = header._replace(cells=[""] * places.start + header.filled)
    names = header.cells[places.start : places.stop] if header and len(header.cells) <= width else []
    # Between blanks, the words of a title cannot be told from labels, unless they are short or numbered.
    is_title = rows[0].separator == " " and not all(re.fullmatch(r"\w\w?|\S*\d\S?", name) for name in names)
    are_names = 2 * sum(map(is_word, names)) > len(names) and not is_title
    if header and len(names) == len(places) and all(names) and (are_names or counts_up(names)):
        around = [row for row in around if row.line != header.line]
    else:
        header = None
    labels = None if label_place is None else [row.at(label_place) for row in rows]
    is_triangle = body[0].filled != body[-1].filled
    return Table(rows, list(places), label_place, labels, header, around, is_triangle=is_triangle)


def _misshapen(lines: list[_Line], pattern: _Line, places: range) -> InputError:
    """Say why the lines with numbers are no square."""
    for line in lines:
        if line.filled and line.filled + len(line.words) >= pattern.filled + len(pattern.words):
            for word in (word for place, word in line.words.items() if place in places):
                checked(word, line.row, ".")
    rows = [line for line in lines if line.filled > len(line.words) or line.filled == pattern.filled]
    usual = Counter(line.filled for line in rows).most_common(1)[0][0]
    if odd := [line for line in rows[1:] + rows[:1] if line.filled != usual]:
        row, count = odd[0].row, odd[0].filled
        return row.error(f"{row.shown} has {count} number(s), where most rows have {usual}; write 0 in gaps")
    shape = f"{len(rows)} row(s) of {usual} number(s), {span(rows[0].row.line, rows[-1].row.line)}"
    return InputError(f"the matrix must be square, but it has {shape}")
