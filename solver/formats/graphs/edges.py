"""Lists of `i j value`, below two counts or on their own. Graphs, QUBOs and Ising models all use them."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from solver.errors import InputError
from solver.formats.graphs import headers
from solver.formats.source import Source, variable_count
from solver.formats.text.cells import Row, folded, is_whole, shown, whole
from solver.formats.text.entries import Entries, labelled, numbered
from solver.formats.text.rows import MARKS
from solver.formats.text.streams import lines

_NODE = r"\([^()]*+\)|[^\s,;]++"
_NETWORKX = re.compile(rf"({_NODE})[\s,;]++({_NODE})(?:[\s,;]++(?:(\{{(?:'.*)?\}})|(\S+)))?")
_ATTRIBUTE = re.compile(r"'(\w{1,40})': (?:np\.\w+\()?'?([^,})']*)")


def counted(
    source: Source, first: int | None, weights_optional: bool = False, rows: Iterable[Row] | None = None
) -> tuple[Entries, Row, int]:
    """Read the line `n count` and the entries below it, from the file or from its `rows`.

    Return the entries, that line, and its count. `first` is as in `numbered`.
    """
    header = next(rows := iter(rows or source.numeric_rows()))
    if len(header.cells) != 2:
        raise header.error(f"expected the size and a count, but found {header.shown}")
    size, count = variable_count(header.cells[0], header), whole(header.cells[1], header, "the count")
    return numbered(rows, source.notes, header, size, first, weights_optional), header, count


def has_counts(source: Source) -> bool:
    """Tell whether the first numbers are counts. In a list without weights, they are if they can be."""
    header, *body = [row.cells for row in source.numeric_head] or [[]]
    if len(header) != 2 or not all(map(is_whole, header)) or headers.is_named(source.table_head):
        return False
    if any(len(cells) != 2 for cells in body):
        return True
    size, count, *ends = (
        whole(c, Row(0, []), "") if is_whole(c) else 10**9 for row in (header, *body) for c in row
    )
    return size > 0 and count <= size * size and max(ends, default=0) <= size


def uncounted(source: Source, weights_optional: bool = False) -> Entries:
    """Read a list without counts, between names or numbers."""
    rows = _networkx_rows(source) if _is_networkx(source) else headers.edge_rows(source)
    entries, met = labelled(rows, source.notes, weights_optional)
    spellings, twins = dict[tuple[str, ...], str](), []
    for name, row in met.items():
        bare = (name.lstrip(MARKS + " ") if name == row.cells[0] else name).partition(" # ")[0]
        if bare != name and bare in met:
            raise row.error(
                f"{shown(name)} may be a name, or {shown(bare)} with a comment; delete or rename it"
            )
        if (
            twin := spellings.setdefault((folded(name).lstrip("0"), *re.findall(r"[1-9]\d*", name)), name)
        ) != name:
            twins.append(f"{shown(twin)} and {shown(name)} (line {row.line})")
    if twins:
        listed = ", ".join(twins[:3]) + (f", and {len(twins) - 3:,} more pairs" if twins[3:] else "")
        source.notes.append(f"These names are nearly the same, but were kept apart: {listed}.")
    return entries


def names_its_columns(source: Source) -> bool:
    """Tell whether a header such as `source,target,weight`, or networkx's attributes, show an edge list."""
    return _is_networkx(source) or headers.is_named(source.table_head)


def is_uncounted(source: Source) -> bool:
    """Tell whether the file reads as a list without counts, and is no mere text with few words on a line."""
    entries = uncounted(source, weights_optional=True)
    has_few_names = entries.size < 2 * len(entries.lines) or not any(
        isinstance(x, str) for x in entries.labels or ()
    )
    return names_its_columns(source) or (has_few_names and len(source.account.aside) <= len(entries.lines))


def could_be_edges(rows: list[Row]) -> bool:
    """Tell whether the rows begin `i j`, with no loop and no pair twice."""
    pairs = {frozenset(row.cells[:2]) for row in rows}
    return 0 < len(pairs) == len(rows) and all(len(pair) == 2 and all(map(is_whole, pair)) for pair in pairs)


def _is_networkx(source: Source) -> bool:
    """Tell whether the first line below any title has networkx's attributes, or its tuples for vertices."""
    top = islice(re.finditer(rb"(?m)^(?!#(?!\S+ \S+ \{)).*\S", source.text), 2)
    found = filter(
        None, (_NETWORKX.fullmatch(line[0][:1000].decode(errors="replace").strip()) for line in top)
    )
    return any(
        m[2] != "=" and (m[3] or all(re.match(r"\(.*, ", end) for end in m.group(1, 2))) for m in found
    )


def _networkx_rows(source: Source) -> Iterator[Row]:
    """`write_edgelist` ends each line with a dict of attributes, and writes a grid's vertices as (0, 1)."""
    are_weighted, keys = True, dict[str, str]()
    for number, line in lines(source.text):
        match = _NETWORKX.fullmatch(line := line.strip())
        if line.startswith("#") and not (match and match[3] and match[1] != "#"):
            source.account.comment(number, line)
        elif match:
            keys |= (attributes := dict(_ATTRIBUTE.findall(match[3] or "")))
            are_weighted &= (weight := attributes.get("weight", match[4])) is not None
            yield Row(number, [match[1], match[2], "1" if weight is None else weight])
        elif line:
            raise InputError(
                f"line {number}: expected two vertices and their attributes, but found {shown(line)}"
            )
    if not are_weighted:
        source.notes.append("Edges without the attribute `weight` count as 1.")
    if others := [shown(name) for name in keys if name != "weight"]:
        source.notes.append(f"These attributes were left out: {', '.join(others[:9])}.")
