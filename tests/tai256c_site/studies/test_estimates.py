import pytest
from playwright.sync_api import expect

import solver
from solver.estimate.estimator import estimate
from solver.estimate.survey import Sampling
from solver.search.context import Context
from solver.search.options import Options
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.running.submission import launch
from tests.pages import traces
from tests.working import assert_whole, verdict

FIELDS = {"method": "paper", "symmetry": False, "target": 1_575_000, "seed": 5}
SAMPLING = {"whole_until": 4, "sample_from": 4, "sample_size": 3, "repeats": 2}


def test_the_job_gives_the_commands_estimate_and_a_later_search_expects_it(run_job):
    job = run_job(instance="grey:4x4:7", kind="estimate", **FIELDS, **SAMPLING)
    wanted = estimate(Context(solver.load("grey:4x4:7"), Options.of(**FIELDS)), Sampling(**SAMPLING), 1)
    found = serializers.summary(job)
    assert (found["state"], found["status"], found["exact"]) == ("finished", "estimated", False)
    assert all(found[key] == wanted[key] for key in ("repeat_nodes", "sampled_nodes_per_depth"))
    assert_whole(job)
    assert verdict(job).bound == found["bound"] <= 1_575_000
    assert launch({"instance": "grey:4x4:7"} | FIELDS).parameters == {
        "expected_nodes": found["estimated_nodes"]
    }


def test_a_false_target_ends_the_estimate(run_job):
    job = run_job(instance="grey:4x4:7", kind="estimate", target=2e6)
    assert (job.state, serializers.summary(job)["status"], job.visited) == ("finished", "target_refuted", 1)


@pytest.mark.parametrize(
    ("targets", "cause"), [("", "The targets must be given"), ("1 two", "The target must be a number")]
)
def test_a_sweep_with_a_bad_target_launches_nothing(client, db, targets, cause):
    response = client.post("/estimates/", {"instance": "tai64c", "target": targets})
    assert (response.status_code, cause in response.text) == (400, True)
    assert client.get("/api/jobs").json() == []


@pytest.mark.slow
def test_a_sweep_draws_figure_1a(page):
    page.goto("/estimates/")
    page.get_by_label("Instance").fill("grey:4x5:7")
    page.get_by_label("Targets").fill("1,300,000, 1.29e6 2000000")
    page.get_by_role("button", name="Estimate").click()
    expect(page.locator("#state")).to_have_text("finished")
    expect(page.locator("#rows .badge.estimated")).to_have_count(2)
    expect(page.locator("#rows tr").last).to_contain_text("cannot be proved")
    names = [f"target {target}" for target in ("1,290,000", "1,300,000", "2,000,000")]
    assert [trace["name"] for trace in traces(page, "#sweep")] == names
    ids = [link.get_attribute("href").split("/")[2] for link in page.locator("#rows td:first-child a").all()]
    page.goto(f"/estimates/{','.join(ids)}/")
    assert [trace["name"] for trace in traces(page, "#sweep")] == names


@pytest.mark.slow
def test_estimate_first_leads_to_the_job_and_back_to_figure_1b(page):
    page.goto("/?instance=grey:4x4:7&method=paper&target=1575000&symmetry=off")
    page.get_by_role("button", name="Estimate first").click()
    expect(page.locator("#rows")).to_contain_text("exactly 51")
    address = page.url
    page.get_by_role("link", name="Run this job").click()
    page.get_by_role("button", name="Launch", exact=True).click()
    expect(page.locator("#state")).to_have_text("target proved")
    expect(page.locator("#nodes")).to_have_text("51")
    page.goto(address)
    real, estimated = traces(page, "#overlay")
    assert real["y"] == pytest.approx(estimated["y"])
    assert (real["y"][0], real["y"][-1]) == (2, 0)
