"""Find a square table among a file's titles, footers, header and row labels, by the shape of its numbers."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from solver.errors import InputError
from solver.formats.source import HEAD, Source, is_end_mark, require_end_mark, variable_count
from solver.formats.tables.labelled import labelled_table
from solver.formats.tables.table import (
    KEPT_CELLS,
    Doubt,
    Line,
    Table,
    counts_up,
    is_header_of,
    table_rows,
    triangle,
    with_cells,
)
from solver.formats.text.cells import is_word, spelled
from solver.formats.text.rows import Row, shown, span
from solver.model.problem import MAX_VARIABLES

_MAX_HEADINGS = 4  # lines above the table that look like rows of it
_WRITE_DIAGONAL = "put the labels above the columns and before the rows, or write 0 on the diagonal"


def find_table(source: Source) -> Table:
    if source.table is None:
        try:
            source.table = _checked(labelled_table(source) or _located(source))
        except InputError as error:
            source.table = error
    if isinstance(source.table, InputError):
        raise type(source.table)(*source.table.args)
    return source.table


def stands_out(table: Table) -> bool:
    """Whether this is a table beyond doubt, and not text that has a few numbers in it."""
    size, labels = len(table.lines), table.row_labels
    if table.is_matched:
        return True
    if size == 1:
        return not (labels or table.titles or re.match(r"0\d", table.lines[0].first))  # 0111 is a solution
    phrases = table.lines[0].row.separator == " " and any(
        " " in label or not label[-1].isalnum() for label in labels or ()
    )
    unlabelled = not labels or size > 4
    return len(table.titles) <= size + 2 and (unlabelled or (len(set(labels or ())) == size and not phrases))


def _checked(table: Table) -> Table:
    for row in table.footers:
        if table.is_matched and len(row.filled) > 2 and not all(map(is_word, row.filled)) and table.places:
            raise Doubt(
                f"line {row.line}: {row.shown} holds numbers, but has no column of its name; "
                "add that, or delete the row"
            )
        if not _is_footer(row, table):
            require_end_mark(row)
    size, labels, top = len(table.lines), table.row_labels or [], table.titles[-1] if table.titles else None
    if size == 1 and not stands_out(table) and (labels or table.titles[1:]):
        raise table.lines[0].row.error("this is text with a number in it, and no table")
    # A symmetric matrix with an empty diagonal looks like a smaller one below labels that are numbers.
    hollow = table.shape == "square" and all(line.count == size - 1 for line in table.lines)
    mirrored = top and not top.cells[0] and labels == top.filled and not any(map(is_word, labels))
    if hollow and top and mirrored and (not counts_up(labels) or (size < 3 and labels[0] == "1")):
        raise Doubt(
            f"line {top.line}: {top.shown} may be labels, or the first row of a matrix with an empty "
            "diagonal; write a word in the corner for labels, or else 0 on the diagonal"
        )
    return table


def _located(source: Source) -> Table:
    lines, texts, margin = _lines(source)
    for top in range(min(_MAX_HEADINGS, len(lines))):
        if top and not _may_be_heading(lines[top - 1], lines[top:], texts):
            break
        if _has_empty_corner(lines[top:]) and not any(
            is_header_of(row, lines[top].row) for row in texts[:HEAD]
        ):
            continue
        others = sorted(texts + [line.row for line in lines[:top]])
        if body := _with_empty_row(lines[top:], others, margin):
            return _table(
                body,
                others,
                0,
                "square" if body[0].width > body[0].count else str(triangle([line.count for line in body])),
            )
        for left in (0, 1):
            labelled = left == 0 or _are_labels(
                [line.first for line in lines[top:]], [row for row in others if row.cells]
            )
            if labelled and (shape := _shape(lines[top:], left)):
                return _table(lines[top:], others, left, shape)
    raise _misshapen(source, lines, [row for row in texts if row.cells])


def _table(lines: list[Line], others: list[Row], left: int, shape: str) -> Table:
    """`left` is 1 if the first column holds numbers that are labels."""
    own, start = {line.row.line for line in lines}, lines[0].row.line
    others = [row for row in others if row.cells and row.line not in own]
    titles = [row for row in others if row.line < start]
    footers = [row for row in others if row.line > start and not is_end_mark(row)]
    rows = [line.label or line.first for line in lines] if left or lines[0].label else None
    columns = _column_labels(titles[-1], lines, rows) if titles else None
    lines = [
        replace(line, start=line.start + left, width=line.width - left, count=line.count - left)
        for line in lines
    ]
    return Table(titles, lines, footers, shape, rows, columns)


def _column_labels(header: Row, lines: list[Line], rows: list[str] | None) -> list[str] | None:
    """The header's cells, if it has one for each column, and perhaps one for the corner."""
    size, cells = len(lines), header.filled
    if rows and sorted(cells[-size:]) == sorted(rows):
        return cells[-size:]
    if header.separator != max(lines, key=lambda line: line.count).row.separator and size > 1:
        return None
    if rows and header.separator != " " and len(cells) == size + 1:
        return cells[1:]
    if header.separator == " " and not all(any(map(str.isalnum, cell)) for cell in cells):
        return None  # as in `k = 2`
    # With blanks between them, the words of a title cannot be told from labels, unless they are short.
    wordy = header.separator == " " and any(len(cell) > 2 and not cell[-1].isdigit() for cell in cells)
    return cells if len(cells) == size and not (wordy and not rows) and not (wordy and size < 3) else None


def _with_empty_row(lines: list[Line], others: list[Row], margin: int) -> list[Line] | None:
    """The lines of a triangle that lacks its diagonal, with the row that is therefore empty.

    The other rows alone look like a smaller triangle with a diagonal. Where the file does not show which is
    meant, the user is asked. `margin` is the number of empty columns that were cut from every line.
    """
    size, counts, labelled = len(lines) + 1, [line.count for line in lines], bool(lines[-1].label)
    indented = lines[0].width > lines[0].count if labelled else margin > 0
    in_place = indented and all(line.width == lines[0].width for line in lines)
    above = [row for row in others if row.line < lines[0].row.line]
    below = [row for row in others if row.line > lines[-1].row.line]
    upper = counts == list(range(size - 1, 0, -1)) and (size > 2 or (in_place and bool(below)))
    if not upper and not (counts == list(range(1, size)) and lines[0].width == 1):
        return None
    diagonal = (line.row.filled[-line.count if upper else -1] for line in lines[:_MAX_HEADINGS])
    if not any(re.search("[1-9]", cell) for cell in diagonal) and (
        size > 3 or not any(not row.cells for row in others)
    ):
        return None  # a diagonal of zeros is there
    row = next(iter(below if upper else above[::-1]), None)
    if row and len(row.filled) != int(labelled):
        row = None
    header = next((title.filled for title in reversed(above) if title.cells and title is not row), [])
    headed = not labelled and len(header) == size
    shift = int(upper and in_place and not labelled)
    width = lines[0].start - shift + size
    padded = all(line.row.width == width for line in lines)
    fits = all(line.width + shift <= size for line in lines)
    if row and fits and (headed or (labelled and upper and in_place) or (padded and row.width == width)):
        lines = [replace(line, start=line.start - shift, width=line.width + shift) for line in lines]
        empty = Line(row, "".join(row.filled), lines[0].start, 0, 0)
        return [*lines, empty] if upper else [empty, *lines]
    beside = row is not None and (labelled or row.width in (0, size))
    unheaded = labelled or len(header) != size - 1
    if size > 3 - shift and (
        (headed and above[-1].separator == lines[size // 2].row.separator != " ")
        or ((beside or shift) and unheaded)
    ):
        raise Doubt(
            f"line {(row or lines[0].row).line}: the rows form a triangle, which may lack its diagonal and "
            f"so have {size} variables and not {size - 1}; {_WRITE_DIAGONAL}"
        )
    return None


def _is_footer(row: Row, table: Table) -> bool:
    """Whether it is text with no digit below a real table, and not a row of text in the table's columns."""
    last = table.lines[-1]
    in_columns = row.separator == last.row.separator != " " and len(row.cells) == last.start + last.width > 1
    real = len(table.lines) > 1 and stands_out(table)
    return real and row.line > last.row.line and not in_columns and not re.search(r"\d", "".join(row.cells))


def _lines(source: Source) -> tuple[list[Line], list[Row], int]:
    """The rows that hold numbers, the other rows, and the number of empty columns left of all the numbers."""
    lines: list[Line] = []
    titles: list[Row] = []
    margin = MAX_VARIABLES
    for row in table_rows(source):
        if not row.cells:
            # Of a run of empty rows, only the one next to the numbers can belong to a triangle.
            if titles and not titles[-1].cells and not lines:
                titles.pop()
            if not lines or not titles or titles[-1].line < lines[-1].row.line:
                titles.append(row)
            continue
        if len(row.cells) > MAX_VARIABLES + _MAX_HEADINGS:
            raise row.error(f"the table is larger than the limit of {MAX_VARIABLES:,} variables")
        if max(len(lines), len(titles) // 2) > MAX_VARIABLES + _MAX_HEADINGS:
            raise row.error(f"a table has at most {MAX_VARIABLES:,} rows, which is the limit of variables")
        empty = sum(1 for _ in takewhile(lambda cell: not cell, row.cells))
        words = list(takewhile(is_word, row.cells[empty:]))
        if (
            not words
            and empty + 1 < len(row.cells)
            and titles
            and _is_label(row.cells[empty], titles[-1], lines)
        ):
            words = [row.cells[empty]]
        start = empty + len(words) if words else 0
        cells = row.cells[start:]
        # MATLAB's common factor may stand below a heading that has a number.
        is_factor = cells[1:] == ["*"] and not words and len(lines) < _MAX_HEADINGS
        if (
            not cells
            or is_factor
            or (not lines and _is_mostly_text(cells, bool(words), bool(empty)) and not _is_row(words, titles))
        ):
            titles.append(row)
            continue
        if not lines and len(cells) == 1 and not words and cells[0].isdecimal() and len(cells[0]) > 8:
            variable_count(cells[0], row)
        most = None if len(lines) <= 2 * _MAX_HEADINGS else start + empty + KEPT_CELLS
        count = len(cells) - cells.count("")
        lines.append(Line(row._replace(cells=row.cells[:most]), " ".join(words), start, len(cells), count))
        margin = 0 if words else min(margin, empty)
    if not lines:
        raise InputError("no line of the file is a row of numbers")
    return (
        [replace(line, start=line.start + margin, width=line.width - margin) for line in lines],
        titles,
        margin,
    )


def _is_label(cell: str, header: Row, lines: list[Line]) -> bool:
    """Whether a number names its row: it is next in a header that has an empty corner, among words."""
    return (
        header.cells[:1] == [""]
        and header.filled[len(lines) : len(lines) + 1] == [cell]
        and any(map(is_word, header.cells))
    )


def _is_row(words: list[str], titles: list[Row]) -> bool:
    """Whether the line begins with a label of the header above it, so that its text is a bad entry."""
    return bool(words and titles) and titles[-1].separator != " " and words[0] in titles[-1].filled[:2]


def _is_mostly_text(cells: list[str], after_words: bool, after_corner: bool) -> bool:
    words = sum(map(is_word, cells))
    return 2 * words >= len(cells) or ((after_words or after_corner) and words > 0)


def _has_empty_corner(lines: list[Line]) -> bool:
    """Whether the first line holds numeric labels, as pandas writes them, and is not a row with a gap."""
    top, below = lines[0], [line.first for line in lines[1:]]
    if top.first or top.label or not below or lines[-1].width < top.width - bool(lines[-1].label):
        return False
    if top.cells[1:] == below and not counts_up(below):  # as in any symmetric matrix, so they must be names
        return len(set(below)) == len(below) and all(cell.removesuffix(".0").isdecimal() for cell in below)
    return counts_up(top.cells[1:]) and (counts_up(below) or bool(lines[-1].label))


def _may_be_heading(line: Line, below: list[Line], texts: list[Row]) -> bool:
    """Whether a line with numbers may be a title, a header or the size, and so no row of the table."""
    last = below[-1]
    sizes = {len(below), len(below) + any(len(row.filled) < 2 and row.line > line.row.line for row in texts)}
    as_wide = line.row.separator != " " and line.start + line.width == last.start + last.width
    if as_wide and line.start > last.start > 0:
        return False  # a row with text for an entry
    if line.label and (not last.label or line.width == 1):
        return True
    if _has_empty_corner([line, *below]) or (line.width in sizes and counts_up(line.cells)):
        return True
    return line.width <= 2 and any(set(line.cells) == {str(size)} for size in sizes)


def _are_labels(column: list[str], above: list[Row]) -> bool:
    named = [row.cells for row in above[-_MAX_HEADINGS:]]
    return (len(column) > 1 or bool(named)) and (
        counts_up(column) or any(cells[1:] == column for cells in named)
    )


def _shape(lines: list[Line], left: int) -> str | None:
    size, widths = len(lines), [line.width - left for line in lines]
    if len({bool(line.label) for line in lines}) > 1 or size > MAX_VARIABLES:
        return None
    if widths == [size] * size:
        return "square"
    if widths == [size] * (size - 1) + [size - 1] and size > 1 and lines[0].cells[left] == "":
        return "square"  # with an empty diagonal
    shape = triangle(widths)
    return shape if size > 2 and shape in ("lower", "upper") else None


def _misshapen(source: Source, lines: list[Line], titles: list[Row]) -> InputError:
    if len(lines) > MAX_VARIABLES:
        return InputError(f"the table has {len(lines):,} rows; the limit is {MAX_VARIABLES:,} variables")
    middle = lines[len(lines) // 2]
    for line, row in with_cells(source, lines):
        words, cells = line.row.filled[: line.start], row.cells[line.start :]
        if (
            line.label
            and not middle.label
            and (line is not lines[0] or line.width + len(words) == middle.width)
        ):
            return line.row.error(f"{shown(line.label)} is not a number")
        if line.label and line.row.separator != " " and line.start > middle.start > 0:
            return line.row.error(f"{shown(line.row.cells[middle.start])} is not a number")
        for cell in filter(None, cells):
            spelled(cell, line.row)
    counted = lines if lines[0].width == len(lines) else lines[1:] or lines  # the first may be a heading
    usual = int(np.bincount([line.width for line in counted]).argmax())
    for line in lines[1:] + lines[:1]:
        if line.width != usual:
            return line.row.error(
                f"{line.row.shown} has {line.width} number(s), where most rows have {usual}"
            )
    above = [title for title in titles if title.line < lines[0].row.line]
    skipped = f" below line {above[-1].line} ({above[-1].shown})" if above else ""
    where = span(lines[0].row.line, lines[-1].row.line)
    return InputError(
        f"the matrix must be square, but it has {len(lines)} row(s) of {usual} number(s){skipped}, {where}"
    )
