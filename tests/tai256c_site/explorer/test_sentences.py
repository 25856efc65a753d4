"""What the explorer says of a node agrees with the figures beside it."""

import re
from fractions import Fraction

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.brute_force import max_cut
from tests.pages import refused_once
from tests.working import launch_problem, work_off

WEAK = {"cuts": False, "enumeration": False}


def graph(seed):
    weights = np.triu(np.random.default_rng(seed).integers(4, size=(16, 16)), 1)
    return max_cut(weights + weights.T)


@pytest.mark.parametrize("options", [WEAK, {"method": "paper"}], ids=["admm", "newton"])
def test_every_number_of_a_reason_is_a_value_that_can_occur(client, db, options):
    kinds = set()
    for seed in range(4):
        job = work_off(launch_problem(problem := graph(seed), **options, node_limit=12))
        for number in range(1, job.visited + 1):
            node = client.get(f"/api/jobs/{job.pk}/tree/nodes/{number}").json()
            if found := re.search(r"reach (\S+) at best", node["reason"]):
                # When maximising, the far end of the bracket is the lower one. Both round down to a value.
                step = problem.step * problem.unit
                assert Fraction(found[1]) == node["brackets"][-1][1] // step * step
                assert node["cutoff"] < Fraction(found[1]) <= node["bound"]
                kinds.add("at best")
            elif found := re.search(r"relaxation is below (\d+), .* its bound (\d+) ", node["reason"]):
                assert int(found[2]) == node["bound"] < node["brackets"][-1][0] < int(found[1])
                kinds.add("rounding")
    assert kinds == {"at best", "rounding"}


@pytest.mark.slow
def test_an_unknown_label_and_the_unvisited_root_get_true_words(page, live_site):
    text = "ann bob\nbob cy\ncy di\ndi eve\neve ann\n"
    problem = live_site.post("/api/problems", {"text": text, "format": "maxcut"})
    page.goto(live_site.solve(problem=problem["id"], method="paper")["url"] + "nodes/")
    page.get_by_role("button", name="More filters").click()
    page.get_by_role("textbox", name="Fixed variable").fill("zed")
    page.get_by_role("button", name="Find").click()
    expect(page.locator("#found")).to_contain_text("There is no variable 'zed'; give a label such as 'ann'")
    refused_once(page)
    page.locator("#slider").fill("0")
    expect(page.locator("#node-reason")).to_contain_text(
        "not been visited yet, so it has no bound of its own"
    )
