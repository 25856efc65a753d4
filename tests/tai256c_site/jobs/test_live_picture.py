"""The linked picture of a job's page in Chromium: marking, stepping, and decisions ahead of the database."""

import csv
import io
import json

import pytest
from playwright.sync_api import expect

from tests.pages import mark_place, marks, traces

LAPTOP = {"width": 1366, "height": 660}
MARKED = """(path) => [
    document.querySelector("#node-title").dataset.path,
    document.querySelector("#feed [aria-current]")?.dataset.path,
    document.querySelector("#brackets").layout?.shapes[0]?.name,
    document.querySelector("#tree .plot").data?.find((trace) => trace.name === "selected").meta[0],
].every((marked) => marked === path)"""


def rows_of(site, job_id):
    rows = csv.DictReader(io.StringIO(site.get(f"/api/jobs/{job_id}/nodes.csv").decode()))
    return {
        int(row["number"]): row | {"path": row["path"].replace("root", "")} for row in rows if row["number"]
    }


def expect_marked(page, row):
    """In all four parts of the picture."""
    page.wait_for_function(MARKED, arg=row["path"])
    expect(page.locator("#node-reason")).to_have_text(row["reason"])


def counts_by_depth(page):
    return [int(count) for count in traces(page, "#tree")[-1]["x"]]


def expect_counts(page, counts):
    """The tree is drawn a little after the text around it."""
    drawn = '[...document.querySelector("#tree .plot").data.at(-1).x].map(Number).join()'
    page.wait_for_function(f"(counts) => {drawn} === counts.join()", arg=counts)


@pytest.fixture(scope="module")
def job(live_site):
    found = live_site.solve(instance="grey:4x5:7", method="paper", isomorphism=True)
    return found | {"rows": rows_of(live_site, found["id"])}


@pytest.fixture
def picture(page, job):
    page.goto(job["url"])
    page.locator("#live").scroll_into_view_if_needed()
    expect_marked(page, next(row for row in job["rows"].values() if row["path"] == "L"))
    return page


@pytest.mark.slow
def test_pointing_at_a_node_in_one_part_marks_it_in_all(picture, job):
    rows = {row["path"]: row for row in job["rows"].values()}
    assert counts_by_depth(picture)[:3] == job["nodes_per_depth"][:3]
    picture.mouse.move(*mark_place(picture, "LR"))
    expect_marked(picture, rows["LR"])

    last = job["rows"][job["nodes"]]
    picture.locator("#feed li").first.hover()
    expect_marked(picture, last)

    bounded = next(row for row in reversed(job["rows"].values()) if row["a_q"])
    area = picture.locator("#brackets .nsewdrag").bounding_box()
    picture.mouse.move(area["x"] + 5, area["y"] - 10)
    expect_marked(picture, rows["L"])
    picture.mouse.move(area["x"] + area["width"] - 5, area["y"] + 20)
    expect_marked(picture, bounded)

    colours = {trace["name"]: trace["line"]["color"] for trace in traces(picture, "#brackets")[:-2]}
    for decision, colour in colours.items():
        assert colour == picture.evaluate(f"getComputedStyle(document.body).getPropertyValue('--{decision}')")
    assert {"branched", "pruned"} <= set(colours)


@pytest.mark.slow
def test_a_search_that_is_over_plays_slowly_from_its_root(open_page, live_site, job):
    page = open_page(live_site.url, apart=True)
    page.clock.install()
    page.goto(job["url"])
    page.get_by_role("button", name="Slow").click()
    expect(page.locator("#node-title a")).to_have_text("Node 1")
    page.clock.fast_forward(3000)
    expect(page.locator("#pace-note")).to_have_text(f"One node every 3 s: node 2 of {job['nodes']}.")
    page.get_by_role("button", name="Back").click()
    expect(page.locator("#pace-note")).to_have_text(f"Held at node 1 of {job['nodes']}.")
    expect_counts(page, [1, 2])
    assert marks(page) == {"", "L", "R"}


@pytest.mark.slow
def test_the_page_is_held_and_stepped_while_the_job_runs_on(open_page, live_site):
    page = open_page(live_site.url, viewport=LAPTOP)
    job_id = live_site.launch(instance="grey:10x10:37", method="paper")
    try:
        page.goto(f"/jobs/{job_id}/")
        expect(page.locator("#feed li a").nth(9)).to_be_attached()
        expect(page.locator("#node-title .badge")).to_be_visible()
        page.get_by_role("button", name="Hold").click()
        held = int(page.locator("#node-title a").inner_text().split()[1].replace(",", ""))
        page.wait_for_function(f"Number(nodes.textContent.replace(',', '')) > {held + 5}")
        live_site.wait(job_id, lambda job: job["nodes"] > held + 2)
        rows = rows_of(live_site, job_id)
        expect_marked(page, rows[held])
        for number in (held + 1, held + 2):
            page.get_by_role("button", name="Step").click()
            expect_marked(page, rows[number])
            expect(page.locator("#feed li a").first).to_have_text(f"Node {number:,}")
        expect(page.locator("#pace-note")).to_contain_text("The job runs on.")
        page.get_by_role("button", name="Live").click()
        expect(page.locator("#feed li").first).not_to_contain_text(f"Node {held + 2:,}")
    finally:
        live_site.post(f"/api/jobs/{job_id}/cancel")


@pytest.mark.slow
def test_a_decision_shows_before_it_is_stored_and_goes_if_its_slice_is_lost(page, live_site, job):
    """The test plays the socket's part, with the job's real messages."""
    stopped = live_site.solve(instance="grey:4x5:7", method="paper", isomorphism=True, node_limit=1)
    snapshot = live_site.get(f"/api/jobs/{stopped['id']}/snapshot")
    snapshot["job"] |= {"state": "running", "resumable": False}
    child = live_site.get(f"/api/jobs/{job['id']}/tree/nodes/L")
    keys = ("path", "depth", "ones", "zeros", "cutoff", "brackets", "decision", "reason", "orbit", "forced")
    heard = {key: child[key] for key in keys} | {
        "slice": 7,
        "since": snapshot["batch"],
        "at": 0,
        "symmetric": True,
    }
    sockets = []
    page.route_web_socket(
        "**/ws/jobs/**", lambda socket: (sockets.append(socket), socket.send(json.dumps(snapshot)))
    )
    page.goto(stopped["url"])
    expect(page.locator("#feed li")).to_have_count(1)
    expect(page.locator("#time")).to_have_text("1 s")  # with no message to say so

    sockets[0].send(json.dumps({"type": "brackets", "nodes": [heard], "without_brackets": []}))
    expect_marked(page, child)
    expect(page.locator("#node-symmetry")).to_contain_text(f"{len(child['orbits'])} orbits")
    expect(page.locator("#nodes")).to_have_text("2")
    expect_counts(page, [1, 2, 2])

    for step, (slices, nodes) in enumerate([([7], 2), (None, 2), ([8], 1)], 1):
        batch = {"type": "batch", "batch": snapshot["batch"] + step, "previous": snapshot["batch"] + step - 1}
        note = {"job": snapshot["job"] | {"progress": step / 10}, "visits": [], "slices": slices}
        sockets[0].send(json.dumps(snapshot | batch | note))
        expect(page.locator("#progress-note")).to_contain_text(f"{10 * step}%")
        assert (page.locator("#feed li").count(), page.locator("#nodes").inner_text()) == (nodes, str(nodes))
    expect(page.locator("#node-title a")).to_have_text("Node 1")
    expect_counts(page, [1, 2])


@pytest.mark.slow
def test_a_job_of_one_node_shows_its_brackets_and_one_gap_to_its_target(page, live_site, job):
    target = job["bound"] - 1000
    one = live_site.solve(instance="grey:4x5:7", method="paper", target=target, node_limit=1)
    page.goto(one["url"])
    shown = float(page.locator("#gap").filter(has_text="%").inner_text().removesuffix("%"))
    assert shown == pytest.approx(100 * (target - one["bound"]) / target, rel=0.01)
    expect(page.locator("#gap").locator("..")).to_contain_text("Gap to the target")

    one = live_site.solve(instance="grey:4x5:7", method="paper", target=one["bound"] - 1000)
    page.goto(one["url"])
    steps = len(live_site.get(f"/api/jobs/{one['id']}/tree/nodes/root")["brackets"])
    assert (one["nodes"], len(traces(page, "#brackets")[-1]["x"])) == (1, steps)
    expect(page.locator("#gap")).to_have_text("0%")
