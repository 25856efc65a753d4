"""The header of a list of edges: which columns hold the ends and the weight, and what the others are."""

import re
from collections.abc import Iterator
from itertools import chain

from solver.formats.source import HEAD, Source
from solver.formats.tables.table import counts_up
from solver.formats.text.cells import IDENTIFIER, TOTAL, is_whole, is_word
from solver.formats.text.rows import MARKS, Row, shown

_ENDS = re.compile(
    r"(source|src|from|tail|head|start|target|dst|dest|destination|to|end|origin|row|col|column|[ijuv])"
    r"|(node|vertex|var|variable|id)[ _]?[12abij]"
    r"|(source|src|from|target|dst|to)[ _]?(node[ _]?)?(id|node|name)",
    re.IGNORECASE,
)
_WEIGHT = re.compile(r"w|weights?|cost|value|val|distance|length|capacity|bias|coupling", re.IGNORECASE)
_NO_WEIGHT = re.compile(  # in a name whose words are apart
    r"\b(timestamp|timeset|date|datetime|year|since|epoch|created|updated|id|uid|uuid|zip|postcode|code|port)\b"
    r"|\b(month|day|weekday|season|period|round|rank|order|layer|level|line|route|community|cluster|directed"
    r"|number|num|row|edge|ts|version|status|flag)$|^((start|end|event|unix|arrival|departure) )?time$"
)
_CHANGES_WEIGHT = re.compile(r"sign|factor|scale|multipli\w+|count|active|enabled", re.IGNORECASE)
_ALSO_VERTICES = ("all", "mean", "sum", "count", "std")  # words in any graph of names or words
_RENAME = "call it weight if it is one, or else delete it"


def names_ends_or_weight(head: list[Row]) -> bool:
    """Whether one of the first rows is a header such as `source,target,weight`, with edges below it."""
    last = head[-1].cells
    named = (ends for row in head[:3] if (ends := _named_ends(row)) and max(ends) < len(last))
    return any(is_word(last[ends[0]]) or is_whole(last[ends[0]]) for ends in named)


def below_header(source: Source) -> Iterator[Row]:
    """The rows of edges, cut down to their ends and weight. Titles and other columns are set aside."""
    head, found = source.table_head, (row for row in source.table_rows() if row.cells)
    last = head[-1].filled
    numbered, weighted = not any(map(is_word, last[:2])), len(last) > 2
    named_at = next(
        (at for at in range(min(3, len(head) - 1)) if _named_ends(head[at]) and _is_unrepeated(head, at)), 0
    )
    for place, row in enumerate(found):
        cells, unrepeated = row.filled, _is_unrepeated(head, place)
        above_edges = place + 1 < len(head) and len(cells) > 1 and all(map(is_word, cells))
        fits = (
            above_edges
            and row.width == head[place + 1].width
            and (weighted or (numbered and row.separator != " "))
        )
        if place >= named_at and (
            (_named_ends(row) and (unrepeated or len(cells) > 2)) or (fits and not _is_title(head, place))
        ):
            return _checked(source, _in_columns(source, row, head[place + 1 :], found))
        untrue = len(cells) != len(last) or (is_word(cells[2]) if weighted else numbered)
        if place < named_at or (
            place + 1 < len(head) and is_word(cells[0]) and is_word(cells[-1]) and unrepeated and untrue
        ):
            source.skip(row)
            continue
        if header := _commented_header(source, row):
            return _checked(source, _in_columns(source, header, head[place:], chain([row], found)))
        if unrepeated and not weighted and not numbered:
            if row.separator != " ":
                raise row.error(f"{row.shown} may be a header or an edge; head the list with source,target")
            source.notes.append(f"Line {row.line} ({row.shown}) was taken as an edge, and not as a title.")
        return _checked(source, chain([row], found))
    return found


def _is_unrepeated(head: list[Row], place: int) -> bool:
    """Whether no cell of the row is a vertex further down, which a header's would not be."""
    later = {cell for other in head[place + 1 :] for cell in other.filled[:2]}
    return bool(later) and not later & set(head[place].filled)


def _is_title(head: list[Row], place: int) -> bool:
    """Between blanks, three words above `i j w` are a title, unless the third says that it is no weight."""
    row, following = head[place : place + 2]
    third = "".join(row.filled[2:3])
    prose = row.separator == " " and not (IDENTIFIER.fullmatch(third) or _is_no_weight(third))
    return prose or (all(map(is_word, following.filled)) and not all(map(is_word, head[-1].filled)))


def _is_no_weight(name: str) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
    is_amount = "per" in words or any(map(_WEIGHT.fullmatch, words))
    return not is_amount and bool(_NO_WEIGHT.search(" ".join(words).lower()))


def _names(header: Row) -> list[str]:
    return [header.cells[0].lstrip(MARKS + " "), *header.cells[1:]]


def _named_ends(header: Row) -> list[int] | None:
    """The places of the two ends, if the header names them, or names a weight after two columns."""
    if len(header.cells) > 50 or not all(map(is_word, header.filled)):
        return None
    names = _names(header)
    ends = [place for place, name in enumerate(names) if _ENDS.fullmatch(name)]
    if len(ends) == 2 and (
        len(names) <= 3 or any(len(names[end]) > 1 for end in ends) or any(map(_WEIGHT.fullmatch, names))
    ):
        return ends
    return [0, 1] if len(names) == 3 and names[0] and _WEIGHT.fullmatch(names[2]) else None


def _commented_header(source: Source, first: Row) -> Row | None:
    """A comment right above the first edge that names its columns, as `# source target timestamp` does."""
    comment = source.account.comments.get(first.line - 1, "").lstrip(MARKS)
    header = Row(first.line - 1, [name for name in re.split(r"[\s,;]+", comment) if name], first.separator)
    if len(header.cells) == len(first.cells) > 2 and _named_ends(header):
        source.account.use(header.line)
        return header
    return None


def _columns(header: Row, below: list[Row]) -> list[int]:
    """The places of the ends, and of any weight. A column of numbers may not be passed over."""
    names = _names(header)
    cells = [
        [row.cells[place] for row in below if row.cells[place : place + 1] not in ([], [""])]
        for place in range(len(names))
    ]
    places = [
        place
        for place, name in enumerate(names)
        if name or (cells[place] and not counts_up(cells[place]) and len(header.filled) < 2)
    ]
    ends = _named_ends(header) or places[:2]
    rest = [place for place in places if place not in ends]
    weights = [place for place in rest if names[place].lower() == "weight"]
    weights = weights or [place for place in rest if _WEIGHT.fullmatch(names[place])]
    numeric = [
        place
        for place in rest
        if place not in weights
        and not IDENTIFIER.fullmatch(names[place])
        and not all(map(is_word, cells[place]))
    ]
    if (
        not _named_ends(header)
        and rest
        and IDENTIFIER.fullmatch(names[ends[0]])
        and len(set(cells[ends[0]])) == len(below) > 1
        and not IDENTIFIER.fullmatch(names[ends[1]])
    ):
        raise header.error(
            f"{shown(names[ends[0]])} may number the edges or be an end; call the ends source and target"
        )
    if len(weights or numeric) > 1:
        listed = ", ".join(shown(names[place]) for place in (weights or numeric)[:9])
        raise header.error(f"the weight may be any of {listed}; call that one weight")
    for place in numeric:
        if weights and _CHANGES_WEIGHT.fullmatch(names[place]):
            raise header.error(
                f"the column {shown(names[place])} may change the weights; work it into them, and delete it"
            )
        if not weights and _is_no_weight(names[place]):
            raise header.error(f"by its name the column {shown(names[place])} is no weight; {_RENAME}")
    return ends + (weights or numeric)


def _in_columns(source: Source, header: Row, below: list[Row], found: Iterator[Row]) -> Iterator[Row]:
    columns, last = _columns(header, below[:HEAD]), header
    others = [
        place
        for place, name in enumerate(header.cells)
        if place not in columns
        and (name or any(row.cells[place : place + 1] not in ([], [""]) for row in below))
    ]
    if others or (len(columns) == 3 and not _WEIGHT.fullmatch(header.cells[columns[2]])):
        left_out = ", ".join(
            shown(header.cells[at]) if header.cells[at] else f"column {at + 1}" for at in others[:9]
        )
        used = ", ".join(header.cells[at] for at in columns)
        source.notes.append(f"The columns used are {used}{f'; left out: {left_out}' * bool(others)}.")
    for last in found:
        if len(last.cells) > len(header.cells):
            raise last.error(f"{last.shown} has more columns than the header on line {header.line}")
        if max(columns) >= len(last.cells) or not all(last.cells[at] for at in columns):
            raise last.error(f"{last.shown} lacks a column of the header")
        yield last._replace(cells=[last.cells[at] for at in columns])
    source.account.set_columns_aside(others, range(header.line, last.line + 1))


def _checked(source: Source, found: Iterator[Row]) -> Iterator[Row]:
    """The rows, with an eye on those that fill the columns but may be no edges: comments, and totals."""
    marked, plain, last = dict[str, Row](), set[str](), None
    for last in found:
        if last.marked and not last.marked.startswith('"'):
            marked.setdefault(last.cells[0], last)
            plain.update(last.cells[1:2])
        else:
            plain.update(last.cells[:2])
        if TOTAL.fullmatch(last.cells[0]) and last.cells[0].lower() not in _ALSO_VERTICES:
            marked.setdefault(last.cells[0], last)
        yield last
    for name, row in marked.items():
        if not row.marked and row is last:
            raise row.error(
                f"{row.shown} may be a row of totals or an edge; delete it, or move it further up"
            )
        if name not in plain and name.lstrip(MARKS + " ") in plain:
            raise row.error(
                f'{row.shown} may be a comment or an edge; delete it, or write the name as "{name[:40]}"'
            )
    if lines := [row for row in marked.values() if row.marked]:
        source.notes.append(
            f"Line {lines[0].line} ({lines[0].shown}) and its like fill the columns, "
            "so they are data and no comments."
        )
