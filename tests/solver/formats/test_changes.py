"""Change one thing that matters in a file. The problem must change, or a note or a refusal name the line."""

import io
import random
import re

import pytest

import solver
from solver import InputError
from solver.formats.declarations import FORMATS
from tests.solver.formats.marks import slow_but

# Each is the format to give, and the lines. ? is a random digit, and ~ begins a line that says nothing new.
FILES = {
    "matrix": (None, "-? ? 1.?|? -? ?|2.? ? -?"),
    "matrix, labelled": (None, ",Ayr,Bath,Cork|Ayr,-?,?,?|Bath,?,-?,?.5|Cork,?,?,1?"),
    "matrix, a triangle": (None, ";Ayr;Bath;Cork;Ely|Ayr;;;;|Bath;?,5;;;|Cork;?;-?;;|Ely;?;?;?;"),
    "matrix, scaled": (None, "~Q =|1.0e+03 *|-?.0 0.? 0.?|0.? -?.0 0.?|0.? 0.? -?.0"),
    "matrix, JSON": (None, "[[-?, ?, ?],|[?, -?, ?],|[?, ?, -?]]"),
    "matrix, Matrix Market": (None, "%%MatrixMarket matrix coordinate real general|4 4 3|2 1 -?|3 2 ?|4 4 ?"),
    "qubo": ("qubo", "4 4|1 1 -?|1 2 ?|2 4 -?.5|3 3 ?"),
    "qs": (None, "# ObjectiveOffset ?|4 4|1 1 -?|1 2 ?|2 4 -?.5|3 3 ?"),
    "orlib": ("orlib", "1|4 4|1 1 -?|1 2 ?|2 4 -?|3 3 ?"),
    "qbsolv": (None, "c scale : 1?|c offset : ?|~p qubo 0 3 2 2|0 0 -?|2 2 ?|0 1 ?|1 2 -?"),
    "coo": (None, "# vartype=SPIN|0 0 -?|0 1 ?|1 2 -?|2 3 ?"),
    "ising": ("ising", "5 4|1 1 -?|1 2 ?|2 4 -?|3 4 ?"),
    "maxcut": ("maxcut", "6 4|1 2 ?|2 3 -?|3 4 ?|1 5 ?"),
    "maxcut, named": ("maxcut", '~source,target,weight|ann,bo,?|"#python",ann,?|bo,Pump #1,-?|ann,cy,?'),
    "maxcut, networkx": ("maxcut", "a b {'weight': ?}|b c {'weight': -?}|c d {'weight': ?.5}"),
    "maxcut, METIS": ("maxcut", "4 3 1|2 5 3 7|1 5|1 7 4 8|3 8"),
    "maxcut, STP": ("maxcut", "~33D32945|SECTION Graph|Nodes 4|Edges 3|E 1 2 ?|E 2 3 ?|E 3 4 -?|~END|~EOF"),
    "kcluster": ("kcluster", "6 4|1 2 ?|2 3 -?|3 4 ?|1 5 ?"),
    "mdplib": ("mdplib", "4 2|0 1 ?|0 2 ?|0 3 ?.5|1 2 ?|1 3 ?|2 3 ?"),
    "independent": ("independent", "p edge 5 4|e 1 2|e 2 3|e 3 4|e 1 5"),
    "clique": ("clique", "p edge 5 4|e 1 2|e 2 3|e 3 4|e 1 5"),
    "qaplib": ("qaplib", "3|1? 2? 3?|4? 5? 6?|7? 8? 9?|? 2? 1?|3? 5? 4?|6? 8? 7?"),
    "lp": (
        None,
        "Maximize|obj: ? a - ? b + ?.5 c|+ [ ? a * b - ? b * c ] / 2|- ?|Subject To|one: ? a + 11 b - c <= 9"
        "|two: a + 13 b + ? c >= 5|~Bounds|c = 1|Binary|a b c|End",
    ),
    "mps": (
        None,
        "~NAME test|OBJSENSE MAXIMIZE|ROWS| N obj| E one| G two|COLUMNS| a obj ? one ?| a two 1"
        "| b obj -? one 11| b two 13| c obj ?.5 one -1|RHS| rhs obj ?| rhs one 9 two 5|RANGES| rng one ?"
        "|BOUNDS| BV bnd a| BV bnd b| BV bnd c|QUADOBJ| a b ?| b c -?|ENDATA",
    ),
    "qplib": (
        None,
        "~test|QBL|maximize|3|1|2|2 1 ?|3 2 -?|?|1|3 1?|?|3|1 1 ?|1 2 11|1 3 -1|~1e30|1|0|9|~0"
        "|~0|~0|~0|~0|~0|~0|~0|~0",
    ),
    "biqcrunch": (
        None,
        "1|2|2|~4, -1|? 1|0 1 1 2 ?|0 1 2 3 -?|0 1 1 4 ?.5|1 1 1 4 5.5|1 1 2 4 0.5|~1 2 1 1 1"
        "|2 1 1 4 0.5|2 1 3 4 0.5",
    ),
}
STATEMENTS = ["maximize", "minimize", "offset 17", "scale = 1000", "cardinality: 1", "sum x <= 1"]
COMMENTS = {"lp": "\\", "mps": "*", "qbsolv": "c", "independent": "c", "clique": "c"}


def changes(lines, comment, chance):
    """Each changed file, and the number of the line that was changed or added; None if one was deleted."""
    plain = [line.lstrip("~") for line in lines]

    def with_line(at, *new):
        return [*plain[:at], *new, *plain[at + 1 :]]

    for at, line in enumerate(lines):
        if line.startswith("~"):
            continue
        yield with_line(at), None
        for digit in re.finditer(r"\d", line):
            other = chance.choice(sorted(set("123456789") - {digit[0]}))
            yield with_line(at, line[: digit.start()] + other + line[digit.end() :]), at + 1
        for sign in re.finditer(r"[-+<>]|(?<![-+\d.,#])(?<![-+] )(?=[1-9])|(?i:max)", line):
            other = {"-": "+", "+": "-", "<": ">", ">": "<", "": "-"}.get(sign[0], "min")
            yield with_line(at, line[: sign.start()] + other + line[sign.end() :]), at + 1
        if re.search(r"\d", line):
            yield (
                with_line(at, line, re.sub(r"\d(?=\D*$)", lambda last: str(int(last[0]) % 9 + 1), line)),
                at + 2,
            )
    for at in range(len(lines) + 1):
        for mark in ("", comment + " "):
            yield [*plain[:at], mark + chance.choice(STATEMENTS), *plain[at:]], at + 1


def loaded(lines, name):
    file, format = io.BytesIO("\n".join([*lines, ""]).encode()), FILES[name][0]
    file.name = "file" + (".metis" if "METIS" in name else FORMATS[name.partition(",")[0]].suffix)
    return solver.load(file, format=format, cardinality=2 if format == "kcluster" else None)


def names(message, line):
    """Where a line too many spoils a count, nobody can tell which it is, so a range of lines will do."""
    ranges = re.findall(r"from line (\d+) to line (\d+)", message)
    return re.search(rf"(?i)\blines? {line}\b|has a loop|must be positive|give its format", message) or any(
        int(a) <= line <= int(b) for a, b in ranges
    )


def test_every_format_has_a_file():
    assert {name.partition(",")[0] for name in FILES} == FORMATS.keys()


@pytest.mark.parametrize("name", slow_but(["matrix, labelled", "maxcut", "qaplib", "lp"], FILES))
def test_no_change_goes_unnoticed(name):
    pattern, unnoticed = FILES[name][1], []
    for seed in range(3):
        chance = random.Random(f"{name}{seed}")
        lines = "".join(chance.choice("23456789") if letter == "?" else letter for letter in pattern).split(
            "|"
        )
        before = loaded([line.lstrip("~") for line in lines], name)
        for changed, number in changes(lines, COMMENTS.get(name, "#"), chance):
            if number and f"{before.sense}imize" == changed[number - 1].split()[-1]:
                continue
            try:
                after = loaded(changed, name)
            except InputError as error:
                said = str(error)
            else:
                said = " ".join(set(after.notes) - set(before.notes))
                if not after.same_as(before) or after.names != before.names:
                    continue
            is_counts = (
                bool(number) and changed[number - 1].startswith("Nodes") and number == 3
            )  # Nodes and Edges count as one line
            if not (names(said, number + is_counts) if number else said):
                unnoticed.append((number and changed[number - 1], number, said[:130]))
    assert not unnoticed
