"""Formats that we do not read. They are refused by name, since their numbers may pass for another problem."""

import re
from collections.abc import Callable
from typing import NamedTuple

from solver.errors import InputError
from solver.formats.source import Source
from solver.formats.text.rows import Row, rows

WHAT_IS_READ = (
    "tai256c reads a matrix (text, CSV, xlsx, JSON rows, .npy, .npz, Matrix Market), QAPLIB, LP, MPS, QPLIB, "
    "BiqCrunch, QUBO and Ising lists (qbsolv, dimod's, QOBLIB, OR-Library), and graphs (edge lists, DIMACS, "
    "METIS, STP)"
)
_AS_EDGES = "Write it as an edge list, `i j weight` on each line, as networkx's write_weighted_edgelist does"
_AS_LP = "Write it as an LP file in CPLEX's format"
_TOP = 2**16  # bytes in which a marker is looked for


class Foreign(NamedTuple):
    """`marker` begins a line, or is a test. Formats that have no sure marker are known `by_suffix` too."""

    words: str
    advice: str
    marker: bytes | Callable[[Source], bool] | None
    suffixes: str = ""
    by_suffix: bool = False
    may_hold_a_matrix: bool = False


def _top_rows(source: Source) -> list[Row]:
    return list(
        rows(source.text[: source.text.rfind(b"\n", 0, _TOP) + 1 if len(source.text) > _TOP else None])
    )


def _is_tgf(source: Source) -> bool:
    """Whether a line `#` parts a list of vertices from edges between them."""
    if not source.has_line(rb"#[ \t]*$"):
        return False
    found = [row for row in _top_rows(source) if row.cells]
    parting = next((at for at, row in enumerate(found) if row.marked), 0)
    vertices, edges = [row.cells[0] for row in found[:parting]], found[parting + 1 :]
    ends = {end for row in edges for end in row.cells[:2]}
    listed = len(set(vertices)) == len(vertices) > 1 and found[parting].marked == "#"
    return listed and bool(edges) and ends <= set(vertices) and all(len(row.cells) > 1 for row in edges)


def _is_lgl(source: Source) -> bool:
    """Whether lines `# vertex` head lists of neighbours, among which some of those vertices are."""
    if not re.match(rb"\s*+# \S++[ \t]*+\n\s*+[^#]", source.text):
        return False
    found = [row for row in _top_rows(source) if row.cells]
    heads = [row.cells[-1] for row in found if row.marked]
    known = {row.cells[0] for row in found} & set(heads) or all(map(str.isdecimal, heads))
    return len(heads) > 1 and bool(known) and all(len(row.cells) <= 2 for row in found)


def _is_adjacency_list(source: Source) -> bool:
    """By networkx's heading, or by lines `vertex: neighbours` that list such vertices."""
    if re.match(rb"#.*\n# GMT \w{3} ", source.text):
        return True
    if not source.has_line(rb"[\w.-]++ ?(:|->)[ \t]"):
        return False
    found = [re.split(":|->", row.text, maxsplit=1) for row in _top_rows(source) if not row.marked]
    if not all(len(parts) == 2 for parts in found):
        return False
    lists = [re.findall(r"[^\s,]+", rest) for _, rest in found]
    named = {cell for cells in lists for cell in cells}
    distinct = all(len(set(cells)) == len(cells) < len(found) for cells in lists)
    return distinct and bool(named & {vertex.strip() for vertex, _ in found})


_UNMARKED = {"by_suffix": True, "may_hold_a_matrix": True}
# fmt: off
_FOREIGN = (
    Foreign("a satisfiability problem (DIMACS CNF)", WHAT_IS_READ, rb"p\W+w?cnf\b", ".cnf .wcnf"),
    Foreign("a DIMACS network problem", WHAT_IS_READ, rb"p[ \t]+(sp|max|min|asn|mat)[ \t]+\d"),
    Foreign("a TSPLIB file", WHAT_IS_READ, rb"(NODE_COORD|EDGE_WEIGHT)_SECTION", ".tsp .atsp .vrp"),
    Foreign("XML or HTML", WHAT_IS_READ, rb"\A\s*+<(\?xml|!doctype|html|body|table|graphml|gexf|svg)\b",
            ".graphml .gexf"),
    Foreign("a graph in GML or DOT", _AS_EDGES,
            rb"(strict\s+)?(di)?graph\b[^\n\[{,;]*+\s*+[\[{]\s*+(\D|\d+ *(-[->]|[\[;]))", ".gml .dot .gv"),
    Foreign("a graph in Pajek's format", _AS_EDGES,
            rb"\*(vertices[ \t,;]++\d|(arcs|edges)(list)?\W*+$|matrix\W*+$)", ".net .paj .pajek",
            may_hold_a_matrix=True),
    Foreign("a graph in PACE's format", "Change its `p` line to `p edge n m`, and begin each edge with e",
            rb"p ++[a-z]{2,8}( ++\d++){2,}+ *+$", ".gr .hgr", may_hold_a_matrix=True),
    Foreign("a graph in UCINET's DL format", _AS_EDGES, rb"\A\s*+dl[\s,]++n\s*+=?\s*+\d", ".dl",
            may_hold_a_matrix=True),
    Foreign("a graph in LEDA's, GDF's or nauty's format", _AS_EDGES,
            rb"LEDA\.GRAPH|nodedef>|>>(graph|sparse|digraph)6<<", ".gw .leda .gdf .g6 .s6 .d6", **_UNMARKED),
    Foreign("a graph in Cytoscape's, LEMON's, Tulip's or Netdraw's format", _AS_EDGES,
            rb"@(nodes|arcs|edges)[ \t]*+$|\(tlp\b|\*(node|tie) data", ".sif .lgf .tlp .vna", **_UNMARKED),
    Foreign("a graph in the trivial graph format (TGF)", _AS_EDGES, _is_tgf, ".tgf", **_UNMARKED),
    Foreign("a graph in the LGL format", _AS_EDGES, _is_lgl, ".lgl", **_UNMARKED),
    Foreign("an adjacency list", _AS_EDGES, _is_adjacency_list, ".adjlist .adjl .adj .multiline_adjlist",
            **_UNMARKED),
    Foreign("Matrix Market without its first line",
            "Begin it with `%%MatrixMarket matrix LAYOUT FIELD SYMMETRY`", None, ".mtx .mm", **_UNMARKED),
    Foreign("Octave's text for a sparse or other special matrix", "Save full(Q) instead, or use csvwrite",
            rb"[#%] type: ((float )?(sparse|diagonal|permutation|complex)\b|range|cell|(scalar )?struct)"),
    Foreign("a matrix as R prints it", "Save it with write.csv", rb"\[,1\]|\[1,\][ \t]"),
    Foreign("a pseudo-Boolean problem (OPB), or one of lp_solve's", _AS_LP,
            rb"\* #variable=|(min|max)(imi[sz]e)?:[^;]{0,4000}+;[ \t]*$", ".opb .wbo"),
)
# fmt: on
SUFFIXES = {suffix: foreign.words for foreign in _FOREIGN for suffix in foreign.suffixes.split()}


def refuse_foreign(source: Source) -> None:
    """`--format matrix` overrules the marker of a graph's format, whose numbers may well be a matrix."""
    for foreign in _FOREIGN:
        if source.as_matrix and foreign.may_hold_a_matrix:
            continue
        otherwise = ". If its numbers are a matrix, give --format matrix" * foreign.may_hold_a_matrix
        marker = foreign.marker
        if marker and (source.has_line(marker) if isinstance(marker, bytes) else marker(source)):
            raise InputError(
                f"this looks like {foreign.words}, which is not read. {foreign.advice}{otherwise}"
            )
        if foreign.by_suffix and source.suffix in foreign.suffixes.split():
            raise InputError(
                f"by its name this is {foreign.words}, which is not read. {foreign.advice}{otherwise}"
            )
