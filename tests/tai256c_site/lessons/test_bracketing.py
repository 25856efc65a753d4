"""The lesson on bracketing, on every board: against a converged bound, and against its own job."""

from itertools import islice, product

import pytest
from playwright.sync_api import expect

from solver.bounds.admm.engine import Admm
from solver.model.subproblem import Subproblem
from tai256c_site.lessons.board import FEWEST_DARK, SMALLEST_SIDE, Torus
from tai256c_site.lessons.catalogue import LESSONS
from tai256c_site.lessons.patterns import problem_on
from tai256c_site.lessons.topics import bracketing
from tests.pages import traces
from tests.working import launch_problem, work_off

SIDES = range(SMALLEST_SIDE, LESSONS["bracketing"].largest_side + 1)
QUICK = (Torus(3, 3, 3), Torus(3, 3, 4))
BOARDS = [
    pytest.param(board, id=board.instance, marks=() if board in QUICK else pytest.mark.slow)
    for rows, columns in product(SIDES, SIDES)
    for board in (Torus(rows, columns, m) for m in range(FEWEST_DARK, rows * columns // 2 + 1))
]


def converged_bound(board):
    """The same relaxation's bracket by the other engine, after far more rounds than a search would take."""
    problem = problem_on(board)
    *_, bracket = islice(Admm(Subproblem(problem, [0]), cuts=False).brackets(float("inf")), 100)
    return [problem.approximate_value(end) for end in bracket]


@pytest.mark.parametrize("board", BOARDS)
def test_every_bracket_holds_the_converged_bound(board):
    proved, upper = converged_bound(board)
    assert upper - proved <= 5e-6 * upper
    steps = bracketing.scene(board, "0")["steps"]
    assert all(step["lower"] <= upper and proved <= step["upper"] for step in steps)
    assert steps[-1]["upper"] - steps[-1]["lower"] <= 1e-3 * upper


@pytest.mark.parametrize("board", BOARDS)
def test_the_lesson_decides_as_its_job_does(page, db, board):
    """At the first target, and on both sides of the two costs between which the bound lies."""
    scene = bracketing.scene(board, "0")
    step = scene["cost_step"]
    below = scene["steps"][-1]["lower"] // step * step
    decisions = []
    for target in ("", below + step, below + step + 1, below + 2 * step + 1):
        problem, options = bracketing.job(board, {"target": str(target)})
        decisions.append(work_off(launch_problem(problem, **options)).nodes.get().decision)
        sizes = f"rows={board.rows}&columns={board.columns}&m={board.m}"
        page.goto(f"/lessons/bracketing/?{sizes}&step=9&target={target}")
        expect(page.locator("#outcome")).to_contain_text(f"{decisions[-1].capitalize()} after")
    assert (decisions[0], decisions[1], decisions[-1]) == ("branched", "pruned", "branched")


@pytest.mark.slow
def test_the_jobs_page_explains_its_rounded_target_and_does_not_doubt_a_solution(page):
    page.goto("/lessons/bracketing/?rows=4&columns=4&m=4&target=252044")
    expect(page.locator("#job-target")).to_have_text("252,044")
    page.get_by_role("button", name="Run this as a real job").click()
    expect(page.locator("#bound-note")).to_contain_text("target 252,044, rounded to 255,000")
    expect(page.locator("#node-reason")).to_contain_text("the target 252,044, which rounds to 255,000")
    traces(page, "#brackets")
    expect(page.locator("#brackets")).to_contain_text("the rounded target, 255,000")
    expect(page.locator("#verdict")).to_contain_text("No solution has been found.")
