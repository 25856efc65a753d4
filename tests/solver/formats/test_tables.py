"""Tables and lists of edges with labels: any name is a name, and an empty cell keeps its place."""

import csv
import io
import random

import numpy as np
import openpyxl
import pytest

from solver import InputError, Problem
from tests.solver.formats.marks import slow_but

NAMES = [
    *(
        "#python",
        "# of rooms",
        "Pump #1",
        "Pump #2",
        "C#",
        "*star",
        "* starred",
        "% change",
        "50 % off",
        "!important",
    ),
    *(
        "//share",
        "a;b",
        "c|d",
        "Smith, J.",
        'the "Don"',
        "O'Neil",
        "Route 66",
        "Room 1 2",
        "x[0]",
        "x[0,1]",
        "{set}",
    ),
    *(
        "[old]",
        "São Paulo",
        "東京",
        "=A1",
        "-x",
        "3M",
        "1st",
        "e",
        "p",
        "c",
        "end",
        "min",
        "source",
        "A & B",
        "a/b",
    ),
    *("#1", "(none)", "@ann", "7 of 9", "N.Y.", "it's 5%"),
]
KEPT = {
    "full": lambda i, j: True,
    "no diagonal": lambda i, j: i != j,
    "lower": lambda i, j: i >= j,
    "upper": lambda i, j: i <= j,
    "strictly lower": lambda i, j: i > j,
    "strictly upper": lambda i, j: i < j,
}


def saved(rows, how):
    if how == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        for cell in (cell for row in book.active for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
        book.save(file := io.BytesIO())
        return file.getvalue()
    quoting = csv.QUOTE_NONNUMERIC if how == "quoted" else csv.QUOTE_MINIMAL
    delimiter = how if len(how) == 1 else ","
    csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=quoting).writerows(rows)
    lines = text.getvalue().splitlines()
    return "\n".join(line.rstrip(",") if how == "ragged" else line for line in lines) + "\n"


def drawn(chance, kept):
    size = chance.randint(2, 6)
    weights = np.array([[chance.randint(1, 99) for _ in range(size)] for _ in range(size)])
    weights = np.triu(weights) + np.triu(weights, 1).T
    cells = [[int(weights[i, j]) if KEPT[kept](i, j) else "" for j in range(size)] for i in range(size)]
    return cells, Problem([[cell or 0 for cell in row] for row in cells])


@pytest.mark.parametrize("how", slow_but([","], [",", ";", "\t", "quoted", "ragged", "xlsx"]))
@pytest.mark.parametrize("kept", KEPT)
def test_a_labelled_table_is_read_whatever_its_labels_and_empty_parts(read, kept, how):
    chance = random.Random(kept + how)
    for _ in range(6 if how == "xlsx" else 40):
        cells, problem = drawn(chance, kept)
        names = chance.sample(NAMES, len(cells))
        corner = chance.choice(["", "", "city"])
        rows = [[corner, *names], *([name, *row] for name, row in zip(names, cells, strict=True))]
        found = read(content := saved(rows, how), name="table.csv")
        assert (found.same_as(problem), found.labels) == (True, tuple(names)), content
        cut = read(content, "maxcut", name="table.csv")
        assert (cut.size, len(cut.edges())) == (len(names), len(names) * (len(names) - 1) // 2), content


@pytest.mark.parametrize("how", slow_but([";"], [",", ";", "\t", "xlsx"]))
@pytest.mark.parametrize("labels", ["none", "header", "column", "counting"])
@pytest.mark.parametrize("kept", KEPT)
def test_with_fewer_labels_a_table_is_read_rightly_or_asked_about(read, kept, labels, how):
    chance = random.Random(kept + labels + how)
    for _ in range(4 if how == "xlsx" else 25):
        cells, problem = drawn(chance, kept)
        if (how, labels, len(cells)) == ("xlsx", "none", 2) and kept.startswith("strictly"):
            continue  # such a sheet has only one cell
        names = (
            range(len(cells))
            if labels == "counting"
            else chance.sample(NAMES[2:5] + NAMES[11:30], len(cells))
        )
        rows = (
            [[name, *row] for name, row in zip(names, cells, strict=True)]
            if labels in ("column", "counting")
            else cells
        )
        rows = [[""] * (labels == "counting") + list(names)] * (labels in ("header", "counting")) + rows
        try:
            assert read(content := saved(rows, how), "matrix").same_as(problem), content
        except InputError:
            # A sheet does not say where its table ends, and numbers in the first row may be labels.
            assert how == "xlsx" or (labels, kept) == ("none", "no diagonal") or len(cells) == 2, content


@pytest.mark.parametrize("how", slow_but(["\t", "xlsx"], [",", ";", "\t", "quoted", "xlsx"]))
@pytest.mark.parametrize("header", [["source", "target", "weight"], ["source", "target"], None])
def test_a_list_of_edges_keeps_every_name(read, header, how):
    chance = random.Random(f"{header}{how}")
    for _ in range(6 if how == "xlsx" else 60):
        names = chance.sample([name for name in NAMES if name != "source"], chance.randint(3, 6))
        pairs = [
            (a, b)
            for at, a in enumerate(names)
            for b in names[:at]
            if b == names[at - 1] or chance.random() < 0.4
        ]
        edges = [[*chance.sample(pair, 2), chance.randint(1, 9)][: len(header or "123")] for pair in pairs]
        found = read(content := saved([header] * bool(header) + edges, how), "maxcut")
        wanted = {frozenset(edge[:2]): (edge[2:] or [1])[0] for edge in edges}
        assert {frozenset((found.names[i], found.names[j])): w for i, j, w in found.edges()} == wanted, (
            content
        )


TRIANGLE = Problem([[0, 0, 0], [9, 0, 0], [8, 2, 0]])


@pytest.mark.parametrize(
    "text",
    [
        "  A B C\nA\nB 9\nC 8 2\n",
        "  A B C\nA - 9 8\nB - - 2\nC - - -\n",
        "A B C\nA 9 8\nB 2\nC\n",
        "- - -\n9 - -\n8 2 -\n",
        '"A","B","C"\n"A",,9,8\n"B",,,2\n"C",,,\n',
        ",2019,2020,2024\n2019,,,\n2020,9,,\n2024,8,2,\n",
        "Distances\n\n,A,B,C\nA,,,\nB,9,,\nC,8,2,\n\nSource: a map\n",
        "A,B,C,city\n0,9,8,A\n0,0,2,B\n0,0,0,C\n",
        "id,city,country,A,B,C\n17,A,UK,0,9,8\n4,B,IE,0,0,2\n5,C,UK,0,0,0\n",
        ",A,B,C,note\nA,0,9,8,old\nB,0,0,2,\nC,0,0,0,new\n",
        ',"A\nnorth",B,C\n"A\nnorth",0,9,8\nB,0,0,2\nC,0,0,0\n',
        ",A,B,C,All\nA,0,9,8,17\nB,0,0,2,2\nC,0,0,0,0\nAll,0,9,10,19\n",
        ",A,B,C,Total\nA,,9,8,17\nB,0,,2,2\nC,0,0,,0\nTotal,0,9,10,19\n",
        ",A,B,C\nA.,0,9,8\nBee,0,0,2\nC,0,0,0\n",
        ",Ve\u0301,B,C\nV\xe9,,,\nB,9,,\nC,8,2,\n",
        ",A,B,C,Total km\nA,0,9,8,17\nB,0,0,2,2\nC,0,0,0,0\nTotal km,0,9,10,\n",
        ",Min,Ann,Max\nMin,0,9,8\nAnn,0,0,2\nMax,0,0,0\n",
        ",AIG,ALL,AON\nAIG,0,9,8\nALL,0,0,2\nAON,0,0,0\n",
        "Q =\n\n  1.0e+01 *\n\n 0 0.9000 0.8000\n 0 0 0.2000\n 0 0 0\n",
        "0,9,8 # the first row, of three\n0,0,2\n# a comment, with, commas\n0,0,0\n",
    ],
)
def test_one_triangle_in_many_layouts(read, text):
    assert read(text).same_as(TRIANGLE)


def test_labels_match_in_any_case_and_na_is_a_name(read):
    found = read("region,eu,na,apac\nAPAC,0,0,0\nEU,0,9,8\nNA,0,0,2\n")
    assert (found.same_as(Problem([[0, 0, 0], [8, 0, 9], [2, 0, 0]])), found.labels) == (
        True,
        ("APAC", "EU", "NA"),
    )


def test_a_row_of_totals_below_edges_is_a_footer(read):
    found = read("source,target,weight\nann,bo,2\nbo,cy,5\nTotal,,7\n", "maxcut")
    assert (found.labels, found.notes) == (
        ("ann", "bo", "cy"),
        ("Line 4 ('Total,,7') was skipped as a footer.",),
    )


@pytest.mark.parametrize("first", ["NaN", "#DIV/0!", "about 3"])
def test_a_spoiled_first_entry_is_no_corner_above_labels(read, first):
    with pytest.raises(InputError, match=r"line 1: .* is not a"):
        read(f"{first},12,7\n12,4,5\n7,5,1\n")


def test_a_person_called_max_is_kept_though_his_row_adds_up_the_others(read):
    text = ",Ann,Bo,Cy,Max\nAnn,0,1,2,3\nBo,1,0,4,5\nCy,2,4,0,6\nMax,3,5,6,0\n"
    assert list(read(text).labels) == ["Ann", "Bo", "Cy", "Max"]


@pytest.mark.parametrize(
    ("text", "format", "cause"),
    [
        ("A\nB 9\nC 8 2\nD 7 3 1\n", "matrix", "line 1.*may lack its diagonal"),
        (",9,8,7\n,,2,3\n,,,1\n", None, "may lack its diagonal"),
        ("A,B,C,D\n9\n8,2\n7,3,1\n", None, "may lack its diagonal"),
        ("9\n8 2\n7 3 1\n", "maxcut", "triangle whose diagonal is not 0"),
        (",9,8\n9,,2\n8,2,\n", None, "may be labels, or the first row"),
        (",a,b,price\na,0,1,5\nb,1,0,6\n", None, "the column 'price' holds numbers"),
        (",a,b\na,0,1\nb,1,0\nTotal,1,1\n", None, "line 4"),
        (",a,b,Total\na,0,1,5\nb,1,0,6\nTotal,5,6,0\n", None, "'Total' may be a row of totals"),
        (",a,b,Median\na,0,4,2\nb,4,0,2\nMedian,2,2,2\n", None, "'Median' may be a row of totals or stat"),
        (",a,b,c\na,0,1,5\nb,1,0,3\nb,1,0,4\nc,5,3,0\n", None, "line 4: the row 'b' is on line 3 too"),
        (",a,b,Yhteensä\na,1,2,3\nb,2,5,7\nYhteensä,3,7,10\n", None, "adds up the other rows"),
        ("day,A,B\nMon,1,2\nTue,3,4\n", None, "dates or samples.*--format matrix"),
        ("source,target,year\n1,2,1999\n2,3,2004\n", "maxcut", "'year' is no weight"),
        ("person,friend,since\nann,bo,1999\nbo,cy,2004\n", "maxcut", "'since' is no weight"),
        ("source,target,km,hours\n1,2,5,6\n2,3,4,7\n", "maxcut", "any of 'km', 'hours'"),
        ("id,a,b\n1,7,8\n2,8,9\n3,7,9\n4,9,5\n", "maxcut", "which columns are the ends"),
        ("km,to city,from city\n5,a,b\n6,b,c\n", "maxcut", "which columns are the ends"),
        ("4.800;12\n12;1.200\n", None, "may be decimal or group thousands"),
        ("source,target,weight\na,b,1,5\n", "maxcut", "line 2.*more columns"),
        ("a,b,1\nb,c,2\nc,a,4\nTotal,all,7\n", "maxcut", "line 4.*totals"),
        ("a,b,1\nb,c,2\n#c,a,4\nc,d,1\n", "maxcut", "line 3.*with a comment"),
        ("source,target\na,b # old\nb,c\n", "maxcut", "line 2.*with a comment"),
        (",a,b,linear\na,0,5,7\nb,5,0,1\noffset,1,0,0\n", None, "'offset,1,0,0' has no column"),
        ("from,to,Year Built\na,b,17\nb,c,18\n", "maxcut", "'Year Built' is no weight"),
        ("from,to,relationId\na,b,17\nb,c,18\n", "maxcut", "'relationId' is no weight"),
        ("1: 2 3\n2: 1 3\n3: 1 2\n", "maxcut", "an adjacency list"),
        ("0 1 2\n1 2 3\n2 3\n3\n", "maxcut", "an adjacency list"),
        ("1,2,\n2,,3\n3,4,\n5,1,\n", "maxcut", "line 2.*more columns"),
    ],
)
def test_what_may_be_meant_in_two_ways_is_asked_about(read, text, format, cause):
    with pytest.raises(InputError, match=cause):
        read(text, format)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Source,Target,Id\na,b,7\nb,c,8\n", "left out: 'Id'"),
        ("Source,Target,Type,Id\na,b,Undirected,7\nb,c,Undirected,8\n", "left out: 'Type', 'Id'"),
        (",one,other\n0,a,b\n1,b,c\n", "left out: column 1"),
        ("a b {'km': 7}\nb c {'km': 8}\n", "left out: 'km'"),
        ("source,target\nOslo,Bern\nBern,oslo\n", "'Oslo' and 'oslo' (line 3)"),
    ],
)
def test_what_a_list_of_edges_leaves_out_is_said(read, text, note):
    found = read(text, "maxcut")
    assert ([weight for *_, weight in found.edges()], note in " ".join(found.notes)) == ([1, 1], True)


def test_the_format_matrix_answers_the_doubts_about_a_square(read):
    for text, name in [
        ("day,A,B\nMon,1,2\nTue,3,4\n", "a.csv"),
        ("*Vertices 2\n*Matrix\n1 2\n3 4\n", "a.txt"),
    ] + [("1 2\n3 4\n", f"a.{suffix}") for suffix in ("net", "gr", "adjlist", "mtx", "qubo", "lp", "sol")]:
        with pytest.raises(InputError, match="--format matrix"):
            read(text, name=name)
        assert read(text, "matrix", name=name).same_as(Problem([[1, 2], [3, 4]]))


@pytest.mark.parametrize("how", [",", ";", "\t"])
@pytest.mark.parametrize("spaces", [True, False])
def test_a_table_with_long_lines_keeps_its_labels_too(read, how, spaces):
    names = [name for name in NAMES if spaces or " " not in name] + [f"#v{i}" for i in range(80)]
    matrix = np.triu(np.random.default_rng(0).integers(1, 10**6, (len(names),) * 2), 1)
    rows = [[name, *(cell or "" for cell in row)] for name, row in zip(names, matrix.tolist(), strict=True)]
    found = read(saved([["", *names], *rows], how))
    assert (found.same_as(Problem(matrix)), found.labels) == (True, tuple(names))
