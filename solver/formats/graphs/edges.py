"""Lists of `i j value`, below two counts or on their own. Graphs, QUBOs and Ising models all use them."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from solver.errors import InputError
from solver.formats.graphs.headers import below_header, names_ends_or_weight
from solver.formats.source import HEAD, Source, variable_count
from solver.formats.text.cells import Numbers, folded, is_whole, is_word, whole
from solver.formats.text.entries import Entries, EntryList, LabelledList
from solver.formats.text.rows import Row, shown
from solver.formats.text.streams import lines
from solver.model.terms import Labels

EDGE_SUFFIXES = (".edgelist", ".edges")
UNWEIGHTED = "The edges have no weights, so each counts as 1."
_DIMOD_ENTRY = re.compile(r"\d+ \d+ -?\d+\.\d{6}")
_NODE = r"\([^()]*+\)|[^\s,;]++"
_NETWORKX = re.compile(rf"({_NODE})[\s,;]++({_NODE})(?:[\s,;]++(?:(\{{(?:'.*)?\}})|(\S+)))?")
_DIGITS = re.compile(r"[1-9]\d*")
_KEY = re.compile(r"'(\w{1,40})': ")
_ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?'?([^,})']*)")


class Listed(NamedTuple):
    """`stated` is the second number of the `header`, `n count`."""

    header: Row
    size: int
    stated: int
    entries: Entries
    scale: Fraction


def is_counted(source: Source) -> bool:
    """Whether the head is `n count`, and then entries with indices that fit n."""
    header, *body = source.numeric_head or [Row(0, [])]
    if len(header.cells) != 2 or not all(
        is_whole(cell) for row in [header, *body] for cell in row.filled[:2]
    ):
        return False
    widths = {len(row.filled) for row in body}
    if widths not in ({2}, {3}, set()) or (widths == {2} and len(body) == 1):  # that is a 2 x 2 table
        return False
    size, stated = (whole(cell, header, "a count") for cell in header.cells)
    indices = {whole(cell, row, "an index") for row in body for cell in row.filled[:2]}
    promised = stated == len(body) or len(source.head) == HEAD or (0 in indices and stated <= size)
    return size > 0 and promised and max(indices, default=0) <= size - (0 in indices)


def first_index(source: Source) -> int:
    """0 if that occurs as an index below the line of counts, and else 1."""
    start = source.numeric_head[0].line if source.numeric_head else 0
    ends = (cell for row in source.rows() if row.line > start for cell in row.filled[:2])
    return int(not any(end[0] == "0" and not end.strip("0.") for end in ends))


def counted(source: Source, second: str, first: int, weights_optional: bool = False) -> Listed:
    """The list below the line `n second`, whose indices run from `first`."""
    found = source.numeric_rows()
    header = next(found)
    if len(header.filled) != 2:
        raise header.error(f"expected the two numbers `n {second}`, but found {header.shown}")
    return below(header, found, source.notes, second, first, weights_optional)


def below(
    header: Row,
    body: Iterator[Row],
    notes: list[str],
    second: str,
    first: int = 1,
    weights_optional: bool = False,
) -> Listed:
    """The entries below the line `n count`. Their indices run from `first`."""
    size = variable_count(header.filled[0], header)
    stated = whole(header.filled[1], header, f"`{second}`")
    entries = EntryList(size, header, Numbers(notes), first)
    _gather(entries, body, notes, weights_optional, size * size)
    return Listed(header, size, stated, *entries.finish())


def could_be_edges(head: list[Row]) -> bool:
    """Whether the rows are `i j w`, with no loop and no pair twice."""
    pairs = {frozenset(row.filled[:2]) for row in head if len(row.filled) == 3}
    return len(pairs) == len(head) and all(len(pair) == 2 and all(map(is_whole, pair)) for pair in pairs)


def names_its_columns(source: Source) -> bool:
    """Whether a header such as `source,target,weight`, or networkx's attributes, show an edge list."""
    return is_networkx(source) or names_ends_or_weight(source.table_head)


def is_uncounted(source: Source) -> bool:
    """Whether the head is a list of two labels and perhaps a weight, and no mere small table."""
    head = [row.filled for row in source.table_head]
    with_digits = [place for place, cells in enumerate(head) if re.search(r"\d", "".join(cells[:3]))]
    if with_digits and len(head[with_digits[-1]]) == 3:  # a footer must not turn three entries into a matrix
        head = head[: with_digits[-1] + 1]
    head = head[1:] if head[1:] and all(map(is_word, head[0])) and len(head[0]) != 2 else head
    if {len(cells) for cells in head} not in ({2}, {3}) or any(
        is_word(c) for cells in head for c in cells[2:]
    ):
        return False
    if source.suffix in (*EDGE_SUFFIXES, ".coo"):
        return True
    ends = [cell for cells in head for cell in cells[:2]]
    if all(map(is_word, ends)):
        return len(set(ends)) < len(ends) and all(re.fullmatch(r"[#@*]?[\w .#'&-]+", end) for end in ends)
    if not all(map(is_whole, ends)) or is_counted(source):
        return False
    pairs = {frozenset(cells[:2]) for cells in head}
    if len(head) == len(head[0]):  # a square is a matrix, unless only its last column has decimals
        weighted = all(len(cells) == 3 and "." in cells[2] for cells in head) and all(
            map(str.isdecimal, ends)
        )
        loopless = min(map(len, pairs)) == 2
        as_dimod = all(_DIMOD_ENTRY.fullmatch(row.separator.join(row.cells)) for row in source.table_head[:3])
        return weighted and len(pairs) == len(head) and (loopless or as_dimod)
    if abs(len(head) - len(head[0])) == 1:  # it may be a square with a row or a column of labels
        return (
            source.table_head[-1].separator == " " and len(pairs) == len(head) and min(map(len, pairs)) == 2
        )
    return True


def uncounted(source: Source, weights_optional: bool = False) -> tuple[Entries, Fraction, Labels]:
    """A list without counts, between names or numbers."""
    entries = LabelledList(Numbers(source.notes))
    body = _networkx_rows(source) if is_networkx(source) else below_header(source)
    _gather(entries, body, source.notes, weights_optional, 2**23)
    listed = entries.labelled()
    _look_for_twins(source, entries.first_rows)
    return listed


def _gather(
    entries: EntryList, body: Iterator[Row], notes: list[str], weights_optional: bool, most: int
) -> None:
    width, gaps, first = 3, None, 0
    for row in body:
        cells = row.filled
        if row.separator in ",;":  # an empty cell keeps its place, so all rows must have theirs alike
            own = [not cell for cell in row.cells] if len(cells) < len(row.cells) else []
            if own != (gaps := own if gaps is None else gaps):
                raise row.error(f"{row.shown} has its empty cells in other columns than the rows before")
        if not entries and len(cells) == 2 and weights_optional:
            width, first = 2, row.line
            notes.append(UNWEIGHTED)
        if len(cells) != width:
            expected = "`i j value`" if width == 3 else f"`i j`, as on line {first}"
            raise row.error(f"expected {expected}, but found {row.shown}")
        if len(entries) == most:
            raise row.error("there are more entries than a matrix of this size has")
        entries.add(row, cells[0], cells[1], cells[2] if width == 3 else "1")


def _look_for_twins(source: Source, first_rows: dict[str, Row]) -> None:
    """Names that differ only in case, accents or punctuation may be one vertex, or two."""
    seen: dict[str, str] = {}
    twins = []
    for name, row in first_rows.items():
        if (bare := name.partition(" # ")[0]) != name and bare in first_rows:
            raise row.error(
                f"{shown(name)} may be a name, or {shown(bare)} and a remark; delete the remark, or rename it"
            )
        key = folded(name).lstrip("0") if is_word(name) or name.isdecimal() else name
        if (other := seen.setdefault(key or name, name)) != name and _DIGITS.findall(name) == _DIGITS.findall(
            other
        ):
            twins.append(f"{shown(other)} and {shown(name)} (line {row.line})")
    if twins:
        more = f", and {len(twins) - 3:,} more pairs" * (len(twins) > 3)
        source.notes.append(
            f"These names are nearly the same, but were kept apart: {', '.join(twins[:3])}{more}."
        )


def is_networkx(source: Source) -> bool:
    """Whether the first line below any title has networkx's attributes, or its tuples for vertices."""
    found = islice(re.finditer(rb"(?m)^(?!#(?!\S+ \S+ \{)).*\S", source.text), 2)
    matches = (_NETWORKX.fullmatch(line[0][:1000].decode(errors="replace").strip()) for line in found)
    match = next(filter(None, matches), None)
    return bool(
        match and match[2] != "=" and (match[3] or all(re.match(r"\(.*, ", end) for end in match.group(1, 2)))
    )


def _networkx_rows(source: Source) -> Iterator[Row]:
    """`write_edgelist` ends each line with a dict of attributes, and writes a grid's vertices as (0, 1)."""
    unweighted, attributes = False, dict[str, None]()
    for number, line in lines(source.text):
        match = _NETWORKX.fullmatch(line := line.strip())
        if line.startswith("#") and not (match and match[3] and match[1] != "#"):
            source.account.comment(number, line)
        elif match:
            weight = attribute[1] if (attribute := _ATTRIBUTE.search(match[3] or "")) else match[4]
            unweighted |= weight is None
            attributes |= dict.fromkeys(_KEY.findall(match[3] or "") if len(attributes) < 9 else ())
            yield Row(number, [match[1], match[2], "1" if weight is None else weight])
        elif line:
            raise InputError(
                f"line {number}: expected two vertices and their attributes, but found {shown(line)}"
            )
    source.notes += ["Edges without the attribute `weight` count as 1."] * unweighted
    if others := [shown(name) for name in attributes if name != "weight"]:
        source.notes.append(f"These attributes were left out: {', '.join(others[:9])}.")
