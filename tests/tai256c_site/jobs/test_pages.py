"""The home page and the job page in Chromium, against the real queue, workers and socket."""

import re

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect

import solver
from tests.live import wait_for
from tests.pages import MARKUP, marks, refused_once, traces


def expect_on_first_screen(page, *selectors):
    assert page.evaluate("scrollY") == 0
    for selector in selectors:
        expect(page.locator(selector)).to_be_in_viewport(ratio=0.99)


@pytest.mark.slow
def test_one_click_launches_a_job_whose_plots_fill_until_it_is_proved_and_verified(page):
    page.goto("/")
    page.get_by_role("button", name="tai64c by the paper's method").click()
    expect(page.locator("#feed li a").first).to_be_visible()
    assert "a<sub>p</sub>, proved" in [trace.get("name") for trace in traces(page, "#brackets")]
    expect(page.locator("#state")).to_have_text("optimal")
    expect(page.locator("#verdict")).to_contain_text("The optimum is 1,855,928")

    expect(page).to_have_title(re.compile("^✓ optimal · tai64c"))

    page.reload()
    expect_on_first_screen(page, "#verdict", "#solution", "#verified", "a:text('Download report')")
    nodes = int(page.locator("#nodes").inner_text().replace(",", ""))
    assert sum(sum(trace["y"]) for trace in traces(page, "#depths")) == nodes
    gaps, open_nodes = traces(page, "#gap-history")[0], traces(page, "#open-nodes")[0]["y"]
    assert (gaps["y"], gaps["hovertext"][-1]) == (sorted(gaps["y"], reverse=True), "closed")
    assert page.locator("#gap-history").evaluate("plot => plot.layout.yaxis.type") == "log"
    assert (open_nodes[0], max(open_nodes) > 20, open_nodes[-1]) == (1, True, 0)
    places = page.locator("#permutation p").text_content().split()
    assert sorted(map(int, places)) == list(range(1, 65))
    assert traces(page, "#history")[0]["y"][-1] == 1_855_928
    assert sum(traces(page, "#figure2")[0]["y"]) == nodes
    assert len(traces(page, "#figure3")) == 4
    wait_for(lambda: {"", "L", "R"} < marks(page))  # the latest nodes may be drawn before the stored tree
    assert len(traces(page, "#torus")[0]["x"]) == 64
    expect(page.get_by_role("group", name="Best solution: 13 of 64 at 1")).to_be_visible()

    with page.expect_download() as download:
        page.get_by_role("link", name="Download .sln").click()
    assert download.value.path().read_text().startswith("64 1855928\n")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download certificate").click()
    assert solver.verify(download.value.path(), "tai64c", workers=1).optimal
    address = page.url
    with page.expect_response("**/verify") as started:
        page.get_by_role("button", name="Verify").click()
    expect(page.get_by_role("button", name="Verify again")).to_be_enabled()
    expect(page.locator("#verified .badge")).to_have_text("verified")
    assert page.url == address
    page.goto(started.value.json()["url"])
    expect(page.locator("#verdict")).to_contain_text("The certificate is valid")


@pytest.mark.slow
def test_the_form_names_a_mistake_and_keeps_what_was_typed(page):
    page.goto("/")
    page.get_by_label("Instance").fill("grey:4x4:7")
    page.get_by_label("Target").fill("soon")
    page.get_by_text("More options").click()
    page.get_by_label("Name").fill(MARKUP)
    page.get_by_role("button", name="Launch").click()
    expect(page.locator(".errorlist")).to_have_text("The target must be a number, not 'soon'")
    refused_once(page)
    page.get_by_label("Target").fill("1.6e6")
    page.get_by_role("button", name="Launch").click()
    expect(page.locator("#verdict")).to_contain_text("refuted: a solution has the value 1,575,000")
    expect(page.locator("h1")).to_contain_text(MARKUP)
    page.goto("/")
    expect(page.get_by_role("link", name=MARKUP).first).to_be_visible()


def test_a_job_is_paused_resumed_and_cancelled_from_a_phone(open_page, live_site):
    page = open_page(live_site.url, viewport={"width": 375, "height": 700}, has_touch=True)
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(f"/jobs/{live_site.launch(instance='grey:10x10:37', method='paper', node_limit=3)}/")
    expect(page.locator("#verdict")).to_contain_text("It reached its node limit")
    page.get_by_label("Node limit").fill("")
    for button, state in (
        ("Go on", "running"),
        ("Pause", "paused"),
        ("Resume", "running"),
        ("Cancel", "cancelled"),
    ):
        page.get_by_role("button", name=button).tap()
        expect(page.locator("#state")).to_have_text(state)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.get_by_role("button", name="Delete").tap()
    expect(page).to_have_url("/jobs/")


@pytest.mark.slow
def test_the_tree_and_the_torus_follow_a_search_while_it_runs(open_page, live_site):
    page = open_page(live_site.url, viewport={"width": 1366, "height": 660})
    job_id = live_site.launch(instance="grey:10x10:37", method="paper")
    try:
        page.goto(f"/jobs/{job_id}/")
        page.wait_for_function("document.querySelector('#node-title').dataset.path?.length > 4")
        assert len(marks(page)) > 10
        expect(page.locator("#state")).to_have_text("running")
        expect(page).to_have_title(re.compile(r"^[\d.]+% · grey"))
        expect_on_first_screen(page, "#brackets", "#torus", "#tree", "#feed", "#pace", "#remaining")
    finally:
        live_site.post(f"/api/jobs/{job_id}/cancel")


@pytest.mark.slow
def test_a_one_node_job_on_a_graph_shows_its_cut_by_name_and_no_empty_chart(open_page, live_site):
    page = open_page(live_site.url, color_scheme="dark")
    graph = nx.relabel_nodes(nx.petersen_graph(), {k: f"v<b>{k}" for k in range(10)})
    text = "".join(f"{one} {other}\n" for one, other in graph.edges)
    problem = live_site.post("/api/problems", {"text": text, "format": "maxcut"})
    job = live_site.solve(problem=problem["id"])
    page.goto(job["url"])
    expect(page.locator("#reading")).to_have_text(job["reading"])
    expect(page.locator("#solution-caption")).to_contain_text("has 12 of 15 edges")
    side = page.locator("#solution-list p").inner_text().split(", ")
    assert (job["nodes"], nx.cut_size(graph, side)) == (1, 12)
    assert set(page.locator("#solution .textpoint").all_text_contents()) == set(graph)
    drawn = traces(page, "#solution")
    assert [sum(len(t["x"]) for t in drawn if t.get("name") == name) / 3 for name in ("cut", "edges")] == [
        12,
        3,
    ]
    fills = next(trace for trace in drawn if trace.get("name") == "vertices")["marker"]["color"]
    assert [place + 1 for place, fill in enumerate(fills) if int(fill[1:3], 16) < 64] == job["solution"]
    expect(page.locator("#node-reason")).to_be_visible()
    expect(page.locator("[data-panel]:visible:not([data-panel=node], [data-panel=brackets])")).to_have_count(
        0
    )

    page.goto(problem["url"])
    heat = traces(page, "#heat")[0]
    assert (heat["zmin"] <= np.min(heat["z"]), heat["zmax"], np.max(heat["z"])) == (True, 3, 3)
    assert sum(len(t["x"]) for t in traces(page, "#torus") if t.get("name") == "edges") == 3 * 15


@pytest.mark.slow
def test_a_node_that_rounding_prunes_says_so_and_shows_the_band(page, live_site):
    problem = live_site.post("/api/problems", {"text": "5 5\n1 2\n2 3\n3 4\n4 5\n5 1\n", "format": "maxcut"})
    job = live_site.solve(problem=problem["id"], method="paper")
    page.goto(f"{job['url']}nodes/")
    expect(page.locator("#node-reason")).to_contain_text("in steps of")
    proved = traces(page, "#brackets")[1]["y"][-1]
    band = page.locator("#brackets").evaluate("plot => plot.layout.shapes[1]")
    assert band["y0"] == 4 < proved < band["y1"] == 4 + job["objective_step"]


@pytest.mark.slow
def test_spins_within_a_gap_are_shown_as_that_and_the_picture_switches(page, live_site):
    ring = "9 9\n" + "".join(f"{k} {k % 9 + 1} {100 + (k == 1)}\n" for k in range(1, 10))
    problem = live_site.post("/api/problems", {"text": ring, "format": "ising"})
    job = live_site.solve(problem=problem["id"], method="paper", gap="50%")
    assert (job["status"], set(job["assignment"].values())) == ("gap_reached", {-1, 1})
    page.goto(job["url"])
    expect(page.locator("#verdict")).to_contain_text("value -701 is within the allowed gap of 50%")
    expect(page.locator("#solution-list summary")).to_have_text("The spins at +1")
    for button, relaxed in (("Relaxation", 9), ("Orbits", 0)):
        page.get_by_role("button", name=button).click()
        expect(page.locator("#torus .barlayer .trace").nth(1).locator(".point")).to_have_count(relaxed)


@pytest.mark.slow
def test_a_dropped_connection_loses_nothing(page, live_site):
    page.add_init_script(
        "WebSocket = class extends WebSocket { constructor(url) { window.socket = super(url); } }"
    )
    job_id = live_site.solve(instance="grey:4x4:7", method="paper", node_limit=2)["id"]
    page.goto(f"/jobs/{job_id}/")
    expect(page.locator("#feed li a")).to_have_count(2)
    page.evaluate("socket.close()")
    live_site.post(f"/api/jobs/{job_id}/resume", {"node_limit": None})
    expect(page.locator("#feed li a")).to_have_count(live_site.wait(job_id)["nodes"])


@pytest.mark.slow
def test_the_api_describes_itself_without_the_network(page):
    page.goto("/api/docs")
    expect(page.get_by_text("/api/problems", exact=True).first).to_be_visible()
