"""Constraints through files and keywords: written and read again, from graphs, and against solutions."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import solver
from solver import InputError, Problem
from solver.evaluation import evaluate
from solver.formats.declarations import FORMATS
from solver.formats.solution_reader import start_of
from solver.formats.solutions import solution_text
from solver.formats.writers import write
from tests import constrained

MODELS = ("lp", "mps", "qplib", "biqcrunch")
KNAPSACK = "Maximize\n a + 2 b + 3 c\nSubject To\n budget: 2 a + 3 b + 4 c <= 6\n apart: a + b <= 1\n"
KNAPSACK += "Binary\n a b c\nEnd"
MAKERS = """knapsacks coverings conflicts assignment mixed_signs cardinality_and_more dependent
contradictory nearly_tight huge_equality big_m long_decimals"""
QAP = "3\n\n0 1 2\n1 0 4\n2 4 0\n\n0 5 7\n5 0 9\n7 9 0\n"


@pytest.mark.parametrize("format", MODELS)
@pytest.mark.parametrize("maker", MAKERS.split())
def test_every_row_is_written_and_read_again(read, maker, format):
    for seed in range(3):
        matrix, rows = getattr(constrained, maker)(np.random.default_rng(seed))
        problem = Problem(matrix, constraints=rows)
        assert read(write(problem, format)[0]).same_as(problem)


def test_names_of_rows_are_kept_or_made_valid(read):
    for format in MODELS[:3]:
        assert read(write(read(KNAPSACK), format)[0]).constraints.names == ("budget", "apart")
    text, notes = write(read(KNAPSACK.replace("budget: ", "end[1]: 3 <= ").replace("apart", "end")), "mps")
    assert (read(text).constraints.names, "renamed" in notes[0]) == (("end_1_", "end_1__2", "c_end"), True)


@pytest.mark.parametrize("format", sorted(FORMATS.keys() - set(MODELS)))
def test_no_format_drops_a_row(read, format):
    with pytest.raises(InputError, match="hold"):
        write(read(KNAPSACK), format)


@pytest.mark.parametrize("seed", range(4))
def test_independent_sets_and_cliques_agree_with_networkx(read, seed):
    graph = nx.gnp_random_graph(9, 0.5, seed)
    pairs = "".join(f"e {u + 1} {v + 1}\n" for u, v in [*graph.edges, *list(graph.edges)[:2]])
    files = [
        f"p edge 9 {len(graph.edges) + 2}\n{pairs}",
        f"9 {len(graph.edges)}\n" + "".join(f"{u + 1} {v + 1} {u - 9}\n" for u, v in graph.edges),
        "\n".join(
            ",".join(map(str, row)) for row in nx.to_numpy_array(graph, dtype=int) + np.eye(9, dtype=int)
        ),
    ]
    for format, cliques_of in (("clique", graph), ("independent", nx.complement(graph))):
        problem = solver.load(graph, format=format)
        assert solver.solve(problem, workers=1).best_value == nx.max_weight_clique(cliques_of, None)[1]
        written = [(write(problem, to)[0], to) for to in ("clique", "independent")]
        assert all(read(*file).same_as(problem) for file in [*((text, format) for text in files), *written])


@pytest.mark.parametrize(
    ("text", "cause"),
    [("3 2\n1 2 1\n2 3 0\n", "line 3.*weight 0"), ("p edge 3 2\ne 1 2\ne 3 3\n", "vertex 3 has a loop")],
)
def test_a_graph_whose_edges_are_in_doubt_is_asked_about(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "independent")


def test_limits_and_fixed_variables_go_to_load_or_to_solve(read):
    text = "-1 0 0\n0 -2 0\n0 0 -4\n"
    assert solver.solve(read(text, at_most=2, zeros=[3]), workers=1).solution == [1, 2]
    assert solver.solve(read(text, at_most=2), ones="1", workers=1).solution == [1, 3]
    assert solver.solve(solver.load("grey:3x3:4", at_least=5), workers=1).status == "infeasible"


def test_evaluate_names_the_broken_rows(read, tmp_path):
    (solution := tmp_path / "x.sol").write_text("a 1\nb 1\nc 1\n")
    with pytest.raises(InputError, match=r"breaks constraint 'budget' \(2 a .* ≤ 6\); constraint 'apart'"):
        evaluate(read(KNAPSACK), solution)
    solution.write_text("a 1\nc 1\nONE_VAR_CONSTANT 1\n")
    assert evaluate(read(KNAPSACK), solution).value == 4


def test_a_qap_without_clones_takes_and_gives_permutations(read, tmp_path):
    problem = read(QAP, name="three.dat")
    result = solver.solve(problem, workers=1)
    text = solution_text(problem, [one - 1 for one in result.solution])
    assert (problem.size, text, start_of(problem, text)) == (9, "3 86\n3 2 1\n", result.solution)
    for content in (text, "0 0 1 0 1 0 1 0 0", "x1_3 1\nx2_2 1\nx3_1 1\n"):
        (solution := tmp_path / "three.sln").write_text(content)
        assert evaluate(tmp_path / "three.dat", solution).value == 86
        with pytest.raises(InputError, match="breaks constraint 'ones'"):
            evaluate(tmp_path / "three.dat", solution, ones=[1])


@pytest.mark.parametrize("format", MODELS)
def test_a_row_is_written_as_it_was_stated_and_read_with_its_rounding(read, format):
    sevenths = " + ".join(f"0.142857143 {name}" for name in "abcdefg")
    rows = f"all: {sevenths} = 1\n range: 0.25 <= 0.5 a - 1.25 b + c <= 1.75"
    stated = read(f"Maximize\n a\nSubject To\n {rows}\nBinary\n a b c d e f g\nEnd")
    again = read(text := write(stated, format)[0])
    assert (again.same_as(stated), again.model.broken(range(7)), "1.75" in text) == (True, [], True)


@pytest.mark.parametrize("format", MODELS)
def test_an_exact_row_stays_exact_though_its_decimals_look_rounded(read, format):
    rows = [
        ({1: Fraction(1, 3), 2: 1}, "<=", 1),
        ({1: Fraction(1000001, 10**7), 2: 1}, "<=", Fraction(11, 10)),
    ]
    problem = Problem(np.eye(2), constraints=rows)
    assert read(write(problem, format)[0]).same_as(problem)
