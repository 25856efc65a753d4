"""The explorer in Chromium, held against the job's own list of nodes."""

import csv
import io
import re

import pytest
from playwright.sync_api import expect

import solver
from tai256c_site.jobs.display.drawing import MOST_VARIABLES_HERE
from tests.pages import MARKUP, click_mark, mark_place, marks, refused_once, traces, wait_for_marks


@pytest.fixture(scope="module")
def job(live_site):
    found = live_site.solve(instance="grey:4x5:7", method="paper", isomorphism=True, name=MARKUP)
    rows = csv.DictReader(io.StringIO(live_site.get(f"/api/jobs/{found['id']}/nodes.csv").decode()))
    return found | {"rows": {row["path"].replace("root", ""): row for row in rows}}


@pytest.fixture
def explorer(page, job):
    page.goto(f"{job['url']}nodes/")
    wait_for_marks(page, job["rows"])
    return page


def expect_selected(page, row):
    expect(page.locator("#node-title")).to_have_text(f"Node {row['number']}")
    expect(page.locator("#node-reason")).to_have_text(row["reason"])
    expect(page).to_have_url(re.compile(f"/nodes/{row['number']}/$"))


def test_a_node_is_selected_by_mouse_by_keys_and_by_its_address(explorer, job):
    rows = job["rows"]
    click_mark(explorer, "L")
    expect_selected(explorer, rows["L"])
    expect(explorer.locator("#orbits .chosen")).to_contain_text(
        "{" + rows["L"]["orbit"].replace(" ", ", ") + "}"
    )
    expect(explorer.locator("#steps li")).to_have_count(2)
    assert traces(explorer, "#brackets")[1]["y"][-1] == pytest.approx(float(rows["L"]["a_q"]))
    for key, path in (("ArrowDown", "LL"), ("ArrowRight", "LR"), ("ArrowUp", "L"), ("ArrowRight", "R")):
        explorer.keyboard.press(key)
        expect_selected(explorer, rows[path])
    explorer.goto(f"{job['url']}nodes/LRL/")
    expect_selected(explorer, rows["LRL"])
    expect(explorer.locator("#steps li")).to_have_count(4)


@pytest.mark.slow
def test_a_click_takes_the_node_under_it_while_the_hover_lags_and_a_drag_takes_none(explorer, job):
    explorer.mouse.move(*mark_place(explorer, "L"))
    expect(explorer.locator("#tree .hovertext")).to_contain_text(f"Node {job['rows']['L']['number']} ")
    explorer.evaluate("addEventListener('mousemove', (event) => event.stopPropagation(), true)")
    click_mark(explorer, "R")
    expect_selected(explorer, job["rows"]["R"])
    x, y = mark_place(explorer, "LL")
    explorer.mouse.move(x, y)
    explorer.mouse.down()
    explorer.mouse.move(x + 30, y)
    explorer.mouse.up()
    explorer.keyboard.press("ArrowLeft")
    expect_selected(explorer, job["rows"]["L"])


@pytest.mark.slow
def test_a_tap_selects_a_mark_or_a_bar_of_the_overview(open_page, live_site, job):
    page = open_page(live_site.url, has_touch=True, is_mobile=True)
    page.goto(f"{job['url']}nodes/")
    page.touchscreen.tap(*mark_place(page, "LR"))
    expect_selected(page, job["rows"]["LR"])
    page.get_by_label("Width by").select_option("nodes")
    expect(page.locator("#icicle .xtitle")).to_have_text("share of the nodes")
    bar = traces(page, "#icicle")[0]["customdata"].index(int(job["rows"]["LL"]["number"]))
    page.locator("#icicle .point").nth(bar).tap(force=True)
    expect_selected(page, job["rows"]["LL"])


@pytest.mark.slow
def test_a_subtree_folds_into_one_mark_with_its_size_and_a_click_unfolds_it(explorer, job):
    below = {path for path in job["rows"] if path.startswith("LR")}
    click_mark(explorer, "LR")
    expect_selected(explorer, job["rows"]["LR"])
    explorer.keyboard.press("Enter")
    wait_for_marks(explorer, job["rows"].keys() - below | {"LR"})
    assert traces(explorer, "#tree")[-1]["text"] == [str(len(below))]
    click_mark(explorer, "LR")
    wait_for_marks(explorer, job["rows"])


@pytest.mark.parametrize(
    ("query", "passes"),
    [
        ("decision=pruned&depth_min=4", lambda row: row["decision"] == "pruned" and int(row["depth"]) >= 4),
        ("orbit_size=2", lambda row: row["orbit_size"] == "2"),
        ("bound_max=1,300,000", lambda row: row["bound"] and float(row["bound"]) <= 1_300_000),
        ("variable=1&fixed_to=1", lambda row: "1" in row["ones"].split()),
        ("variable=2&fixed_to=0", lambda row: "2" in f"{row['zeros']} {row['forced']}".split()),
        ("id=3", lambda row: row["number"] == "3"),
    ],
)
def test_each_filter_finds_exactly_its_nodes(live_site, job, query, passes):
    found = {node["path"] for node in live_site.get(f"/api/jobs/{job['id']}/tree/search?{query}")["nodes"]}
    assert found
    assert found == {path for path, row in job["rows"].items() if passes(row)}


@pytest.mark.slow
def test_the_search_form_lists_matches_and_names_a_mistake(explorer, job):
    pruned = [row for row in job["rows"].values() if row["decision"] == "pruned"]
    explorer.get_by_label("Decision", exact=True).select_option("pruned")
    explorer.get_by_role("button", name="Find").click()
    expect(explorer.locator("#found")).to_have_text(f"{len(pruned)} nodes found. The rest of the tree fades.")
    for part in ("#search", "#results", "#tree"):
        expect(explorer.locator(part)).to_be_in_viewport(ratio=1)
    explorer.locator("#results").get_by_role("link", name=pruned[1]["number"], exact=True).click()
    expect_selected(explorer, pruned[1])
    explorer.get_by_role("button", name="More filters").click()
    explorer.get_by_label("Least depth").fill("deep")
    explorer.get_by_role("button", name="Find").click()
    expect(explorer.locator("#found")).to_contain_text("must be a number")
    refused_once(explorer)


@pytest.mark.slow
def test_the_legend_follows_the_colouring_and_nothing_covers_the_tree(explorer, job):
    legend, rows = explorer.locator("#tree-legend > :visible"), job["rows"].values()
    assert set(legend.all_inner_texts()) == {row["decision"] for row in rows}
    explorer.get_by_label("Colour by").select_option("bound")
    bounds = [int(row["bound"]) for row in rows if row["bound"]]
    ranked = sorted(set(bounds))
    scale = f"bound {ranked[0]:,} {ranked[-1]:,} (by rank; the middle is {ranked[len(ranked) // 2]:,})"
    expect(legend).to_have_text([scale, "no bound"])
    shades = traces(explorer, "#tree")[-2]["marker"]["color"]
    assert sorted(shades) == sorted(map(ranked.index, bounds))  # so an outlier takes one shade, not the scale
    plot, buttons = (explorer.locator(f"#tree {part}").bounding_box() for part in (".plot", ".tree-zoom"))
    assert (explorer.locator("#tree .colorbar").count(), buttons["y"] >= plot["y"] + plot["height"]) == (
        0,
        True,
    )


@pytest.mark.slow
def test_the_replay_shows_the_tree_as_it_was(explorer, job):
    def after(steps):
        rows = [(path, row) for path, row in job["rows"].items() if int(row["number"]) <= steps]
        return {""} | {path + step for path, row in rows if row["decision"] == "branched" for step in "LR"}

    explorer.get_by_label("Time in the job").fill("4")
    wait_for_marks(explorer, after(4))
    explorer.get_by_label("One step forward").click()
    expect(explorer.locator("#moment")).to_contain_text(f"5 of {job['nodes']} nodes visited")
    wait_for_marks(explorer, after(5))
    expect(explorer.locator("#node-title")).to_have_text("Node 5")
    click_mark(explorer, "")
    expect(explorer.locator("#node-facts")).to_contain_text(f"with {len(after(5)) - 1} nodes below")
    explorer.get_by_label("Time in the job").fill(str(job["nodes"] - 2))
    explorer.get_by_role("button", name="Play").click()
    expect(explorer.locator("#play")).to_have_text("Replay")
    wait_for_marks(explorer, job["rows"])


@pytest.mark.slow
def test_live_growth_keeps_the_zoom_and_the_selection(page, live_site):
    job_id = live_site.solve(instance="grey:4x5:7", method="paper", node_limit=5)["id"]
    page.goto(f"/jobs/{job_id}/nodes/L/")
    expect(page.locator("#node-reason")).to_contain_text("the orbit of variable 2 ")
    before = marks(page)
    page.get_by_label("Zoom in").click()
    depths = "document.querySelector('#tree .plot').layout.yaxis.range"
    zoomed = page.evaluate(depths)
    live_site.post(f"/api/jobs/{job_id}/resume", {"node_limit": None})
    expect(page.locator("#moment")).to_contain_text(" 0 open")
    assert (marks(page) > before, page.evaluate(depths)) == (True, zoomed)
    expect(page.locator("#node-reason")).to_contain_text("the orbit of variable 2 ")


@pytest.mark.slow
def test_an_isomorphic_node_links_to_its_twin(page, live_site):
    """The root's bound is 35 and the best cut 32, so the job cannot end before a worker has visited R."""
    pentagon = "5 5\n1 2 7\n2 3 8\n3 4 9\n4 5 8\n5 1 7\n"
    problem = live_site.post("/api/problems", {"text": pentagon, "format": "maxcut"})
    job = live_site.solve(problem=problem["id"], method="paper", isomorphism=True, heuristic=False)
    page.goto(f"{job['url']}nodes/R/")
    expect(page.locator("#node-decision")).to_have_text("isomorphic")
    page.locator("#node-twin a").click()
    expect(page.locator("#steps li").first).to_contain_text("= 1")


@pytest.mark.slow
def test_a_node_is_exported_as_a_qubo_with_its_optimum(explorer, job):
    click_mark(explorer, "L")
    expect_selected(explorer, job["rows"]["L"])
    with explorer.expect_download() as download:
        explorer.get_by_role("button", name="Export as a QUBO").click()
    name = f"-job{job['id']}-node-{job['rows']['L']['number']}.qplib"
    assert download.value.suggested_filename.endswith(name)
    qubo = solver.load(download.value.path())
    assert (qubo.size, qubo.cardinality, solver.solve(qubo, workers=1).bound) == (19, None, job["bound"])


@pytest.mark.slow
def test_the_ways_of_the_last_two_jumps_stay_unfolded(open_page, live_site):
    job = live_site.solve(instance="grey:5x5:9", method="paper", symmetry=False, node_limit=150)
    page = open_page(live_site.url, viewport={"width": 375, "height": 700})
    page.goto(f"{job['url']}nodes/")
    top = marks(page)
    rows = csv.DictReader(io.StringIO(live_site.get(f"/api/jobs/{job['id']}/nodes.csv").decode()))
    under = {}
    for row in rows:
        if row["number"] and row["path"] != "root" and row["path"] not in top:
            under[max((path for path in top if row["path"].startswith(path)), key=len)] = row
    first, second, third = list(under.values())[:3]
    for row in (first, second, third):
        page.get_by_label("Number or path").fill(row["number"])
        page.get_by_role("button", name="Find").click()
        page.locator("#results").get_by_role("link", name=row["number"], exact=True).click()
        expect_selected(page, row)
    assert [row["path"] in marks(page) for row in (first, second, third)] == [False, True, True]


def test_a_large_problems_orbits_and_drawing_come_from_another_process(live_site):
    size = MOST_VARIABLES_HERE + 1
    ring = "".join(f"{k} {k % size + 1}\n" for k in range(1, size + 1))
    problem = live_site.post("/api/problems", {"text": ring, "format": "maxcut"})
    job_id = live_site.launch(problem=problem["id"], time_limit=0.01)
    live_site.wait(job_id)
    root = live_site.get(f"/api/jobs/{job_id}/tree/nodes/root")
    assert (root["group_order"], len(root["orbits"])) == (str(2 * size), 1)
    assert b'"emphasis": "cut"' in live_site.get(f"/jobs/{job_id}/nodes/")


def test_a_nodes_page_exists_exactly_if_the_api_has_that_node(live_site, job):
    leaf = next(path for path, row in job["rows"].items() if row["decision"] == "pruned")
    there = ["root", "1", "007", str(job["nodes"]), "L", leaf]
    absent = ["0", str(job["nodes"] + 1), "9" * 30, leaf + "L", "LX", "l"]
    for place in (f"{job['url']}nodes/{{}}/", f"/api/jobs/{job['id']}/tree/nodes/{{}}"):
        found = [name for name in there + absent if live_site.request("GET", place.format(name))[0] != 404]
        assert found == there


@pytest.mark.slow
def test_the_tree_is_asked_for_before_plotly_has_come_and_is_drawn_after(page, job):
    held = []
    page.route("**/plotly.min.js", lambda route: held.append(route))
    with page.expect_response(re.compile(r"/tree\?")):
        page.goto(f"{job['url']}nodes/L/", wait_until="commit")
    held[0].continue_()
    wait_for_marks(page, job["rows"])
    expect_selected(page, job["rows"]["L"])


@pytest.mark.slow
def test_a_link_to_a_deep_node_shows_it_close_up_until_the_replay_leaves_it(own_site, open_page):
    site = own_site(workers=1)  # so that the search is one dive
    job = site.solve(instance="grey:8x8:13", method="paper", symmetry=False, order="depth", node_limit=60)
    deep = site.get(f"/api/jobs/{job['id']}/tree/search?depth_min=32")["nodes"][0]
    page = open_page(site.url, viewport={"width": 375, "height": 500})
    page.goto(f"{job['url']}nodes/{deep['number']}/")
    expect(page.locator("#node-title")).to_have_text(f"Node {deep['number']}")
    assert (deep["path"] in marks(page), "" in marks(page)) == (True, False)
    page.get_by_label("Time in the job").fill("1")
    wait_for_marks(page, {"", "L", "R"})
