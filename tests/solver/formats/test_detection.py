"""What is read without being told, what is asked about, and what is no problem at all."""

import io
import json
import random
from pathlib import Path

import pytest

import solver
from solver import InputError, Problem

ROOT = Path(__file__).parents[3]
FOREIGN = [
    "Meeting notes\nWe agreed to run it again on day 3\n",
    "Results\n42\n",
    "Optimize a model with 3 rows\nExplored 1 nodes\nBest objective 5\n",
    "Epoch 1 0.53\nEpoch 2 0.41\n",
    "Best objective 5 6\nBest bound 7 8\n",
    "x = 1\n",
    "width: 3 4\nheight: 5 6\n",
    "c a formula\np cnf 3 3\n1 -3 0\n2 3 0\n-1 2 0\n",
    "NAME: a\nTYPE: TSP\nNODE_COORD_SECTION\n1 2 3\n2 4 5\n3 1 1\nEOF\n",
    "<table>\n1 2\n3 4\n</table>\n",
    "graph [\n  node [\n    id 0\n  ]\n]\n",
    '{"rows": 2, "columns": 2}',
    "# Objective value = -7\nx1 0\n",
    "0111\n",
    "4\n2\n0.5 1.0\n3.0 2.5\n1.5 4.0\n6.0 0.5\n",
    "1 2\nthe second row is still to come\n3 4\n",
    "1,2\n3,4\nnone,none\n",
    "5\nThis was made up\n",
]


@pytest.mark.parametrize("text", FOREIGN, ids=range(len(FOREIGN)))
def test_a_foreign_file_is_refused_and_not_blamed_on_a_qap(read, text):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert "cut off" not in str(refusal.value)


@pytest.mark.slow
def test_no_stretch_of_prose_or_source_code_is_a_problem():
    chance = random.Random(0)
    patterns = ("docs/*.md", "solver/*/*.py", "static/js/*.js", "templates/*.html", "*.toml")
    files = [file.read_text().splitlines() for pattern in patterns for file in sorted(ROOT.glob(pattern))]
    for _ in range(700):
        lines = chance.choice([lines for lines in files if len(lines) > 20])
        start = chance.randrange(len(lines) - 5)
        words = [line for line in lines[start : start + chance.randint(3, 20)] if any(map(str.isalpha, line))]
        ending = chance.choice(["", "and so we got 7", "total 12 13", "Result\n5"])
        if "```" not in (text := "\n".join(["A note", *words, ending])) and "Subject To" not in text:
            with pytest.raises(InputError):
                pytest.fail(f"{solver.load(io.StringIO(text)).reading}\n{text}")


def test_no_log_is_a_problem():
    chance = random.Random(1)
    lines = [
        "Iteration {} objective {}",
        "Explored {} nodes in {} seconds",
        "Best bound {}",
        "gap: {}",
        "step {} {} {}",
        "H {} {}",
        "Presolve removed some rows",
        "2024-05-01 12:00:0{} INFO done {}",
    ]
    for _ in range(600):
        log = [
            chance.choice(lines).format(*chance.choices(range(9), k=3)) for _ in range(chance.randint(1, 5))
        ]
        with pytest.raises(InputError):
            pytest.fail(f"{solver.load(io.StringIO(chr(10).join([*log, 'Best objective 3']))).reading} {log}")


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("source,target,weight\n1,2,5\n2,3,4\n1,3,2\n", "maxcut kcluster matrix"),
        ("p edge 3 3\ne 1 2 5\ne 2 3 4\ne 1 3 2\n", "maxcut kcluster"),
        ("3 3\n1 2 5\n2 3 4\n1 3 2\n", "qubo maxcut ising matrix"),
        ("0 0 -1.000000\n0 1 4.000000\n1 1 -2.000000\n", "coo ising matrix"),
        ("0 1\n0 2\n1 2\n", "maxcut matrix"),
        ("u,v,w\n1,2,5\n2,3,4\n1,3,2\n", "maxcut matrix"),
        ("node1,node2\n1,2\n2,3\n", "maxcut matrix"),
        ("1,2,0.5\n2,3,1.5\n1,3,2.5\nSource: survey\n", "maxcut matrix"),
        ("ann bo 2\nbo cy 3\n", "maxcut"),
        ("0 1 {'weight': 2}\n", "maxcut"),
        ("2\n1 2\n3 4\n", "matrix qaplib"),
        ("1\n2 1\n1 2 3\n", "matrix orlib"),
    ],
)
def test_a_file_with_several_meanings_is_asked_about_with_the_flags(read, text, flags):
    with pytest.raises(InputError, match="give its format") as question:
        read(text)
    assert [flag for flag in flags.split() if f"--format {flag}" not in str(question.value)] == []


def test_a_format_that_the_file_contradicts_is_refused(read):
    with pytest.raises(InputError, match="its format is qbsolv, not matrix"):
        read("p qubo 0 2 2 1\n0 0 -1\n1 1 -2\n0 1 4\n", "matrix")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("item,a,b\na,about -3,1\nb,1,2\n", "line 2: 'about -3' is not a number"),
        ("item,a,b\na,1,two\nb,1,2\n", "line 2: 'two' is not a number"),
        ("x,1,2\n3,4,5\n6,7,8\n9,1,2\n1,1,1\n", "'x' is not a number"),
        (",a,b\nb,1,2\nc,1,2\n", "the row 'c' has no column"),
        ("[[1, 2], [3, null]]", "'null' is not a finite number"),
        ("[[1, 2], [3]]", "where most rows have"),
        (json.dumps({"qubo": {"row": [0]}, "offset": 1}), "JSON of an unknown layout"),
    ],
)
def test_a_spoiled_table_is_refused_with_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (",a,b\na,0,9\nb,2,1\n", ("a", "b")),
        (",b,a\na,9,0\nb,1,2\n", ("a", "b")),
        ("first,second\n0,9\n2,1\n", ("first", "second")),
        (',007,"New York"\n007,0,9\n"New York",2,1\n', ("007", "New York")),
        (',"a, #1",=b\n"a, #1",0,9\n=b,2,1\n', ("a, #1", "=b")),
        (",a;b,c|d\na;b,0,9\nc|d,2,1\n", ("a;b", "c|d")),
        ("```csv\n0,9\n2,1\n```\n", None),
        (",x[0],C#\nx[0],0,9\nC#,2,1\n", ("x[0]", "C#")),
        (",0,1\n0,0,9\n1,2,1\n", (0, 1)),
        ("My problem\n0 9\n2 1\n", None),
    ],
)
def test_a_tables_labels_are_kept(read, text, labels):
    found = read(text)
    assert (found.same_as(Problem([[0, 9], [2, 1]])), found.labels) == (True, labels)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("var1,var2,var3", [[1, 2, 5], [2, 3, 4], [1, 3, 2]]),
        ("i,j,k", [[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
        ("u,v,w,x", [[0, 1, 2, 7], [1, 0, 3, 8], [2, 3, 0, 9], [7, 8, 9, 0]]),
        (",u,v,w", [["u", 1, 2, 5], ["v", 2, 3, 4], ["w", 1, 3, 2]]),
        ("", [[1, 0, 0.5], [0, 2, 1.5], [0, 0, 2.5]]),
    ],
)
def test_a_square_that_only_resembles_edges_is_a_matrix(read, header, rows):
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    assert read(text).same_as(Problem([row[-len(rows) :] for row in rows]))


@pytest.mark.parametrize("format", [None, "matrix"])
@pytest.mark.parametrize("table", ["0 9\n2 1", "a,b\n0,9\n2,1", ",a,b\na,0,9\nb,2,1"])
def test_a_footer_is_skipped_with_a_note(read, table, format):
    found = read(f"{table}\n\nSource: survey\n", format)
    assert found.same_as(Problem([[0, 9], [2, 1]]))
    assert any("'Source: survey') was skipped as a footer" in note for note in found.notes)
