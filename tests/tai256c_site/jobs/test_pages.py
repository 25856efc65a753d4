"""The home page and the job page in Chromium, against the real queue, workers and socket."""

import re

from playwright.sync_api import expect

import solver
from tests.pages import MARKUP, marks, refused_once, traces


def test_one_click_launches_a_job_whose_plots_fill_until_it_is_proved_and_verified(page):
    page.goto("/")
    page.get_by_role("button", name="tai64c by the paper's method").click()
    expect(page.locator("#feed li a").first).to_be_visible()
    assert "a<sub>p</sub>, proved" in [trace.get("name") for trace in traces(page, "#brackets")]
    expect(page.locator("#state")).to_have_text("optimal")
    expect(page.locator("#verdict")).to_contain_text("The optimum is 1,855,928")

    page.reload()
    nodes = int(page.locator("#nodes").inner_text().replace(",", ""))
    assert sum(sum(trace["y"]) for trace in traces(page, "#depths")) == nodes
    assert traces(page, "#history")[0]["y"][-1] == 1_855_928
    assert sum(traces(page, "#figure2")[0]["y"]) == nodes
    assert len(traces(page, "#figure3")) == 4
    assert {"", "L", "R"} < marks(page)
    assert len(traces(page, "#torus")[0]["x"]) == 64
    expect(page.get_by_role("group", name="Best solution: 13 of 64 at 1")).to_be_visible()

    with page.expect_download() as download:
        page.get_by_role("link", name="Download .sln").click()
    assert download.value.path().read_text().startswith("64 1855928\n")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download certificate").click()
    assert solver.verify(download.value.path(), "tai64c", workers=1).optimal
    page.get_by_role("button", name="Verify").click()
    expect(page.locator("#verdict")).to_contain_text("The certificate is valid")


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
    expect(page).to_have_url(re.compile(r"\d/$"))


def test_the_tree_and_the_torus_follow_a_search_while_it_runs(page, live_site):
    job_id = live_site.launch(instance="grey:10x10:37", method="paper")
    try:
        page.goto(f"/jobs/{job_id}/")
        assert marks(page)
        later = live_site.job(job_id)["nodes"] + 10
        shown = "Number(document.querySelector('#node-title').textContent.replace(/\\D/g, ''))"
        page.wait_for_function(f"{shown} > {later}")
        assert len(marks(page)) > 10
        expect(page.locator("#state")).to_have_text("running")
    finally:
        live_site.post(f"/api/jobs/{job_id}/cancel")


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


def test_the_api_describes_itself_without_the_network(page):
    page.goto("/api/docs")
    expect(page.get_by_text("/api/problems", exact=True).first).to_be_visible()
