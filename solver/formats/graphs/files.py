"""The files that hold a graph: edge lists, DIMACS, STP, METIS and adjacency matrices."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from solver.arrays import Array
from solver.errors import InputError
from solver.formats.account import line_list
from solver.formats.graphs import edges
from solver.formats.source import Source, variable_count
from solver.formats.tables.layout import find_table
from solver.formats.tables.matrix import is_evident_table, is_matrix_file, is_table, matrix_of
from solver.formats.tables.meaning import is_triangular
from solver.formats.tables.table import Table
from solver.formats.text.cells import Numbers, is_whole, is_word, whole
from solver.formats.text.entries import Entries, EntryList, too_many
from solver.formats.text.rows import Row, rows, shown
from solver.formats.text.streams import lines
from solver.model.weights import integers

_METIS_SUFFIXES = (".metis", ".graph")
_VERTEX_WEIGHTS = "The vertices' own weights were left out; only the edges count."
_SAY_WHICH = "Head a list of edges with `source target`, or end a METIS file's name with .metis"


@dataclass(frozen=True)
class Graph:
    """`upper` times `scale` has each edge's weight above the diagonal, and each loop's on it."""

    kind: str
    upper: Array
    scale: Fraction
    labels: Sequence[Hashable] | None = None
    loop_line: int = 0  # of the first loop, if a line lists it

    @classmethod
    def listed(
        cls, kind: str, entries: Entries, size: int, scale: Fraction, labels: Sequence[Hashable] | None = None
    ) -> "Graph":
        loops = entries[(entries.rows == entries.columns) & (entries.values != 0)]
        line = int(loops.lines[loops.rows.argmin()]) if len(loops) else 0
        return replace(cls.of(kind, entries.dense(size), scale, labels), loop_line=line)

    def refusal_of_loop(self, cause: str) -> InputError:
        place = int(np.flatnonzero(self.upper.diagonal())[0])
        vertex = self.labels[place] if self.labels else place + 1
        where = f" (line {self.loop_line})" * bool(self.loop_line)
        return InputError(f"the vertex {vertex!r:.40} has a loop{where}, {cause}")

    @classmethod
    def of(
        cls, kind: str, matrix: Array, scale: Fraction, labels: Sequence[Hashable] | None = None
    ) -> "Graph":
        """`matrix` has each edge on one side of the diagonal or the other."""
        return cls(kind, np.triu(matrix) + np.tril(matrix, -1).T, scale, labels)


def read_graph(source: Source) -> Graph:
    if is_dimacs(source):
        return _dimacs(source)
    if is_stp(source):
        return _stp(source)
    if is_matrix_file(source) or is_evident_table(source) or _is_small_adjacency(source):
        return _adjacency(source)
    # Bare numbers do not say what they are, so they must make sense in one way only.
    graphs, errors = [], []
    for reader in _list_readers(source):
        try:
            graphs.append((reader(trial := source.trial()), trial))
        except InputError as error:
            errors.append(error)
    if not graphs:
        # Counts or a header show what it was meant to be, though it may look like a table below labels.
        if errors and (
            edges.is_counted(source) or edges.names_its_columns(source) or not _is_plain_table(source)
        ):
            raise errors[0]
        return _adjacency(source)
    graph, trial = graphs[0]
    source.adopt(trial)
    for other, _ in graphs[1:]:
        if other.scale != graph.scale or not np.array_equal(other.upper, graph.upper):
            raise InputError(f"the file can be read as {graph.kind} and as {other.kind}. {_SAY_WHICH}")
    return graph


def _list_readers(source: Source) -> Sequence[Callable[[Source], Graph]]:
    """The readers that the first rows allow. The likeliest comes first, since its error is the one shown."""
    metis = [_metis] * is_metis(source)
    if source.suffix in _METIS_SUFFIXES and (metis or not edges.is_counted(source)):
        return [_metis]
    if edges.names_its_columns(source):
        above_counts = edges.is_counted(source) and not source.has_line(rb"source\W+target\W*$")
        return [_counted] * above_counts + [_uncounted]
    if any(row.marked for row in source.table_head):  # only a list of names has such rows
        return [_uncounted]
    header, *body = [row.filled for row in source.numeric_head] or [[]]
    if len(header) == 2 and all(map(is_whole, header)):
        if any(len(cells) != 2 for cells in body):
            return [_counted, *metis] if len(body[0]) in (2, 3) else [_metis]
        if _may_be_counts(source):  # of a list that may be cut off; or else they are the first edge
            return [_counted, *metis] + [_uncounted] * (source.suffix in edges.EDGE_SUFFIXES)
    narrow = len(source.table_head[-1].filled) <= 3 or edges.is_networkx(source)
    return metis or [_uncounted] * narrow


def _may_be_counts(source: Source) -> bool:
    header, *body = source.numeric_head
    if not all(is_whole(cell) for row in (header, *body) for cell in row.filled):
        return False
    size, count = (whole(cell, header, "a count") for cell in header.filled)
    return (
        size > 0
        and count <= size * size
        and all(whole(c, row, "") <= size for row in body for c in row.filled)
    )


def _is_plain_table(source: Source) -> bool:
    """Whether the numbers alone form a square or a triangle. A faulty list of three edges does not."""
    widths = [len(row.filled) for row in source.numeric_head]
    return is_table(source) and (
        len(widths) < 2 or len(widths) == widths[0] == widths[-1] or len(set(widths)) > 2 or widths[0] == 1
    )


def _is_small_adjacency(source: Source) -> bool:
    """Whether this is a small symmetric table without loops. As a list, it would repeat an edge."""
    try:
        matrix = matrix_of(source.trial())[0] if len(source.table_head) < 9 else None
    except InputError:
        return False
    return matrix is not None and np.array_equal(matrix, matrix.T) and not matrix.diagonal().any()


def _counted(source: Source) -> Graph:
    first = edges.first_index(source)
    try:
        header, size, count, entries, scale = edges.counted(source, "edges", first, weights_optional=True)
        entries.require_count(count, "edges", header)
    except InputError as error:
        if edges.UNWEIGHTED in source.notes or len(source.head) == 1:
            raise InputError(f"{error}. If the first line is an edge, put `source target` above it") from None
        raise
    kind, labels = f"an edge list from {first}, below its counts", None if first else range(size)
    return Graph.listed(kind, _each_edge_once(source, entries, size), size, scale, labels)


def _uncounted(source: Source) -> Graph:
    entries, scale, labels = edges.uncounted(source, weights_optional=True)
    ends = [label for label in labels if isinstance(label, int)]
    if ends and ends[-1] - min(ends[0], 1) >= len(ends):
        source.notes.append("The vertices are the numbers that occur; those in between were left out.")
    return Graph.listed(
        "an edge list", _each_edge_once(source, entries, len(labels)), len(labels), scale, labels
    )


def _each_edge_once(source: Source, entries: Entries, size: int) -> Entries:
    """Where weights do not count, an edge may be listed any number of times."""
    if not source.edges_only:
        return entries.each_pair_once(size, "edge", source.notes)
    _refuse_zero_weights(entries)
    pairs = np.minimum(entries.rows, entries.columns) * size + np.maximum(entries.rows, entries.columns)
    return entries[np.sort(np.unique(pairs, return_index=True)[1])]


def _refuse_zero_weights(entries: Entries) -> None:
    if len(lines := entries.lines[entries.values == 0]):
        raise InputError(
            f"line {lines[0]}: a pair with the weight 0 may be an edge or none; "
            "delete such lines, or the weights"
        )


def _adjacency(source: Source) -> Graph:
    matrix, scale, labels = matrix_of(source)
    matrix, denominator = integers(matrix)
    if not is_matrix_file(source) and matrix.diagonal().any() and _is_bare_triangle(find_table(source)):
        raise InputError(
            "the rows form a triangle whose diagonal is not 0, so they may be a matrix without its diagonal, "
            "or an adjacency list, which is not read; write 0 on the diagonal, or write the graph as an "
            "edge list"
        )
    if np.array_equal(matrix, matrix.T):
        matrix = np.triu(matrix)
    elif not is_triangular(matrix):
        i, j = np.argwhere(matrix != matrix.T)[0] + 1
        raise InputError(
            f"an adjacency matrix must be symmetric or triangular, but ({i}, {j}) differs from ({j}, {i})"
        )
    return Graph.of(
        "an adjacency matrix",
        matrix.astype(object) if np.abs(matrix).max() > 2**48 else matrix,
        scale / denominator,
        labels,
    )


def _is_bare_triangle(table: Table) -> bool:
    labelled = table.column_labels and (table.row_labels or any(map(is_word, table.column_labels)))
    return not labelled and sum(line.count for line in table.lines) < len(table.lines) ** 2


def is_dimacs(source: Source) -> bool:
    return bool(source.has_line(rb"p\W+(edges?|col)\W+\d"))


def _dimacs(source: Source) -> Graph:
    """`p edge n m`, then `e i j` and perhaps a weight."""
    tagged: dict[str, list[Row]] = {"p": [], "e": [], "n": []}
    for row in source.rows():
        if (tag := row.filled[0].lower()) in tagged and (tag == "p") != bool(tagged["p"]):
            tagged[tag].append(row._replace(cells=row.filled[1 + (tag == "p") :]))
        elif not tagged["p"] and is_word(tag) and tag[0] != "c":
            source.skip(row)
        elif tag[0] != "c":
            raise row.error(f"expected `e i j` or a comment, but found {row.shown}")
        else:
            source.account.comment(row.line, row.text)
    if not tagged["p"] or len(tagged["p"][0].cells) != 2:
        raise InputError("a DIMACS graph begins with `p edge vertices edges`")
    for row in tagged["n"]:
        source.account.set_aside(row.line, row.text, explained=True)
    if tagged["n"]:
        where = line_list([row.line for row in tagged["n"]])
        source.notes.append(f"The vertices' own weights ({where}) were left out; only the edges count.")
    return _listed("a DIMACS graph", source, tagged["p"][0], tagged["e"])


def is_stp(source: Source) -> bool:
    return bool(source.has_line(rb"33D32945|SECTION\W+Graph\b"))


def _stp(source: Source) -> Graph:
    """SteinLib's format. Only its section Graph counts."""
    tagged: dict[str, list[Row]] = {"nodes": [], "edges": [], "e": []}
    section = ""
    for row in source.rows():
        tag, *rest = row.filled
        if tag.lower() in ("section", "end"):
            section = "".join(rest[:1]).lower()
            if section not in ("", "graph", "comment", "comments", "coordinates"):
                source.notes.append(
                    f"The section {shown(rest[0])} (line {row.line}) was left out; only the edges count."
                )
        elif section == "graph":
            if tag.lower() not in tagged:
                raise row.error(
                    f"expected Nodes, Edges or `E i j w` of an undirected graph, but found {row.shown}"
                )
            tagged[tag.lower()].append(row._replace(cells=rest))
        elif section.startswith("comment"):
            source.account.comment(row.line, row.text)
        elif section:
            source.account.set_aside(row.line, row.text, explained=True)
        elif tag.lower() in tagged:
            raise row.error(f"{row.shown} stands outside the section Graph")
        elif tag.lower() not in ("33d32945", "eof"):
            source.skip(row, "text outside any section")
    for row in tagged["nodes"][1:] + tagged["edges"][1:]:
        raise row.error("the count is stated twice; keep one line Nodes and one line Edges")
    counts = [cell for row in tagged["nodes"] + tagged["edges"] for cell in row.cells]
    if len(counts) != 2 or not (tagged["nodes"] and tagged["edges"]):
        raise InputError("an STP file needs a section Graph with one line Nodes and one line Edges")
    (nodes,), (counting,) = tagged["nodes"], tagged["edges"]
    whole(counts[1], counting, "the number of edges")
    return _listed("an STP graph", source, nodes._replace(cells=counts), tagged["e"], counting)


def _listed(kind: str, source: Source, header: Row, body: list[Row], counting: Row | None = None) -> Graph:
    """`counting` is the line that counts the edges, if that is not the header's."""
    _, size, count, entries, scale = edges.below(
        header, iter(body), source.notes, "edges", weights_optional=True
    )
    once = _each_edge_once(source, entries, size)
    (once if len(once) == count else entries).require_count(count, "edges", counting or header)
    return Graph.listed(kind, once, size, scale)


def is_metis(source: Source) -> bool:
    """METIS has no marker, so the file must read as one: n lists that name each edge from both ends."""
    head = source.numeric_head
    if not head or not 2 <= len(head[0].filled) <= 4 or not all(map(is_whole, head[0].filled)):
        return False
    try:
        return bool(_metis(source.trial()).upper.any()) or source.suffix in _METIS_SUFFIXES
    except InputError:
        return False


def _metis(source: Source) -> Graph:
    """`n m [fmt [ncon]]`, then each vertex's neighbours on a line, which is blank if it has none."""
    header = next(source.numeric_rows())
    size = variable_count(header.filled[0], header)
    count, code, kinds = ([whole(cell, header, "a count") for cell in header.filled[1:]] + [0, 0, 0])[:3]
    if not 2 <= len(header.filled) <= 4 or not re.fullmatch("[01]{1,3}", str(code)):
        raise header.error(f"expected METIS's `vertices edges [fmt [ncon]]`, but found {header.shown}")
    own, step = code // 100 + code // 10 % 10 * (kinds or 1), 1 + code % 10
    listed, vertex = EntryList(size, header, Numbers(source.notes)), 0
    for number, line in lines(source.text):
        row = next(rows(line.encode()), Row(0, []))._replace(line=number)
        if row.marked or row.remark:
            source.account.comment(number, row.marked or row.remark)
        if number <= header.line or row.marked:
            continue
        vertex, neighbours = vertex + 1, row.filled[own:]
        if row.cells and vertex > size:
            raise too_many(header, size, "vertices", number)
        if len(neighbours) % step:
            raise row.error(f"expected a weight after each neighbour, but found {row.shown}")
        for at in range(0, len(neighbours), step):
            listed.add(row, str(vertex), neighbours[at], neighbours[at + 1] if step == 2 else "1")
    entries, scale = listed.finish()
    entries.require_count(2 * count, "ends of edges", header)
    _require_both_ends(entries, size)
    if source.edges_only:
        _refuse_zero_weights(entries)
    source.notes += [_VERTEX_WEIGHTS] * bool(own) + [edges.UNWEIGHTED] * (step == 1)
    return Graph.of("a METIS graph", entries[entries.rows < entries.columns].dense(size), scale)


def _require_both_ends(entries: Entries, size: int) -> None:
    for side in (entries.rows < entries.columns, entries.rows > entries.columns):
        entries[side].refuse_repeats("edge")
    matrix = entries.dense(size)
    odd = entries[(matrix != matrix.T)[entries.rows, entries.columns] | (entries.rows == entries.columns)]
    if len(odd):
        where = " and ".join(f"line {line}" for line in np.unique(odd.lines)[:3])
        raise InputError(f"{where}: in a METIS file each edge is listed from both ends alike, and is no loop")
