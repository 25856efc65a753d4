"""Nothing of a file is lost without a word: no stream, no factor, and no other format's marker."""

import bz2
import gzip
import io
import json
import lzma

import dimod
import igraph
import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.sparse

from solver import InputError, Problem

MATRIX = [[-1, 2], [2, -3]]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_compressed_file_is_read_to_its_last_byte(read, pack):
    first, second = pack(b"a b 1\nb c 2\n"), pack(b"c d 4\n")
    for padding in (b"", bytes(8)) if pack is lzma.compress else [b""]:  # only xz allows zeros between
        assert len(read(first + padding + second + padding, "maxcut").edges()) == 3
    for rest in (second[:-3], b"?" + second[1:], second[:12] + b"???" + second[15:], b"c d 4\n"):
        with pytest.raises(InputError, match="damaged or cut off"):
            read(first + rest, "maxcut")


TEXTS = [
    "Data by Max Example",
    "Spin-off portfolio",
    "largest is best",
    "choose 1",
    "offset = 4",
    "Results 2024",
]
TEXTS += ["maximize", "Prices in thousands", "2024 budget report", "n = 99"]
BODIES = [
    (None, "-1 2 0\n2 -3 5\n0 5 1\n"),
    (None, "-1;2,5\n2,5;-3\n"),
    (None, "4\n1 2\n0 5 1\n7 1 3 2\n"),
    (None, ",a,b,c\na,0,3,-2\nb,3,0,-4\nc,-2,-4,0\n"),
    (None, "a,b\n0,9\n2,1\n"),
    (None, "a 0 9\nb 2 1\n"),
    (None, "2\n0 1\n2 0\n0 3\n5 0\n"),
    ("qubo", "3 2\n1 2 5\n2 3 -1\n"),
    ("maxcut", "3 2\n1 2\n2 3\n"),
    ("maxcut", "1 2 5\n2 3 4\n3 4 1\n1 4 7\n"),
    ("maxcut", "source,target,weight\nann,bo,2\nbo,cy,5\n"),
]


@pytest.mark.parametrize(("format", "body"), BODIES, ids=range(len(BODIES)))
def test_a_title_a_footer_or_a_comment_is_quoted_and_changes_nothing(read, format, body):
    plain = read(body, format)
    for text in TEXTS:
        for content in (f"{text}\n{body}", f"{body}{text}\n", f"# {text}\n{body}", f"{body}% {text}\n"):
            found = read(content, format)
            assert (found.same_as(plain), found.labels) == (True, plain.labels), content
            assert text.split()[-1] in " ".join(found.notes), content


def test_bqpjsons_scale_and_offset_are_applied(read):
    found = read("c scale : 2\nc offset : 10\np qubo 0 2 2 1\n0 0 -1\n1 1 -3\n0 1 4\n")
    assert found.same_as(Problem(MATRIX, scale=2, constant=20))


@pytest.mark.parametrize(
    ("written", "name"),
    [
        *[("pajek", "Pajek"), ("lgl", "LGL"), ("leda", "LEDA"), ("dot", "DOT"), ("gml", "GML")],
        *[("graphml", "XML"), ("adjlist", "adjacency list"), ("multiline_adjlist", "adjacency list")],
    ],
)
@pytest.mark.parametrize("format", [None, "maxcut", "clique"])
def test_a_graph_format_that_we_do_not_read_is_refused_by_name(read, tmp_path, format, written, name):
    graph, file = nx.complete_graph(4), str(tmp_path / "written")
    if "adjlist" in written:
        getattr(nx, f"write_{written}")(graph, file)
    else:
        other = igraph.Graph.Full(4)
        other.vs["name"], other.es["weight"] = list("0123"), range(1, 7)
        other.write(file, written)
    with pytest.raises(InputError, match=name):
        read((tmp_path / "written").read_bytes(), format)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("p tw 3 2\n1 2\n2 3\n", "PACE"),
        ("1 a\n2 b\n#\n1 2\n", "TGF"),
        ("# type: sparse matrix\n1 1 -1\n1 5 -2\n5 5 -3\n", "Octave"),
        ("     [,1] [,2]\n[1,] 1 2\n[2,] 2 1\n", "write.csv"),
        ("* #variable= 1\nmin: -3 x1 ;\n", "OPB"),
        ("[[-1, 2], [2, -3],]", "a comma too many"),
    ],
)
def test_other_text_is_refused_with_what_it_is(read, text, name):
    with pytest.raises(InputError, match=name):
        read(text)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_scipys_sparse_files(read, layout):
    scipy.sparse.save_npz(file := io.BytesIO(), scipy.sparse.coo_array(np.array(MATRIX)).asformat(layout))
    assert read(file.getvalue()).same_as(Problem(MATRIX))


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_dimods_json(read, vartype):
    model = dimod.BQM({"a": 0.1, (1, 2): -3, 1: 2}, {("a", 1): 0.3}, 7, vartype)
    found = read(json.dumps(model.to_serializable()))
    assert dict(zip(found.labels, (found.value(found.cost([i])) for i in range(3)), strict=True)) == {
        label: pytest.approx(
            model.energy({v: 1 if v == label else min(model.vartype.value) for v in model.variables})
        )
        for label in model.variables
    }


def test_a_banner_with_one_percent_sign_and_an_ising_list_from_0(read):
    found = read("%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 -5\n3 2 4\n")
    assert found.same_as(Problem([[0, -10, 0], [0, 0, 8], [0, 0, 0]]))
    assert read("2 2\n0 0 1\n0 1 -2\n", "ising").same_as(Problem({(0, 1): -2}, linear={0: 1}, spins=True))


def test_a_workbooks_limit_is_on_its_sheets_together(read, monkeypatch):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet()):
        for row in MATRIX:
            sheet.append(row)
    book.save(file := io.BytesIO())
    assert read(file.getvalue(), problem=2).same_as(Problem(MATRIX))
    monkeypatch.setattr("solver.formats.text.grids.MAX_CELLS", 7)
    with pytest.raises(InputError, match="sheets together"):
        read(file.getvalue(), problem=1)


def test_a_row_that_is_wider_than_its_triangle_is_refused(read):
    """Found by fuzzing with atheris."""
    with pytest.raises(InputError):
        read(",Ayr,Bath,Cork,El=\nAyryr,Bath,Cork,El=\nA\nCork,,,,1\nEly,,,,\n", name="a.csv")
