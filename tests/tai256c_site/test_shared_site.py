"""The pages as a group runs them: on PostgreSQL, with a Redis of its own, accounts and two workers."""

import csv
import io
import re

import pytest
import redis
from playwright.sync_api import expect

import solver
from tests.live import Site, wait_for
from tests.pages import marks, sign_in, traces
from tests.programs import postgresql_server, redis_server

pytestmark = pytest.mark.slow
PASSWORD = "chalk and talk"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with postgresql_server() as postgresql, redis_server() as outside:
        settings = {"DATABASE_URL": postgresql.url, "REDIS_URL": outside.url, "TAI256C_ACCOUNTS": 1}
        with Site(tmp_path_factory.mktemp("shared"), workers=2, **settings) as site:
            for name in ("ada", "ben"):
                assert site.run("account", name, stdin=f"{PASSWORD}\n").returncode == 0
            site.token = site.run("account", "ada", "--token").stdout.strip()
            site.redis = redis.Redis.from_url(outside.url)
            wait_for(lambda: site.request("GET", "/health")[1]["workers"] == 2)
            yield site
            assert "Traceback" not in site.log


@pytest.fixture
def page_of(site, open_page):
    def signed_in(name, address):
        page = open_page(site.url)
        page.on("dialog", lambda dialog: dialog.accept())
        sign_in(page, address, name, PASSWORD)
        return page

    return signed_in


def test_the_live_page_follows_a_job_that_only_its_owner_controls(site, page_of):
    page = page_of("ada", "/jobs/new/?instance=grey:10x10:37&method=paper")
    page.get_by_role("button", name="Launch", exact=True).dblclick()
    expect(page.locator("#feed li", has_text="new").first).to_be_visible()  # it came through Redis
    expect(page.locator("#feed li a").first).to_be_visible()
    assert traces(page, "#brackets") and len(marks(page)) > 1
    (job,) = site.get("/api/jobs?q=grey:10x10:37")

    other = page_of("ben", job["url"])
    page.get_by_role("button", name="Pause").click()
    expect(other.locator("#state")).to_have_text("paused")
    expect(other.locator("[data-action=resume], [data-action=delete]")).to_have_count(0)
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#state")).to_have_text("cancelled")
    job = site.job(job["id"])
    for viewer in (page, other):
        expect(viewer.locator("#bound, #nodes")).to_have_text([f"{job['bound']:,}", f"{job['nodes']:,}"])
        viewer.goto("/jobs/")
    wait_for(lambda: not site.redis.pubsub_channels(), what="the sockets' subscriptions to end")


def test_the_list_searches_sorts_exports_and_deletes_only_ones_own(site, page_of):
    paper = {"instance": "grey:4x4:7", "method": "paper"}
    small = site.solve(**paper, name="Übung klein", target="1,500,000")
    large = site.solve(**paper, name="Übung groß")
    check = site.wait(site.post(f"/api/jobs/{large['id']}/verify")["id"])
    assert small["nodes"] < large["nodes"] == check["nodes"]

    page = page_of("ben", "/jobs/?q=übung&sort=-nodes")
    expect(page.locator("#jobs .name")).to_have_text([check["name"], large["name"], small["name"]])
    with page.expect_download() as saved:
        page.get_by_role("link", name="Export CSV").click()
    rows = csv.DictReader(io.StringIO(saved.value.path().read_text()))
    assert [row["status"] for row in rows] == ["valid", "optimal", "target_proved"]
    page.get_by_label("Search").fill("ada paper 1,500,000")
    expect(page.locator("#jobs .name")).to_have_text([small["name"]])

    for viewer, said in ((page, "Only its owner"), (page_of("ada", "/jobs/?q=klein"), "Deleted 1 job.")):
        viewer.get_by_label("Select the jobs on this page").check()
        viewer.get_by_role("button", name="Delete").click()
        expect(viewer.locator("#said")).to_contain_text(said)
    assert site.request("GET", f"/api/jobs/{small['id']}")[0] == 404


def test_an_imported_proof_is_verified_and_comes_out_whole(site, page_of, tmp_path):
    result = solver.solve(
        solver.load("grey:5x5:7"), method="paper", workers=1, archive=tmp_path / "run.archive"
    )
    page = page_of("ben", "/import/")
    page.get_by_label("Archive").set_input_files(tmp_path / "run.archive")
    page.get_by_role("button", name="Import").dblclick()
    expect(page.locator("#state")).to_have_text("unchecked")
    (job,) = site.get("/api/jobs?state=unchecked")

    explorer = page_of("ada", f"{job['url']}nodes/")
    expect(explorer.locator("#node-facts")).to_contain_text("Claimed bound")
    page.get_by_role("button", name="Verify").click()
    for viewer in (page, explorer):
        expect(viewer.locator("#state")).to_have_text("optimal")
        expect(viewer.locator("[data-origin]")).to_contain_text("Imported, and checked")
    expect(explorer.locator("#node-facts")).to_contain_text(re.compile("^Proved bound"))
    verdict = solver.verify(site.certificate(job["id"]), "grey:5x5:7", workers=1)
    assert (verdict.optimal, verdict.bound, verdict.nodes) == (True, result.bound, result.nodes)
