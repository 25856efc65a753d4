"""Formats that we do not read. They are refused by name, since their numbers may pass for another problem."""

from typing import NamedTuple

from solver.errors import InputError
from solver.formats.source import Source

WHAT_IS_READ = (
    "tai256c reads a matrix (text, CSV, xlsx, JSON rows, .npy, .npz, Matrix Market), QAPLIB, LP, MPS, QPLIB, "
    "BiqCrunch, QUBO and Ising lists (qbsolv, dimod's, QOBLIB, OR-Library), and graphs (edge lists, DIMACS, "
    "METIS, STP)"
)
_AS_EDGES = "Write it as an edge list, `i j weight` on each line, as networkx's write_weighted_edgelist does"
_AS_LP = "Write it as an LP file in CPLEX's format"


class Foreign(NamedTuple):
    """A format is known by a line that begins with its `marker`, or else by the end of the file's name."""

    words: str
    advice: str
    marker: bytes | None
    suffixes: str = ""


# fmt: off
_FOREIGN = (
    Foreign("a satisfiability problem (DIMACS CNF or WCNF)", WHAT_IS_READ,
            rb"p\W+w?cnf\b|h( -?\d++)++(?<= 0) *+$", ".cnf .wcnf"),
    Foreign("a DIMACS network problem", WHAT_IS_READ, rb"p[ \t]+(sp|max|min|asn|mat)[ \t]+\d"),
    Foreign("a TSPLIB file", WHAT_IS_READ, rb"(NODE_COORD|EDGE_WEIGHT)_SECTION", ".tsp .atsp .vrp"),
    Foreign("XML or HTML", WHAT_IS_READ, rb"\A\s*+<(\?xml|!doctype|html|body|table|graphml|gexf|svg)\b",
            ".graphml .gexf"),
    Foreign("a graph in GML or DOT", _AS_EDGES,
            rb'graph\s*+\[\s*+(node|directed|multigraph|name|label|id|comment)\s'
            rb'|(strict )?(di)?graph[\w" ]*+\s*+\{', ".gml .dot .gv"),
    Foreign("a graph in Pajek's format", _AS_EDGES,
            rb"\*(vertices[ \t,;]++\d|(arcs|edges)(list)?\W*+$|matrix\W*+$)", ".net .paj .pajek"),
    Foreign("a graph in PACE's format", "Change its `p` line to `p edge n m`, and begin each edge with e",
            rb"p ++[a-z]{2,8}( ++\d++){2,}+ *+$", ".gr .hgr"),
    Foreign("a graph in UCINET's DL format", _AS_EDGES, rb"\A\s*+dl[\s,]++n\s*+=?\s*+\d", ".dl"),
    Foreign("a graph in LEDA's, GDF's or nauty's format", _AS_EDGES,
            rb"LEDA\.GRAPH|nodedef>|>>(graph|sparse|digraph)6<<", ".gw .leda .gdf .g6 .s6 .d6"),
    Foreign("a graph in Cytoscape's, LEMON's, Tulip's or Netdraw's format", _AS_EDGES,
            rb"@(nodes|arcs|edges)[ \t]*+$|\(tlp\b|\*(node|tie) data", ".sif .lgf .tlp .vna"),
    # Vertices, a line with only #, and an edge at the first vertex.
    Foreign("a graph in the trivial graph format (TGF)", _AS_EDGES,
            rb"\A(\w++).*+\n(?:(?!\1\s)\w.*+\n)++#\n(?:.++\n)*?(?:\1 |\w++ \1\b)", ".tgf"),
    # Lines `# vertex`, of which a later one names a neighbour listed above it.
    Foreign("a graph in the LGL format", _AS_EDGES,
            rb"\A# \S++\n(?:.++\n){0,50}?(\w++)(?: \S++)?\n(?:.++\n){0,999}?# \1\n", ".lgl"),
    # networkx's heading, or two lines `vertex: neighbours` of which the second lists the first.
    Foreign("an adjacency list", _AS_EDGES,
            rb"\A#.*+\n# GMT \w{3} "
            rb"|(\w++) ?(?::|->) .*+\n(?:.++\n){0,20}?\w++ ?(?::|->) (?:\w++,? )*?\1\b(?!\.)",
            ".adjlist .adjl .adj .multiline_adjlist"),
    Foreign("Matrix Market without its first line",
            "Begin it with `%%MatrixMarket matrix LAYOUT FIELD SYMMETRY`", None, ".mtx .mm"),
    Foreign("Octave's text for a sparse or other special matrix", "Save full(Q) instead, or use csvwrite",
            rb"[#%] type: ((float )?(sparse|diagonal|permutation|complex)\b|range|cell|(scalar )?struct)"),
    Foreign("a matrix as R prints it", "Save it with write.csv", rb"\[,1\]|\[1,\][ \t]"),
    Foreign("a pseudo-Boolean problem (OPB), or one of lp_solve's", _AS_LP,
            rb"\* #variable=|(min|max)(imi[sz]e)?:[^;]{0,4000}+;[ \t]*$", ".opb .wbo"),
)
# fmt: on


def refuse_foreign(source: Source) -> None:
    """`--format matrix` overrules a name, and a graph's marker, since its numbers may be a matrix."""
    otherwise = ". If its numbers are a matrix, give --format matrix"
    for words, advice, marker, _ in _FOREIGN:
        is_graph = advice == _AS_EDGES
        if marker and not (is_graph and source.as_matrix) and source.has_line(marker):
            raise InputError(
                f"this looks like {words}, which is not read. {advice}{otherwise if is_graph else ''}"
            )
    for words, advice, _, suffixes in _FOREIGN:
        if source.suffix in suffixes.split() and not source.as_matrix:
            raise InputError(f"by its name this is {words}, which is not read. {advice}{otherwise}")
