"""The explorer's tour, and the symmetry behind a cell's orbit."""

import pytest
from playwright.sync_api import expect

import solver
from tai256c_site.explorer.tour import stops
from tests.brute_force import random_problem
from tests.pages import traces
from tests.working import launch_problem, work_off

ALL = ["The first orbit", "Symmetry runs out", "A pruning", "The optimum found", "The last leaf"]


@pytest.mark.slow
def test_each_stop_is_the_first_node_of_its_kind(run_job):
    job = run_job(instance="grey:4x5:7", method="paper", heuristic=False)
    visits = {row.number: row.to_visit() for row in job.nodes.order_by("number")}
    bounded = {number: visit for number, visit in visits.items() if visit.decision in ("branched", "pruned")}
    wanted = [
        1,
        next(number for number, visit in bounded.items() if visit.group_order == 1),
        next(number for number, visit in bounded.items() if visit.decision == "pruned" and visit.brackets),
        next(number for number, visit in visits.items() if visit.cutoff == job.best_cost),
        max(number for number, visit in visits.items() if visit.decision != "branched"),
    ]
    tour = stops(job)
    assert [(stop.title, stop.number) for stop in tour] == list(zip(ALL, wanted, strict=True))
    assert "80 symmetries. They move all 20 variables" in tour[0].text
    assert f"now lies in a closed leaf. The optimum is {job.result.bound:,}" in tour[-1].text


@pytest.mark.parametrize(
    ("fields", "titles"),
    [
        ({}, ["The root", "The optimum found"]),
        ({"method": "paper", "node_limit": 1, "penalty": 1}, ["The first branching", "The best solution"]),
        ({"method": "paper", "target": 10**6}, ["The first branching", "The best solution"]),
    ],
)
def test_a_job_without_symmetry_or_an_answer_has_a_tour_that_claims_neither(db, fields, titles):
    tour = stops(work_off(launch_problem(random_problem(3, 14, 6), **fields)))
    assert [stop.title for stop in tour] == titles
    assert not [stop for stop in tour if "symmetr" in stop.text or "closed leaf" in stop.text]


@pytest.mark.parametrize("instance", ["grey:4x4:5", "grey:2x5:3"])
def test_every_move_is_a_symmetry_that_keeps_the_node(client, run_job, instance):
    job, weights = run_job(instance=instance, node_limit=1), solver.load(instance).weights
    tree = f"/api/jobs/{job.pk}/tree"
    orbits = [orbit["members"] for orbit in client.get(f"{tree}/symmetry?ones=1").json()["orbits"]]
    assert max(map(len, orbits)) > 1
    for first, *others in orbits:
        for other in others:
            move = client.get(f"{tree}/move", {"ones": 1, "source": first, "image": other}).json()
            images = [image - 1 for image in move["images"]]
            assert (images[0], images[first - 1]) == (0, other - 1)
            assert (weights[images][:, images] == weights).all()
    for source in (orbits[1][0], 99):
        refused = client.get(f"{tree}/move", {"ones": 1, "source": source, "image": orbits[0][0]})
        assert (refused.status_code, "not in one orbit" in refused.json()["detail"]) == (400, True)


@pytest.mark.slow
def test_explore_the_proof_opens_on_its_tour(open_page, live_site):
    page = open_page(live_site.url, viewport={"width": 1366, "height": 660})
    page.goto("/")
    page.get_by_role("button", name="Explore the proof").click()
    expect(page.locator("#tour-stops button")).to_have_text(ALL)
    expect(page.locator("#tour-text")).to_contain_text("2,048 symmetries")
    expect(page.locator("#torus .move")).to_be_visible()
    for part in ("#tour-next", "#play", "#torus", "#move", "#tree .plot"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#torus .textpoint")).to_have_count(0)
    page.locator("#torus [data-variable='35']").hover()
    expect(page.locator("#move")).to_contain_text("A shift 2 right and 2 down takes cell 1 to cell 35")

    seen = {}
    for stop in page.evaluate("JSON.parse(page.textContent).tour")[1:]:
        page.get_by_role("button", name="Next").click()
        expect(page.locator("#node-title")).to_have_text(f"Node {stop['number']}")
        expect(page.locator("#tour-text")).to_have_text(stop["text"])
        seen[stop["title"]] = page.locator("#node").inner_text(), traces(page, "#torus")[0]["marker"]["color"]
    assert "Group order\n1\n" in seen["Symmetry runs out"][0]
    assert "Pruned" in seen["A pruning"][0]
    dark = [cell for cell, fill in enumerate(seen["The optimum found"][1]) if int(fill[1:3], 16) < 64]
    problem = solver.load("tai256c")
    assert problem.value(problem.cost(dark)) == 44_759_294
    expect(page.locator("#tour-text")).to_contain_text("This unchecked recording claims")

    page.locator("#tree").press("Home")
    expect(page.locator("#tour-text")).to_contain_text("on your own")
