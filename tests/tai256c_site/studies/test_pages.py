"""Studies and Compare in Chromium, against the real queue and workers."""

import csv
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.pages import MARKUP, refused_once, traces


def saved(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    return download.value


@pytest.mark.slow
def test_a_study_from_its_form_to_its_downloads_and_to_compare(page, open_page, live_site, tmp_path):
    page.goto("/studies/new/")
    page.get_by_label("Instances").fill("grey:4x4:7..6")
    page.get_by_label("Method").select_option("paper")
    page.get_by_label("Name").fill(MARKUP)
    page.get_by_text("More options").click()
    page.get_by_label("Symmetry").select_option("on and off")
    page.get_by_role("button", name="Launch the study").click()
    expect(page.locator(".errorlist")).to_contain_text("runs backwards")
    refused_once(page)
    page.get_by_label("Instances").fill("grey:4x4:6..7")
    expect(page.locator("#count")).to_have_text("4 jobs")
    page.get_by_role("button", name="Launch the study").click()
    expect(page.locator("#rows .badge.optimal")).to_have_count(4)
    expect(page.locator("#state")).to_have_text("finished")
    expect(page.locator("h1")).to_contain_text(MARKUP)

    jobs = live_site.get("/api" + urlsplit(page.url).path.rstrip("/"))["jobs"]
    nodes = [job["nodes"] for job in jobs]
    expect(page.locator("#profile-caption")).to_contain_text("2 cases")
    marks = [(one["name"], one["x"], one["y"]) for one in traces(page, "#scaling-nodes") if "name" in one]
    assert marks == [("symmetry on", [6, 7], nodes[::2]), ("symmetry off", [6, 7], nodes[1::2])]
    with_symmetry, without = traces(page, "#profile-nodes")
    assert (with_symmetry["x"][0], with_symmetry["y"][0], without["y"][0]) == (1, 1, 0)
    page.get_by_role("button", name="Nodes").click()
    expect(page.locator("#rows td:nth-last-child(2)")).to_have_text([str(count) for count in sorted(nodes)])

    rows = list(csv.DictReader(saved(page, "CSV").path().read_text().splitlines()))
    assert [(row["symmetry"], int(row["nodes"])) for row in rows] == list(
        zip(["true", "false"] * 2, nodes, strict=True)
    )
    assert f"grey:4x4:7 & off & optimal & 1,575,000 & 1,575,000 & 0\\% & {nodes[3]} &" in (
        saved(page, "LaTeX").path().read_text()
    )
    saved(page, "Offline report").save_as(tmp_path / "report.html")
    report = open_page(offline=True)
    report.goto((tmp_path / "report.html").as_uri())
    assert traces(report, "#profile-nodes") == traces(page, "#profile-nodes")
    expect(report.locator("#rows tr")).to_have_count(4)
    expect(report.locator("h1")).to_have_text(MARKUP)

    page.goto(f"/compare/?a={jobs[2]['id']}&b={jobs[3]['id']}")
    assert [(one["name"], one["y"]) for one in traces(page, "#depths")] == [
        ("symmetry on", jobs[2]["nodes_per_depth"]),
        ("symmetry off", jobs[3]["nodes_per_depth"]),
    ]
    expect(page.get_by_role("row", name="Symmetry on off")).to_have_class("chosen")


@pytest.mark.slow
def test_a_study_is_paused_resumed_and_cancelled_from_a_phone(open_page, live_site):
    page = open_page(live_site.url, viewport={"width": 375, "height": 700}, has_touch=True)
    page.on("dialog", lambda dialog: dialog.accept())
    settings = [{"label": MARKUP, "method": "paper"}]
    study = live_site.post("/api/studies", {"instances": ["grey:10x10:30..39"], "settings": settings})
    page.goto(study["url"])
    for button, state in (("Pause", "paused"), ("Resume", "running"), ("Cancel", "cancelled")):
        page.get_by_role("button", name=button).tap()
        expect(page.locator("#state")).to_have_text(state)
    expect(page.locator("#rows .badge.cancelled")).to_have_count(10)
    assert page.evaluate("document.documentElement.scrollWidth") == 375


@pytest.mark.slow
def test_compare_shows_the_other_jobs_once_one_is_deleted(page, live_site):
    gone, *kept = (live_site.solve(instance="grey:3x3:2", seed=seed)["id"] for seed in range(3))
    live_site.request("DELETE", f"/api/jobs/{gone}")
    query = f"?jobs={gone},{kept[0]},{kept[1]}"
    page.goto(f"/compare/{query}")
    expect(page.locator("#rows tr")).to_have_count(2)
    expect(page.get_by_text(f"Job {gone} is left out: deleted")).to_be_visible()
    assert len(saved(page, "CSV").path().read_text().splitlines()) == 3
    assert live_site.request("GET", f"/api/compare/table.csv{query}")[0] == 404


def test_a_cancelled_study_has_one_count(page, live_site):
    page.on("dialog", lambda dialog: dialog.accept())
    fields = {"instances": ["grey:10x10:37"], "methods": ["paper"], "seeds": "1..24"}
    page.goto(live_site.post("/api/studies", fields)["url"])
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#outcomes, #done")).to_have_text(["24 cancelled", "24 of 24 jobs ended"])
