"""Every file format, declared once. Detection, `convert`, the command's help, the form and the API follow."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from solver.errors import InputError
from solver.formats.graphs import edges, files
from solver.formats.graphs import problems as graphs
from solver.formats.models import biqcrunch, dimod_json, lp, mps, qplib, qubos
from solver.formats.models.writers import write_lp, write_mps
from solver.formats.models.written import LOGIC, VALUES, model_names
from solver.formats.source import Source
from solver.formats.tables import matrix, qaplib
from solver.model.problem import Problem


class Layout(NamedTuple):
    """A layout of a file, and the test for it. Several formats may share one.

    The test is a pattern for the line that marks the layout, or a function, which may refuse the file as a
    reader does. A `signed` layout has a marker that names it, such as `p qubo`, so no other is considered.
    """

    words: str
    test: bytes | Callable[[Source], object]
    signed: bool = False

    def fits(self, source: Source) -> bool:
        if isinstance(self.test, bytes):
            return bool(source.has_line(self.test))
        if self.signed:
            return bool(self.test(source))
        with suppress(InputError):
            return bool(self.test(source.trial()))
        return False


class Format(NamedTuple):
    name: str  # what --format takes
    title: str  # shown in the form
    read: Callable[[Source], Problem]
    write: Callable[[Problem, list[str]], Iterator[str]]  # gives lines, and adds to the notes
    layouts: list[Layout]  # the layouts that suggest this format
    meaning: str = "does as the file says"  # follows "--format NAME" when the user is asked to choose
    on_request: tuple[Layout, ...] = ()  # other formats' signed layouts that it reads if asked to
    suffix: str = ".txt"  # of a file that we write
    claims: tuple[str, ...] = ()  # suffixes that choose this format when the content fits several
    holds_spins: bool = False
    holds_rows: bool = False  # constraints other than a cardinality; its writer refuses those that it cannot
    holds: frozenset[str] = frozenset()  # of `written.features`; a model with others is written in binary
    names_written: Callable[[Problem], tuple[str, ...]] | None = None  # if it holds the variables' names


TABLE = Layout("a matrix", matrix.is_table)
_MATRIX_FILE = Layout("an .npy, .npz or Matrix Market file", matrix.is_matrix_file, signed=True)
_COO = Layout("a COO file of dimod's", qubos.VARTYPE, signed=True)
_QS = Layout("a QOBLIB file", qubos.QS, signed=True)
_COUNTED = Layout("an edge list", edges.is_counted)
_UNCOUNTED = Layout("an edge list without counts", edges.is_uncounted)
_GRAPH = [
    Layout("a DIMACS graph", files.DIMACS, signed=True),
    Layout("an STP graph", files.STP, signed=True),
    _COUNTED,
    _UNCOUNTED,
    Layout("a METIS graph", files.metis),
]
_READ_FOR = {purpose: partial(graphs.read_for, purpose) for purpose in graphs.PURPOSES}

# fmt: off
_DECLARED = (
    Format("matrix", "Matrix: text, CSV, xlsx, JSON, .npy, Matrix Market", matrix.read_matrix,
           matrix.write_matrix, [_MATRIX_FILE, TABLE], "takes the rows as M in x'Mx"),
    Format("qubo", "QUBO list: i j q from 1, pairs count twice", qubos.read_qubo, qubos.write_qubo,
           [_COUNTED], "minimises x'Qx and counts each pair twice", on_request=(_QS,), claims=(".qs",)),
    Format("maxcut", "Graph, for its largest cut", _READ_FOR["maxcut"], graphs.write_maxcut, _GRAPH,
           "finds the largest cut", on_request=(_MATRIX_FILE,)),
    Format("kcluster", "Graph, for its densest k vertices", _READ_FOR["kcluster"], graphs.write_kcluster,
           _GRAPH, "with --cardinality K finds the densest K vertices", on_request=(_MATRIX_FILE,)),
    Format("independent", "Graph, for its largest independent set", _READ_FOR["independent"],
           graphs.write_independent, _GRAPH, "finds the largest independent set", on_request=(_MATRIX_FILE,),
           holds_rows=True),
    Format("clique", "Graph, for its largest clique", _READ_FOR["clique"], graphs.write_clique, _GRAPH,
           "finds the largest clique", on_request=(_MATRIX_FILE,), holds_rows=True),
    Format("mdplib", "MDPLIB diversity: n m, then i j d from 0", graphs.read_mdplib, graphs.write_mdplib,
           [_COUNTED], "finds the most diverse items"),
    Format("coo", "dimod COO: i j bias, pairs count once", qubos.read_coo, qubos.write_coo,
           [_COO, Layout("dimod's JSON", dimod_json.is_dimod_json, signed=True), _UNCOUNTED],
           "minimises over bits and counts each pair once", suffix=".coo", holds_spins=True),
    Format("ising", "Ising list: fields and couplings of spins", qubos.read_ising, qubos.write_ising,
           [_COUNTED, _UNCOUNTED], "minimises over spins",
           on_request=(_COO, _QS), holds_spins=True),
    Format("qbsolv", "qbsolv .qubo", qubos.read_qbsolv, qubos.write_qbsolv,
           [Layout("a qbsolv file", qubos.QBSOLV, signed=True)], suffix=".qubo", claims=(".qubo",)),
    Format("qs", "QOBLIB .qs", qubos.read_qubo, qubos.write_qs, [_QS], suffix=".qs"),
    Format("orlib", "OR-Library: several QUBOs to maximise", qubos.read_orlib, qubos.write_orlib,
           [Layout("an OR-Library file", qubos.orlib_problems)], "maximises a QUBO"),
    Format("lp", "LP", lp.read_lp, write_lp, [Layout("an LP file", lp.is_lp, signed=True)],
           suffix=".lp", claims=(".lp",), holds_rows=True, holds=frozenset({VALUES, LOGIC}),
           names_written=model_names),
    Format("mps", "MPS", mps.read_mps, write_mps, [Layout("an MPS file", mps.MPS, signed=True)],
           suffix=".mps", claims=(".mps",), holds_rows=True, holds=frozenset({VALUES, LOGIC}),
           names_written=model_names),
    Format("qaplib", "QAPLIB: n, then two matrices", qaplib.read_qaplib, qaplib.write_qaplib,
           [Layout("a QAP", qaplib.is_qap)], "takes n and two matrices", suffix=".dat",
           claims=(".dat", ".qap")),
    Format("biqcrunch", "BiqCrunch .bc", biqcrunch.read_biqcrunch, biqcrunch.write_biqcrunch,
           [Layout("a BiqCrunch file", biqcrunch.BIQCRUNCH, signed=True),
            Layout("a BiqCrunch file", biqcrunch.is_biqcrunch)], suffix=".bc", claims=(".bc",),
           holds_rows=True),
    Format("qplib", "QPLIB .qplib", qplib.read_qplib, qplib.write_qplib,
           [Layout("a QPLIB file", qplib.heading, signed=True)], suffix=".qplib", claims=(".qplib",),
           holds_rows=True, holds=frozenset({VALUES})),
)
# fmt: on
FORMATS = {format.name: format for format in _DECLARED}


def format_named(given: str, purpose: str = "") -> Format:
    if (name := str(given).strip().lower()) not in FORMATS:
        raise InputError(f"there is no format {str(given)[:40]!r}{purpose}; give one of {', '.join(FORMATS)}")
    return FORMATS[name]
