"""Every file format, declared once. Detection, `convert`, the command's help, the form and the API follow."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from solver.errors import InputError
from solver.formats.graphs import edges, files
from solver.formats.graphs import problems as graphs
from solver.formats.models import biqcrunch, dimod_json, lp, mps, qplib, qubos
from solver.formats.models.writers import model_names, write_lp, write_mps
from solver.formats.source import Source
from solver.formats.tables import matrix, qaplib
from solver.model.problem import Problem


class Look(NamedTuple):
    """A layout of a file, and the test for it. Several formats may share one.

    A `signed` layout has a marker that names it, such as `p qubo`, so no other layout is considered.
    """

    words: str
    test: Callable[[Source], bool]
    signed: bool = False


class Format(NamedTuple):
    name: str  # what --format takes
    title: str  # shown in the form
    read: Callable[[Source], Problem]
    write: Callable[[Problem, list[str]], Iterator[str]]  # gives lines, and adds to the notes
    looks: list[Look]  # the layouts that suggest this format
    meaning: str = "does as the file says"  # follows "--format NAME" when the user is asked to choose
    on_request: tuple[Look, ...] = ()  # other formats' signed layouts that it reads if asked to
    suffix: str = ".txt"  # of a file that we write
    claims: tuple[str, ...] = ()  # suffixes that choose this format when the content fits several
    holds_spins: bool = False
    holds_rows: bool = False  # constraints other than a cardinality; its writer refuses those that it cannot
    names_written: Callable[[Problem], tuple[str, ...]] | None = None  # if it holds the variables' names


_MATRIX_FILE = Look("an .npy, .npz or Matrix Market file", matrix.is_matrix_file, signed=True)
_COO = Look("a COO file of dimod's", qubos.is_coo, signed=True)
_QS = Look("a QOBLIB file", qubos.is_qs, signed=True)
_COUNTED = Look("an edge list", edges.is_counted)
UNCOUNTED = [
    Look("an edge list without counts", edges.is_uncounted),
    Look("a list of edges", edges.names_its_columns),
]
_GRAPH = [
    Look("a DIMACS graph", files.is_dimacs, signed=True),
    Look("an STP graph", files.is_stp, signed=True),
    _COUNTED,
    *UNCOUNTED,
    Look("a METIS graph", files.is_metis),
]

# fmt: off
_DECLARED = (
    Format("matrix", "Matrix: text, CSV, xlsx, JSON, .npy, Matrix Market", matrix.read_matrix,
           matrix.write_matrix, [_MATRIX_FILE, Look("a matrix", matrix.is_table)],
           "takes the rows as M in x'Mx"),
    Format("qubo", "QUBO list: i j q from 1, pairs count twice", qubos.read_qubo, qubos.write_qubo,
           [_COUNTED], "minimises x'Qx and counts each pair twice", on_request=(_QS,), claims=(".qs",)),
    Format("maxcut", "Graph, for its largest cut", graphs.read_maxcut, graphs.write_maxcut, _GRAPH,
           "finds the largest cut", on_request=(_MATRIX_FILE,)),
    Format("kcluster", "Graph, for its densest k vertices", graphs.read_kcluster, graphs.write_kcluster,
           _GRAPH, "with --cardinality K finds the densest K vertices", on_request=(_MATRIX_FILE,)),
    Format("independent", "Graph, for its largest independent set", graphs.read_independent,
           graphs.write_independent, _GRAPH, "finds the largest independent set", on_request=(_MATRIX_FILE,),
           holds_rows=True),
    Format("clique", "Graph, for its largest clique", graphs.read_clique, graphs.write_clique, _GRAPH,
           "finds the largest clique", on_request=(_MATRIX_FILE,), holds_rows=True),
    Format("mdplib", "MDPLIB diversity: n m, then i j d from 0", graphs.read_mdplib, graphs.write_mdplib,
           [_COUNTED], "finds the most diverse items"),
    Format("coo", "dimod COO: i j bias, pairs count once", qubos.read_coo, qubos.write_coo,
           [_COO, Look("dimod's JSON", dimod_json.is_dimod_json, signed=True), *UNCOUNTED],
           "minimises over bits and counts each pair once", suffix=".coo", holds_spins=True),
    Format("ising", "Ising list: fields and couplings of spins", qubos.read_ising, qubos.write_ising,
           [Look("a list of fields and couplings", edges.is_counted), *UNCOUNTED], "minimises over spins",
           on_request=(_COO, _QS), holds_spins=True),
    Format("qbsolv", "qbsolv .qubo", qubos.read_qbsolv, qubos.write_qbsolv,
           [Look("a qbsolv file", qubos.is_qbsolv, signed=True)], suffix=".qubo", claims=(".qubo",)),
    Format("qs", "QOBLIB .qs", qubos.read_qubo, qubos.write_qs, [_QS], suffix=".qs"),
    Format("orlib", "OR-Library: several QUBOs to maximise", qubos.read_orlib, qubos.write_orlib,
           [Look("an OR-Library file", qubos.is_orlib)], "maximises a QUBO"),
    Format("lp", "LP", lp.read_lp, write_lp, [Look("an LP file", lp.is_lp, signed=True)],
           suffix=".lp", claims=(".lp",), holds_rows=True, names_written=model_names),
    Format("mps", "MPS", mps.read_mps, write_mps, [Look("an MPS file", mps.is_mps, signed=True)],
           suffix=".mps", claims=(".mps",), holds_rows=True, names_written=model_names),
    Format("qaplib", "QAPLIB: n, then two matrices", qaplib.read_qaplib, qaplib.write_qaplib,
           [Look("a QAP", qaplib.is_qap)],
           "takes n and two matrices", suffix=".dat", claims=(".dat", ".qap")),
    Format("biqcrunch", "BiqCrunch .bc", biqcrunch.read_biqcrunch, biqcrunch.write_biqcrunch,
           [Look("a BiqCrunch file", biqcrunch.names_biqcrunch, signed=True),
            Look("a BiqCrunch file", biqcrunch.is_biqcrunch)], suffix=".bc", claims=(".bc",),
           holds_rows=True),
    Format("qplib", "QPLIB .qplib", qplib.read_qplib, qplib.write_qplib,
           [Look("a QPLIB file", qplib.is_qplib, signed=True)], suffix=".qplib", claims=(".qplib",),
           holds_rows=True),
)
# fmt: on
FORMATS = {format.name: format for format in _DECLARED}


def format_named(given: str, purpose: str = "") -> Format:
    if (name := str(given).strip().lower()) not in FORMATS:
        raise InputError(f"there is no format {str(given)[:40]!r}{purpose}; give one of {', '.join(FORMATS)}")
    return FORMATS[name]
