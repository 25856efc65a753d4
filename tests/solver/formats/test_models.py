"""LP and MPS files: every number is exact, and every section arrives or is refused by name."""

from fractions import Fraction

import dimod
import numpy as np
import pytest

from solver import InputError, Problem
from solver.formats.writers import write

MPS = """NAME small
ROWS
 N cost
 E pick
COLUMNS
    MARKER 'MARKER' 'INTORG'
    1 cost 0.1 pick 1
    2 pick 1 cost -1D1
    MARKER 'MARKER' 'INTEND'
RHS
    RHS pick 1 cost 2.5
BOUNDS
 UP B 1 1
 UP B 2 1
{}
ENDATA
"""


def lp(objective="a", rest="", names="a b"):
    return f"\\ a comment, 3 a\nMinimize\n obj1: {objective}\nSubject To\n{rest}\nBinary\n {names}\nEnd\n"


@pytest.mark.parametrize(
    ("objective", "matrix", "constant"),
    [
        ("0.1 a + 0.2 a - b + 0.7", [["0.3", 0], [0, -1]], "0.7"),
        ("3 * a - [ 2 * a * b ] / 2", [[3, -1], [0, 0]], 0),
        ("1e25 a + b + [ 1e-13 a * b + 3 a ^ 2 ] / 2", [[10**25 + Fraction(3, 2), "5e-14"], [0, 1]], 0),
        ("12345678901234567891 a - [ a * b + 3b*a ]/2", [[12345678901234567891, -2], [0, 0]], 0),
        ("2 a\n\\* constant term = -48.5 *\\", [[2, 0], [0, 0]], "-48.5"),
        ("a + [ 0.60000000000000008 a * b ] / 2", [[1, "0.30000000000000004"], [0, 0]], 0),
    ],
)
def test_an_objective_is_read_exactly(read, objective, matrix, constant):
    assert read(lp(objective)).same_as(Problem(matrix, constant=constant))


@pytest.mark.parametrize(
    "section", ["QUADOBJ\n 1 2 3e-20\n 1 1 4", "QMATRIX\n 1 2 3e-20\n 2 1 3e-20\n 1 1 4"]
)
def test_mps_mirrors_a_triangle_and_negates_the_constant(read, section):
    matrix = [["2.1", "3e-20"], [0, -10]]
    assert read(MPS.format(section)).same_as(Problem(matrix, 1, constant=-2.5))
    assert read(MPS.format(section), maximize=True).sense == "max"


def test_glpks_mps_has_comments_after_a_dollar_and_a_constant_with_its_own_sign(read):
    text = "* Non-zeros:  2\n* Format:     Free MPS\n" + MPS.format("").replace("pick", "$pick")
    found = read(text.replace("-1D1", "-1D1 $ the last column"))
    assert found.same_as(Problem([[0.1, 0], [0, -10]], 1, constant=2.5))


def test_gurobis_names_and_constant(read):
    text = lp("2 x[0] + 7 Constant + [ 4 x[0] * x[1,b] ] / 2", "Bounds\n Constant = 1", "x[0] x[1,b]")
    found = read(text)
    assert (found.same_as(Problem([[2, 2], [0, 0]], constant=7)), found.labels) == (True, ("x[0]", "x[1,b]"))


@pytest.mark.parametrize("size", range(1, 6))
def test_a_model_of_dimods_and_our_own_files_come_back_whole(read, size):
    chance = np.random.default_rng(size)
    matrix = chance.normal(size=(size, size)) * 10.0 ** chance.integers(-15, 15, (size, size))
    problem = Problem(matrix, size // 2, constant=0.1, sense="max", labels=list("pqrsu"[:size]))
    for format in ("lp", "mps"):
        found = read(write(problem, format)[0])
        assert (found.same_as(problem), found.labels) == (True, problem.labels)
    model = dimod.CQM()
    eighths = dimod.BQM(chance.integers(-99, 99, (size, size)) / 8, "BINARY")
    model.set_objective(eighths.relabel_variables(dict(enumerate(problem.labels)), inplace=False))
    model.add_constraint([(label, 2) for label in problem.labels], "==", 2, label="pick")
    assert read(dimod.lp.dumps(model)).same_as(Problem(model))


@pytest.mark.parametrize(
    ("rest", "rows"),
    [
        ("budget: 2 a + 3 b <= 4", [({1: 2, 2: 3}, "<=", 4)]),
        ("pick: a + b = 1\nLazy Constraints\n late: a <= 0", [({1: 1, 2: 1}, "=", 1), ({1: 1}, "<=", 0)]),
        ("apart: [ a * b ] <= 0", [({1: 1, 2: 1}, "<=", 1)]),
        ("apart: [ - 3 a * b ] = 0", [({1: 1, 2: 1}, "<=", 1)]),
        ("huge: 1e20 a + b <= 1e20", [({1: 10**20, 2: 1}, "<=", 10**20)]),
        ("fine: 9007199254740993 a + 1e-13 b >= 1", [({1: 2**53 + 1, 2: "1e-13"}, ">=", 1)]),
        ("both: -1 <= 2 a - 3 b <= 1", [({1: 2, 2: -3}, "<=", 1), ({1: 2, 2: -3}, ">=", -1)]),
        ("c: 2 a - b - Rgc = 0\nBounds\n Rgc <= 1", [({1: 2, 2: -1}, "<=", 1), ({1: 2, 2: -1}, ">=", 0)]),
        ("c: a + 2 b + 3 k <= 5\nBounds\n k = 1", [({1: 1, 2: 2}, "<=", 2)]),
        ("Bounds\n a = 1", [({1: 1}, "=", 1)]),
        ("never: 0 a >= 1", [({}, ">=", 1)]),
        ("low: a + b >= 1\nhigh: 2 a + 2 b <= 3", [({1: 1, 2: 1}, "=", 1)]),
        ("pick: a + b = 1\nimplied: [ a * b ] = 0", [({1: 1, 2: 1}, "=", 1)]),
    ],
)
def test_an_lp_files_rows_arrive_exactly(read, rest, rows):
    assert read(lp(rest=rest)).same_as(Problem([[1, 0], [0, 0]], constraints=rows))


@pytest.mark.parametrize(
    ("old", "new", "sense"),
    [
        ("ROWS", "OBJSENSE MAXIMIZE\nROWS", "max"),
        ("ROWS", "OBJSENSE\n    MAX\nROWS", "max"),
        (" E pick", "LAZYCONS 2\n E pick", "min"),
        ("NAME", "*SENSE:Maximize\nNAME", "max"),
        ("ROWS", "OBJNAME cost\nROWS\n N other", "min"),
    ],
)
def test_an_mps_files_sense_and_objective_are_honoured(read, old, new, sense):
    wanted = Problem([[0.1, 0], [0, -10]], 1, constant=-2.5, sense=sense)
    assert read(MPS.format("").replace(old, new)).same_as(wanted)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lp(rest="then: a = 2 -> b = 0"), "line 5: an indicator constraint is switched on by 0 or 1"),
        (lp(rest="then: a = 1 <-> b = 0"), "the indicator constraint 'then'"),
        (lp(rest="pick: a + b + 1 = 2"), "line 5: a constant on the left-hand side"),
        (lp(rest="SOS\n s: S2 :: a : 1 b : 2"), "the SOS2 's'"),
        (lp(rest="c: a + n <= 3\nGenerals\n n"), "'n' is an integer with no upper bound"),
        (lp("a + c"), "'c' is continuous"),
        (lp("z", "c: z + [ a * b ] >= 0"), "'z' is continuous, and may stop at its bound 0"),
        (lp("a + 2 a * b"), "line 3"),
        (lp().removesuffix("End\n"), "end of file"),
        (lp() + "c: a <= 0", "nothing after End"),
        (MPS.format("SOS\n S2 near\n 1 1\n 2 2"), "the SOS2 'near'"),
        (MPS.format("QUADOBJ\n 1 2 1\n 2 1 1"), "call the section QMATRIX"),
        (MPS.format("") + "QUADOBJ\n 1 2 1\n", "after ENDATA"),
        (MPS.format("").replace("2 pick", "2 other"), "other"),
        (MPS.format("").replace("UP B 2 1", "LO B 2 5"), "'2' .line 14. is an integer with no upper"),
        (lp("a + [ 4 a * b ]"), "line 3: solvers differ on whether to halve"),
        (lp("6 101_site"), "'101_site' begins with a digit"),
        (lp("2nd", names="2nd"), "'2nd' begins with a digit"),
        (MPS.format("QSECTION cost\n 1 2 1\n 2 1 1"), "solvers differ"),
        (MPS.format("").replace("2 pick", "site 2 pick"), "line 8.*a name cannot hold blanks"),
    ],
    ids=range(20),
)
def test_anything_else_is_refused_by_name(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
