"""What the lessons show, and how they mark, held against enumeration and networkx."""

import math
import re
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

from solver import InputError, Problem
from tai256c_site.explorer.moves import as_move
from tai256c_site.lessons import answers, trees
from tai256c_site.lessons.board import Torus, read_graph
from tai256c_site.lessons.catalogue import LESSONS
from tai256c_site.lessons.forgeries import FORGERIES
from tai256c_site.lessons.patterns import problem_on, repulsion, symmetries
from tests.brute_force import least_cost, optimum, solutions

TORUS = Torus(3, 4, 5)
PETERSEN = read_graph({"graph": "petersen", "m": "5"})
CUBE = read_graph({"graph": "cube", "m": "6"})
CYCLE = read_graph({"graph": "cycle", "vertices": "10", "m": "6"})
APART = read_graph({"graph": "own", "vertices": "7", "edges": "1-2,2-3,3-1,4-5,5-6", "m": "4"})


@cache
def group(board):
    """Each symmetry as a dict on the cells, counted from 1."""
    graph = nx.relabel_nodes(nx.from_numpy_array(repulsion(board)), lambda cell: cell + 1)
    return list(nx.isomorphism.GraphMatcher(graph, graph, edge_match=dict.__eq__).isomorphisms_iter())


def images(board, cells):
    return {frozenset(map(symmetry.get, cells)) for symmetry in group(board)}


def keeping(board, picture):
    sides = [set(picture["ones"]), set(picture["zeros"])]
    return [s for s in group(board) if all(set(map(s.get, side)) == side for side in sides)]


def cost(board, cells):
    return sum(int(repulsion(board)[a - 1, b - 1]) for a in cells for b in cells)


def from_zero(picture):
    return [[cell - 1 for cell in picture[side]] for side in ("ones", "zeros")]


def cheapest(board, picture):
    least = least_cost(problem_on(board), *from_zero(picture))
    return None if least is None else problem_on(board).value(least)


def numbers_in(text):
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


class Page:
    def __init__(self, slug, board, **state):
        self.asked = (slug, board, LESSONS[slug].state(state))
        self.scene = answers.scene(*self.asked)
        self.questions = {question["key"]: question for question in self.scene["questions"]}

    def picture(self, key, place=-1):
        return self.questions[key]["pictures"][place]

    def accepted(self, key, candidates):
        """Those that are marked right. The others must be explained, and the solution must be right."""
        marks = {}
        for candidate in candidates:
            text = " ".join(map(str, candidate)) if isinstance(candidate, frozenset) else str(candidate)
            mark = marks[candidate] = answers.mark(*self.asked, key, text)
            assert mark["right"] or len(mark["fault"]) > 20
        assert answers.mark(*self.asked, key, mark["solution"])["right"]
        return {candidate for candidate, mark in marks.items() if mark["right"]}

    def accepts_number(self, key, right, apart=1):
        return self.accepted(key, [right - apart, right, right + apart, 2 * right + apart]) == {right}

    def accepts_cells(self, key, right, size):
        near = [frozenset(right ^ {cell}) for cell in range(1, size + 1)]
        return self.accepted(key, [frozenset(right), *filter(None, near)])

    def right_options(self, key):
        options = self.questions[key]["options"]
        labels = self.accepted(key, [option["label"] for option in options])
        return [option for option in options if option["label"] in labels]


@pytest.mark.parametrize(
    ("board", "known"),
    [(PETERSEN, nx.petersen_graph()), (CUBE, nx.hypercube_graph(3)), (CYCLE, nx.cycle_graph(10))],
)
def test_the_graphs_are_the_well_known_ones_with_all_their_symmetries(board, known):
    assert nx.is_isomorphic(nx.Graph(board.edges), known)
    assert len(symmetries(board)) == len(list(nx.isomorphism.GraphMatcher(known, known).isomorphisms_iter()))


@pytest.mark.parametrize("torus", [Torus(3, 3, 3), Torus(4, 4, 3), Torus(3, 4, 3)])
def test_the_motion_that_is_shown_is_the_symmetry(torus):
    places = np.array([complex(cell % torus.columns, cell // torus.columns) for cell in range(torus.size)])
    for symmetry in symmetries(torus):
        motion = as_move(torus, symmetry).motion
        about = places - places[motion["pivot"] - 1]
        if motion["mirror"] is not None:
            about = about.conj() * np.exp(2j * np.radians(motion["mirror"]))
        ends = about * np.exp(1j * np.radians(motion["turn"])) + places[motion["pivot"] - 1]
        ends = np.round(ends + complex(*motion["shift"]))
        assert (ends.imag % torus.rows * torus.columns + ends.real % torus.columns == symmetry).all()


@pytest.mark.parametrize("cells", ["", "1,4,7", "2,3,5,8,9,12"])
def test_the_problem(cells):
    page = Page("problem", TORUS, cells=cells)
    assert page.scene["optimum"] == optimum(problem_on(TORUS)) == cost(TORUS, page.scene["best"])
    assert page.accepts_number("pair", cost(TORUS, page.picture("pair")["marked"]), apart=3)
    dark = page.picture("cheapest")["ones"]
    costs = {cell: cost(TORUS, [*dark, cell]) for cell in range(1, 13) if cell not in dark}
    assert page.accepted("cheapest", range(1, 13)) == {c for c in costs if costs[c] == min(costs.values())}
    (right,) = page.right_options("count")
    assert math.comb(*map(int, right["label"].split(" choose "))) == len(solutions(problem_on(TORUS)))


@pytest.mark.parametrize(
    ("board", "ones", "zeros"), [(TORUS, "", ""), (TORUS, "6", "1"), (PETERSEN, "1", ""), (APART, "", "7")]
)
def test_symmetry(board, ones, zeros):
    page = Page("symmetry", board, cells="1,2,4", ones=ones, zeros=zeros)
    copies = images(board, [1, 2, 4])
    assert (page.scene["whole_order"], page.scene["images"]) == (len(group(board)), len(copies))
    assert all(dict(enumerate(move["images"], 1)) in group(board) for move in page.scene["moves"])
    stabiliser, drawn = page.scene["stabiliser"], set(map(frozenset, page.scene["members"]))
    assert stabiliser["order"] == len(keeping(board, {"ones": [1, 2, 4], "zeros": []}))
    assert all({move["images"][cell - 1] for cell in (1, 2, 4)} == {1, 2, 4} for move in stabiliser["moves"])
    assert drawn <= copies and len(drawn) == min(12, len(copies))
    options = page.questions["copy"]["options"]
    assert page.right_options("copy") == [o for o in options if frozenset(o["picture"]["ones"]) in copies]
    left = keeping(board, picture := page.picture("orbit"))
    orbit, (marked,) = {symmetry[picture["marked"][0]] for symmetry in left}, picture["marked"]
    assert page.accepts_cells("orbit", orbit, board.size) == {
        frozenset(orbit),
        frozenset(orbit - {marked}),
    } - {frozenset()}
    assert page.accepts_number("order", len(left))


def test_both_averages_follow_from_the_sums_that_are_shown():
    scene = Page("symmetry", LESSONS["symmetry"].start).scene
    spread, top = scene["spread"], scene["orbits"][0]
    share = spread["left"] / spread["free"]
    x = np.r_[1, np.full(35, 8 / 35)]
    by_hand = spread["dark_dark"] + share * spread["dark_free"] + share**2 * spread["free_free"]
    score = spread["dark_dark"] + share**2 * (spread["dark_free"] + spread["free_free"])
    assert round(by_hand) == round(x @ repulsion(LESSONS["symmetry"].start) @ x) == 2_252_557
    assert (by_hand, score) == pytest.approx((top["average_by_text"], top["average"]))


@pytest.mark.parametrize(("board", "moves"), [(TORUS, "12,L9"), (PETERSEN, "7,L6"), (CUBE, "")])
def test_branching(board, moves):
    page = Page("branching", board, moves=moves)
    nodes, target = {node["path"]: node for node in page.scene["nodes"]}, page.scene["target"]
    assert target == optimum(problem_on(board))
    for path, node in nodes.items():
        true = cheapest(board, node)
        assert node["bound"] is None if true is None else node["bound"] <= true
        if node["decision"] == "branched":
            assert true == min(filter(None, (cheapest(board, nodes[path + step]) for step in "LR")))
            for cell, move in node["moves"].items():
                assert dict(enumerate(move["images"], 1)) in keeping(board, node)
                assert move["images"][cell - 1] == node["orbit"][0]
    picture = page.picture("light")
    orbit = {symmetry[picture["marked"][0]] for symmetry in keeping(board, picture)}
    assert page.accepts_cells("light", orbit, board.size) == {frozenset(orbit)}
    right_child = from_zero(picture | {"zeros": [*picture["zeros"], *orbit]})
    assert page.accepts_number("left", len(solutions(problem_on(board), *right_child)))


def test_a_cell_closes_the_left_child_only_if_nothing_there_beats_the_target():
    page = Page("branching", TORUS)
    picture, closing = page.picture("closing"), page.accepted("closing", range(1, 13))
    assert 0 < len(closing) < 11
    for cell in closing:
        assert cheapest(TORUS, picture | {"ones": [*picture["ones"], cell]}) >= page.scene["target"]


@pytest.mark.parametrize("board", [Torus(3, 4, 5), PETERSEN, CUBE])
def test_the_smallest_tree_is_the_smallest_of_all_trees(board):
    def has_tree(visited, most):
        """The size of the node's smallest subtree, by plain recursion, or infinity if it is above `most`."""
        if not trees.needs_split(visited):
            return 1
        sizes = [
            1 + sum(has_tree(child, most - 2) for child in trees.split(board, visited, orbit))
            for orbit in (trees.orbits_at(board, visited.node) if most >= 3 else [])
        ]
        return min([size for size in sizes if size <= most], default=math.inf)

    found = answers.smallest_tree(board, 99)
    nodes = Page("branching", board, moves=found["moves"]).scene["nodes"]
    assert len(nodes) == found["size"] < len(answers.whole_tree(board, "orbits")["nodes"])
    assert not [node for node in nodes if node["decision"] == "open"]
    assert has_tree(trees.root(board), found["size"] - 2) == math.inf


def test_a_search_that_is_cut_short_gives_only_a_lower_limit(monkeypatch):
    whole = answers.smallest_tree(TORUS, 99)
    monkeypatch.setattr("tai256c_site.lessons.smallest_tree.NODES_PER_EFFORT", 1)
    monkeypatch.setattr("tai256c_site.lessons.smallest_tree.MOST_EFFORT", 5)
    early, last = (answers.smallest_tree(TORUS, effort) for effort in (2, 99))
    assert [(part["moves"], part["final"]) for part in (early, last)] == [(None, False), (None, True)]
    assert 1 < early["size"] < last["size"] <= whole["size"]


@pytest.mark.parametrize("board", [TORUS, CYCLE])
def test_isomorphism(board):
    page = Page("isomorphism", board)
    nodes, verdicts = {node["path"]: node for node in page.scene["nodes"]}, set()
    for turn in page.scene["rounds"]:
        later = nodes[turn["path"]]
        for twin in turn["twins"]:
            ones = nodes[twin["path"]]["ones"]
            assert twin["path"] < turn["path"]
            assert twin["landed"] == max(len(image & set(later["ones"])) for image in images(board, ones))
            assert twin["landed"] == sum(twin["move"]["images"][cell - 1] in later["ones"] for cell in ones)
            verdicts.add(twin["landed"] == len(ones))
            if twin["landed"] == len(ones):
                back = [twin["back"]["images"][cell - 1] for cell in turn["pattern"]]
                assert set(ones) <= set(back)
                assert cost(board, back) == turn["cost"] >= page.scene["target"]
    assert verdicts == {True, False}

    assert page.accepts_number("copies", len(images(board, page.picture("copies")["ones"])))
    twin, later = (picture["ones"] for picture in page.questions["hidden"]["pictures"])
    subsets = [frozenset(some) for count in (1, 2, 3) for some in combinations([*later, board.size], count)]
    assert page.accepted("hidden", subsets) == {i for i in images(board, twin) if i <= set(later)}
    twin, later = page.questions["forced"]["pictures"]
    free = set(range(1, board.size + 1)) - {*later["ones"], *later["zeros"]}
    completing = {c for c in free if any(i <= {*later["ones"], c} for i in images(board, twin["ones"]))}
    assert page.accepted("forced", range(1, board.size + 1)) == completing


def test_newtons_steps_can_be_seen_and_the_brackets_are_nested_below_the_optimum():
    board = LESSONS["bracketing"].start
    scene = Page("bracketing", board).scene
    steps, bound = scene["steps"], scene["steps"][-1]["upper"]
    ends = [step["lower"] for step in steps] + [step["upper"] for step in steps[::-1]]
    assert len(steps) == 3
    assert ends == sorted(ends)
    assert steps[-1]["lower"] <= optimum(problem_on(board))
    assert all(step["upper"] - bound > 0.08 * (step["y"] - bound) for step in steps[:2])
    patterns = solutions(problem_on(board), [0])
    assert steps[0]["y"] == pytest.approx(np.mean([cost(board, np.add(p, 1)) for p in patterns]), abs=1)
    slopes = [(g - before) / (y - start) for (start, before), (y, g) in pairwise(scene["curve"])]
    assert all(later > 0.98 * earlier for earlier, later in pairwise(slopes))


@pytest.mark.parametrize(
    ("step", "decision"), [(0, "Branch"), (2, "Take another step"), (3, "Prune the node")]
)
def test_bracketing(step, decision):
    page = Page("bracketing", TORUS, step=str(step))
    y, g, slope = numbers_in(page.questions["landing"]["prompt"])
    assert round(y - g / slope) in [step["upper"] for step in page.scene["steps"]]
    assert page.accepts_number("landing", round(y - g / slope), apart=round(0.05 * g / slope))
    lower, upper, target = numbers_in(page.questions["decision"]["prompt"])
    assert ("Prune the node", "Take another step", "Branch")[(target > lower) + (target > upper)] == decision
    assert [option["label"] for option in page.right_options("decision")] == [decision]
    assert page.accepts_number("highest", lower)


def test_the_penalty():
    page = Page("penalty", TORUS)
    best = [int(optimum(Problem(repulsion(TORUS), count))) for count in range(13)]
    assert [found["cost"] for found in page.scene["best"]] == best[:6]

    def qubo(penalty):
        return min(least + penalty * (count - 5) ** 2 for count, least in enumerate(best))

    _, penalty, size, own = numbers_in(page.questions["price"]["prompt"])
    assert page.accepts_number("price", own + penalty * (size - 5) ** 2)
    penalty, least = numbers_in(page.questions["side"]["prompt"])
    assert least == qubo(penalty)
    assert [option["label"] for option in page.right_options("side")] == [
        f"It is at least {qubo(penalty):,.0f}"
    ]
    enough = next(penalty for penalty in range(0, 10**6, 2500) if qubo(penalty) == best[5])
    assert qubo(enough - 1) < best[5]
    assert page.accepts_number("enough", enough)


def test_cuts():
    board = Torus(4, 4, 6)
    page, squares = Page("cuts", board), []
    for pattern in solutions(problem_on(board), [0]):
        x = np.isin(np.arange(16), pattern).reshape(4, 4).astype(int)
        x += np.roll(x, 1, axis=0)
        squares.append(((x + np.roll(x, 1, axis=1)) ** 2).mean())
    assert page.accepts_number("square", min(squares), apart=0.05)
    bounds = {shape: Page("cuts", board, cuts=shape).scene["bound"] for shape in ("1x3", "2x2", "2x3", "3x3")}
    assert page.scene["bound"] < max(bounds.values()) <= optimum(problem_on(board)) + 1e-3
    best = [shape.replace("x", " × ") for shape in bounds if bounds[shape] > max(bounds.values()) - 0.5]
    assert [option["label"] for option in page.right_options("shape")] == best


@pytest.mark.parametrize("board", [LESSONS["proof"].start, PETERSEN])
def test_the_verifier_accepts_the_certificate_and_no_forgery_but_the_true_one(board):
    page, true = Page("proof", board), optimum(problem_on(board))
    assert answers.verdict(board, ()) == {"valid": True, "reason": None, "bound": str(true), "optimal": True}
    verdicts = {f["key"]: answers.verdict(board, tuple(f["changes"])) for f in page.scene["forgeries"]}
    assert verdicts.keys() == FORGERIES.keys()
    assert Fraction(verdicts.pop("lower")["bound"]) < true
    causes = {"drop": "missing", "orbit": "not in the orbit", "symmetry": "no symmetry", "problem": "another"}
    for key, verdict in verdicts.items():
        assert causes.get(key, "does not reach") in verdict["reason"]
    parts = [n for part in page.scene["parts"] for n in part.get("permutations", []) + part["lines"]]
    assert parts == list(range(len(page.scene["lines"])))

    assert page.accepts_number("claim", true // page.scene["unit"])
    assert [option["label"] for option in page.right_options("accepted")] == [FORGERIES["lower"].story]
    pattern = tuple(cell - 1 for cell in page.picture("leaf")["ones"])
    assert page.right_options("leaf") == [
        option
        for option in page.questions["leaf"]["options"]
        if set(pattern) in map(set, solutions(problem_on(board), *from_zero(option["picture"])))
    ]


def test_a_graph_with_too_many_symmetries_is_refused_with_advice():
    star = read_graph(
        {"graph": "own", "vertices": "9", "edges": ",".join(f"1-{n}" for n in range(2, 10)), "m": "3"}
    )
    with pytest.raises(InputError, match=r"40,320 symmetries.*add or remove"):
        Page("symmetry", star)
