"""The worksheet's key, and each reply to a wrong answer, held against enumeration and networkx."""

import re
from itertools import combinations
from types import SimpleNamespace

import pytest

from solver import Problem
from tai256c_site.explorer.moves import as_move
from tai256c_site.lessons import answers
from tai256c_site.lessons.catalogue import LESSONS
from tai256c_site.lessons.patterns import problem_on, repulsion, symmetries
from tests.brute_force import optimum
from tests.tai256c_site.lessons.test_answers import (
    PETERSEN,
    TORUS,
    Page,
    cheapest,
    cost,
    images,
    keeping,
    numbers_in,
)


def orbit(q):
    return {symmetry[q.marked[0]] for symmetry in keeping(q.board, q.picture)}


def moved(q, words):
    """Where the move in these words takes the marked cell. It must keep the picture."""
    for row in symmetries(q.board):
        if as_move(q.board, row, [cell - 1 for cell in q.ones]).words == words:
            assert dict(enumerate((row + 1).tolist(), 1)) in keeping(q.board, q.picture)
            return row[q.marked[0] - 1] + 1


def apart(q):
    """The steps across and down between the two marked cells, on the page and on the torus."""
    (r, c), (s, d) = (divmod(cell - 1, q.board.columns) for cell in q.marked)
    flat = abs(c - d), abs(r - s)
    return flat, tuple(min(n, side - n) for n, side in zip(flat, q.board.grid[::-1], strict=True))


def best(q, size):
    return optimum(Problem(repulsion(q.board), int(size)))


def gain(q, shape):
    return round(Page("cuts", q.board, cuts=shape).scene["bound"] - q.scene["bound"])


def gains(q):
    return [gain(q, shape) for shape in ("1x3", "2x2", "2x3", "3x3")]


def refusals(q):
    changes = [f["changes"] for f in q.scene["forgeries"] if f["story"] == q.given]
    if not changes:
        return q.given > optimum(problem_on(q.board)) / q.scene["unit"]
    return not answers.verdict(q.board, tuple(changes[0]))["valid"]


# The start of each reply, with # for a number, and what makes it true. `q.asked` has the prompt's numbers.
REPLIES = {
    "That is what one pays": lambda q: abs(2 * q.given - cost(q.board, q.marked)) <= 2,
    "You measured across the page": lambda q: apart(q)[0] != apart(q)[1],
    "The shortest way between them is # across and # up": lambda q, *steps: apart(q)[1] == steps,
    "Cell # is dark already": lambda q, cell: cell in q.ones,
    "Cell # adds #, of which # is for cell # alone. Another cell adds only #": (
        lambda q, cell, added, part, other, least: (
            (added, part, least)
            == (
                cost(q.board, [*q.ones, cell]) - cost(q.board, q.ones),
                cost(q.board, [cell, other]),
                min(cost(q.board, [*q.ones, free]) for free in q.free) - cost(q.board, q.ones),
            )
        )
    ),
    "That counts assignments": lambda q: q.given == f"{q.board.size}!",
    "That counts every binary x": lambda q: q.given.startswith("2 to"),
    "That one costs # and the first #": lambda q, other, first: (
        cost(q.board, q.option["ones"]) == other != first == cost(q.board, q.ones)
    ),
    "Every symmetry that takes cell # to cell # disturbs": lambda q, _, cell: cell in q.given - orbit(q),
    "(One|#) (?:is|are) missing. Where does cell # go under (.*)[?]": lambda q, count, _, words: (
        len(missing := orbit(q) - q.given - {*q.marked}) == (1 if count == "One" else count)
        and moved(q, words) in missing
    ),
    "Nearly. Leaving everything": lambda q: q.given + 1 == len(keeping(q.board, q.picture)),
    "There are more": lambda q: q.given < q.right,
    "There are fewer": lambda q: q.given > q.right,
    "Cell # is fixed already": lambda q, cell: cell not in q.free,
    "No symmetry of this node takes cell #": lambda q, cell: cell in q.free - orbit(q),
    "Include cell # itself": lambda q, cell: cell in {*q.marked} - q.given,
    "That is safe, but you can do more. Where does cell # go under (.*)[?]": lambda q, _, words: (
        q.given < orbit(q) and moved(q, words) in orbit(q) - q.given
    ),
    "That is plain branching": lambda q: q.given == len(list(combinations(range(len(q.free) - 1), q.wanted))),
    "The node has # free cells and needs # more": lambda q, *counts: counts == (len(q.free), q.wanted),
    "With cell # dark the solver proves only #, short of #": lambda q, cell, bound, target: (
        bound <= cheapest(q.board, q.picture | {"ones": [*q.ones, cell]}) and bound < target
    ),
    "Not all # symmetries give different": lambda q, order: len(images(q.board, q.ones)) < order == q.given,
    "Cell # is not dark": lambda q, cell: cell in q.given - {*q.ones},
    "A copy has as many cells as the original, which has #": lambda q, size: (
        len(q.given) != size == len(q.twin)
    ),
    "No symmetry takes the earlier cells": lambda q: q.given not in images(q.board, q.twin),
    "With cell # dark, no # dark cells lie": lambda q, cell, _: (
        not any(image <= {*q.ones, cell} for image in images(q.board, q.twin))
    ),
    "That is the length of the step": lambda q: q.given == pytest.approx(q.asked[1] / q.asked[2], rel=0.02),
    "The tangent rises to the right": lambda q: q.given > q.asked[0],
    "For each unit to the left the tangent falls by #, and it has #": lambda q, *both: (
        [*both] == q.asked[:0:-1]
    ),
    "Only # is proved, and that is short": lambda q, lower: lower == q.asked[0] < q.asked[2],
    "That is (?:safe, but may be wasted|wasted work). It is decided: the bound is at (least|most) #": (
        lambda q, side, end: (
            end == q.asked[0] >= q.asked[2] if side == "least" else end == q.asked[1] < q.asked[2]
        )
    ),
    "That is safe, but may be wasted. The bound may lie": lambda q: q.asked[0] < q.asked[2] <= q.asked[1],
    "The node can be pruned at that target": lambda q: q.given < q.asked[0],
    "The bound may turn out below #": lambda q, given: given == q.given > q.asked[0],
    "Two cells are missing": lambda q: q.given == q.asked[3] + 2 * q.asked[1],
    "That is the penalty alone": lambda q: q.given == 4 * q.asked[1],
    "Add λ × [(]# − #": lambda q, size, m: (size, m) == (q.asked[2], q.board.m),
    "Every real pattern is still allowed": lambda q: q.asked[1] <= best(q, q.board.m),
    "Cheating does not pay there": lambda q: all(
        best(q, size) + (q.given - 1) * (q.board.m - size) ** 2 >= best(q, q.board.m)
        for size in range(q.board.m)
    ),
    "Then a pattern of size # is charged # in all, less than #": lambda q, size, charge, true: (
        best(q, size) + q.given * (q.board.m - size) ** 2 == charge < true == best(q, q.board.m)
    ),
    "That needs s = # in every block": lambda q, mean: mean % 1 and abs(mean**2 - q.given) < 0.011,
    "Multiply out [(]s − #[)][(]s − #": lambda q, low, high: (
        low <= 4 * q.board.m / q.board.size < high == low + 1
    ),
    "The relaxation obeys the cut on # × #": lambda q, *sides: gain(q, "{}x{}".format(*sides)) <= 0,
    "The cut on # × # blocks gains #. Another gains #": lambda q, rows, columns, own, most: (
        gain(q, f"{rows}x{columns}") == own < most == max(gains(q))
    ),
    "One of them gains #": lambda q, most: most == max(gains(q)) > 0,
    "That leaf has cells? (.*) (dark|light), and the pattern has not": lambda q, cells, shade: all(
        cell in q.option["ones" if shade == "dark" else "zeros"] and (cell in q.ones) == (shade == "light")
        for cell in map(int, re.findall(r"\d+", str(cells)))
    ),
    "That is the cost. The file counts": lambda q: q.given == optimum(problem_on(q.board)),
    "The verifier accepts that": lambda q: q.given < optimum(problem_on(q.board)) / q.scene["unit"],
    "The verifier refuses that": refusals,
}
NUMBER = r"\d[\d,]*(?:\.\d+)?(?<!,)"


def is_true(reply, q):
    for start, holds in REPLIES.items():
        if found := re.match(start.replace("|#", f"|{NUMBER}").replace("#", f"({NUMBER})"), reply):
            parts = [part.replace(",", "") if re.fullmatch(NUMBER, part) else part for part in found.groups()]
            return holds(
                q, *(int(p) if p.isdecimal() else float(p) if re.fullmatch(NUMBER, p) else p for p in parts)
            )
    pytest.fail(f"no test for the reply {reply!r}")


def attempts(question, size, solution):
    """Every choice and cell; small sets of cells; and the numbers near the answer and the usual slips."""
    if question["kind"] == "choice":
        return [option["label"] for option in question["options"]]
    if question["kind"] == "cell":
        return range(1, size + 1)
    if question["kind"] == "cells":
        right, dark = frozenset(map(int, solution.split(","))), question["pictures"][-1]["ones"]
        parts = [
            part for cells in (right, dark) for n in range(len(cells)) for part in combinations(cells, n + 1)
        ]
        return {*map(frozenset, parts), *(right | {cell} for cell in range(1, size + 1))}
    (right,), asked = numbers_in(solution), numbers_in(question["prompt"])
    slips = [right - 1, right + 3, right // 2, 2 * right, *asked, asked[0] - right, asked[-1] + 1]
    slips += [4 * asked[1], asked[-1] + 2 * asked[1], asked[2] ** 2] if len(asked) > 2 else []
    return {int(slip) if slip % 1 == 0 else slip for slip in slips if slip >= 0}


def marks(page, key):
    question, board = page.questions[key], page.asked[1]
    first = question["options"][0]["label"] if question["options"] else "1"
    solution = answers.mark(*page.asked, key, first)["solution"]
    for given in attempts(question, board.size, solution):
        text = ", ".join(map(str, sorted(given))) if isinstance(given, frozenset) else str(given)
        yield given, text, answers.mark(*page.asked, key, text)


@pytest.mark.parametrize(
    ("slug", "board", "state"),
    [
        *((slug, TORUS, {}) for slug in LESSONS),
        *((slug, PETERSEN, {}) for slug in ("symmetry", "branching", "proof")),
        ("symmetry", LESSONS["proof"].start, {"cells": "1,2,7"}),
        ("branching", TORUS, {"moves": "12,L9"}),
        *(("bracketing", TORUS, {"step": step}) for step in "23"),
    ],
)
def test_every_reply_to_a_wrong_answer_is_true(slug, board, state):
    page = Page(slug, board, **state)
    for key, question in page.questions.items():
        picture = (question["pictures"] or [{"ones": [], "zeros": []}])[-1]
        q = SimpleNamespace(board=board, scene=page.scene, picture=picture, **picture)
        q.asked, q.twin = numbers_in(question["prompt"]), (question["pictures"] or [picture])[0]["ones"]
        q.free, q.wanted = set(range(1, board.size + 1)) - {*q.ones, *q.zeros}, board.m - len(q.ones)
        for q.given, text, mark in marks(page, key):
            q.option = next((one["picture"] for one in question["options"] if one["label"] == text), None)
            q.right = next(iter(numbers_in(mark["solution"])), None)
            assert mark["right"] or is_true(mark["fault"], q), (question["prompt"], text, mark["fault"])


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_the_key_has_every_right_answer_and_no_question_prints_anothers(lesson):
    page, sheet = Page(lesson.slug, lesson.start, **lesson.asks), answers.answer_sheet(lesson.slug)
    for question in sheet:
        key = question["solutions"]
        if question["kind"] == "number":
            (right,) = numbers_in(key[0])
            assert answers.mark(*page.asked, question["key"], key[0])["right"]
            printed = [other["prompt"] for other in sheet if right in numbers_in(other["prompt"])]
            assert right < 100 or not printed or question["prompt"] in printed
        else:
            accepted = {text for _, text, mark in marks(page, question["key"]) if mark["right"]}
            if question["key"] == "orbit":  # the ringed cell may be left out
                accepted = {max(accepted, key=len)}
            assert accepted == set(key)
