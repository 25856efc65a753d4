"""QAPs on the site, from their tables to their placements. Small ones are held against enumeration."""

import csv
import io
import json
import re
import shlex
import subprocess
from itertools import permutations

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

import solver
from solver.model.clones import encoded, from_qap
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.display.floor_plan import fitted, floor_plan
from tai256c_site.jobs.models import Job, StoredProblem
from tai256c_site.jobs.pages.forms import fields_of
from tai256c_site.problems.examples import EXAMPLES
from tests.archiving import with_cloned_locations
from tests.live import COMMAND
from tests.pages import refused_once, traces
from tests.solver.search.test_qap import grid, random_qap
from tests.working import launch_problem, work_off, work_off_tasks

FACILITIES = ["Saw", "<b>Paint</b>", "=Store", "Ann's desk"]
LOCATIONS = ["Door", "Bay 1", "Bay 2", "Loft; east", "Yard"]
FLOWS = np.array([[0, 5, 2, 0], [1, 0, 7, 1], [0, 0, 0, 3], [4, 0, 1, 0]])
DISTANCES = np.abs(np.subtract.outer(*[[0, 1, 3, 4.5, 8]] * 2))
COSTS = np.arange(20).reshape(4, 5) * 7 % 11 / 4


def as_csv(rows, columns, table):
    text = io.StringIO()
    csv.writer(text).writerows(
        [["", *columns], *([name, *row] for name, row in zip(rows, table.tolist(), strict=True))]
    )
    return text.getvalue()


TEXTS = {
    "file": as_csv(FACILITIES, FACILITIES, FLOWS),
    "distances": as_csv(LOCATIONS, LOCATIONS, DISTANCES),
    "costs": as_csv(FACILITIES, LOCATIONS, COSTS),
}


def values(place=(), forbid=()):
    """The value of each placement that keeps these pairs of numbers."""
    return [
        (FLOWS * DISTANCES[np.ix_(p, p)]).sum() + COSTS[range(4), p].sum()
        for p in permutations(range(5), 4)
        if all(p[i] == j for i, j in place) and all(p[i] != j for i, j in forbid)
    ]


def upload(client, texts=TEXTS, **fields):
    files = {name: SimpleUploadedFile("shop.csv", text.encode()) for name, text in texts.items()}
    return client.post("/api/problems", files | fields)


def post(client, url, **fields):
    return client.post(url, fields, "application/json")


def solved(client, **fields):
    answer = post(client, "/api/jobs", **fields)
    assert answer.status_code == 201, answer.json()
    return client.get(f"/api/jobs/{work_off(Job.objects.get(pk=answer.json()['id'])).pk}").json()


def text(client, url):
    answer = client.get(url)
    assert answer.status_code == 200, url
    return answer.getvalue().decode(errors="replace")


def test_pins_and_bans_are_given_at_upload_at_launch_and_by_a_change(client, db):
    stored = upload(client, place=["Saw=Yard", "=Store=Door"]).json()
    assert solved(client, problem=stored["id"])["bound"] == min(values([(0, 4), (2, 0)]))
    banned = solved(
        client, problem=stored["id"], forbid="Ann's desk=Loft; east\nAnn's desk=Bay 1, Ann's desk=Door"
    )
    assert banned["bound"] == min(values([(0, 4), (2, 0)], [(3, 3), (3, 1)]))
    assert banned["placement"] == banned["placement"] | {
        "Saw": "Yard",
        "=Store": "Door",
        "Ann's desk": "Bay 2",
    }

    changed = post(client, f"/api/problems/{stored['id']}/change", place={"Saw": "Door"}, sense="max").json()
    assert changed["name"] == "shop, maximised (Saw at Door)"
    assert solved(client, problem=changed["id"])["bound"] == max(values([(0, 0)]))
    freed = post(client, f"/api/problems/{changed['id']}/change", place="", sense="min").json()
    assert (freed["name"], solved(client, problem=freed["id"])["bound"]) == ("shop", min(values()))


def test_run_again_has_the_pins_and_bans_to_edit(client, db):
    job = solved(
        client, problem=upload(client).json()["id"], place="Saw=Yard", forbid=[["=Store", "Loft; east"]]
    )
    fields = fields_of(Job.objects.get(pk=job["id"]))
    assert (fields["place"], fields["forbid"]) == ("Saw=Yard", "=Store=Loft; east")
    client.post("/jobs/new/", fields)
    assert Job.objects.first().problem_id == job["problem"]
    client.post("/jobs/new/", fields | {"place": ""})
    assert work_off(Job.objects.first()).result.bound == min(values(forbid=[(2, 3)]))
    refused = client.post("/jobs/new/", fields | {"forbid": "Saw=Roof"})
    assert "no location 'Roof'" in refused.context["form"].errors["forbid"][0]


@pytest.mark.parametrize(
    ("texts", "fields", "field", "words"),
    [
        ({}, {"place": "Drill=Door"}, "place", "no facility 'Drill'"),
        ({}, {"place": "Saw=Door\n=Store=Door"}, "place", "only 'Door' for 'Saw' and '=Store'"),
        ({}, {"forbid": "Saw"}, "forbid", "as in A=B"),
        ({"costs": TEXTS["costs"].replace("Yard", "Garden")}, {}, "costs", "Garden"),
        ({"distances": TEXTS["distances"].replace("Yard", "Garden", 1)}, {}, "distances", "Yard"),
    ],
)
def test_a_refusal_names_the_field_and_the_label(client, db, texts, fields, field, words):
    answer = upload(client, TEXTS | texts, **fields)
    assert (answer.status_code, answer.json()["field"]) == (400, field)
    assert words in answer.json()["detail"]


def test_a_table_given_as_text_is_never_a_path(client, db, tmp_path):
    (tmp_path / "d.csv").write_text(TEXTS["distances"])
    assert post(client, "/api/problems", text=TEXTS["file"], distances=TEXTS["distances"]).status_code == 201
    assert (
        post(client, "/api/problems", text=TEXTS["file"], distances=str(tmp_path / "d.csv")).status_code
        == 400
    )


def test_a_grey_pattern_takes_pins_and_a_matrix_does_not(client, db):
    job = solved(client, instance="grey:3x3:3", place="1=5", forbid="2=1")
    assert (job["placement"]["1"], job["instance"]) == (5, "grey:3x3:3 (1 at 5, 2 not at 1)")
    commands = client.get(f"/api/jobs/{job['id']}/result.json").getvalue()
    assert "solve grey:3x3:3 --place 1=5 --forbid 2=1" in json.loads(commands)["commands"]["run"]
    fields = fields_of(Job.objects.get(pk=job["id"]))
    assert (fields["instance"], fields["place"]) == ("grey:3x3:3", "1=5")
    matrix = StoredProblem.objects.store(solver.Problem(np.eye(3, dtype=int)))
    assert (
        "this problem is none" in post(client, "/api/jobs", problem=matrix.pk, place="1=2").json()["detail"]
    )


def test_a_ban_that_changes_the_variables_keeps_no_fixed_variable(client, db):
    stored = StoredProblem.objects.store(EXAMPLES["offices"].problem().restricted(ones=[13]))
    assert (
        "bans change the QAP's variables"
        in post(client, "/api/jobs", problem=stored.pk, forbid="1=1").json()["detail"]
    )
    assert 13 in solved(client, problem=stored.pk, place="1=2")["solution"]


@pytest.mark.slow
def test_a_reports_commands_give_the_same_job_and_accept_its_certificate(client, db, tmp_path):
    job = solved(
        client, problem=upload(client, forbid="<b>Paint</b>=Bay 1").json()["id"], place="Ann's desk=Yard"
    )
    result = json.loads(text(client, f"/api/jobs/{job['id']}/result.json"))
    for name, content in TEXTS.items():
        (tmp_path / name.upper()).write_text(content)
    run, verify = (shlex.split(result["commands"][name])[1:] for name in ("run", "verify"))
    (tmp_path / verify[1]).write_bytes(client.get(f"/api/jobs/{job['id']}/certificate").getvalue())
    again, verdict = (
        json.loads(subprocess.check_output([*COMMAND, *words, "--json"], cwd=tmp_path))
        for words in (run, verify)
    )
    assert again["bound"] == verdict["bound"] == job["bound"] == min(values([(3, 4)], [(1, 1)]))
    assert verdict["matrix_sha256"] == result["matrix_sha256"]

    report = text(client, f"/jobs/{job['id']}/report/").partition('id="page"')[0]
    for words in (
        "plus the cost of each facility",
        "keep the pins and bans below",
        "&lt;b&gt;Paint&lt;/b&gt;</bdi> not at",
    ):
        assert words in report
    assert "<b>Paint" not in report


def test_the_placement_and_the_list_are_csv_by_name_and_a_start(client, db):
    stored = upload(client).json()
    job = solved(client, problem=stored["id"], best=5)
    table = text(client, f"/api/jobs/{job['id']}/placement.csv")
    safe = [name.replace("=", "'=") for name in FACILITIES]
    assert list(csv.reader(io.StringIO(table))) == [
        ["facility", "location"],
        *map(list, zip(safe, job["placement"].values(), strict=True)),
    ]
    heading, *rows = csv.reader(io.StringIO(text(client, f"/api/jobs/{job['id']}/solutions.csv")))
    assert (heading[4:], rows[0][4:]) == (safe, list(job["placement"].values()))
    assert [float(row[1]) for row in rows] == sorted(values())[:5]
    assert (
        post(client, "/api/jobs", problem=stored["id"], start=table).json()["placement"] == job["placement"]
    )


def test_a_study_and_a_check_take_pins(client, db):
    stored = upload(client).json()
    assert post(client, "/api/studies", problems=[stored["id"]], place="Saw=Yard").status_code == 201
    job = work_off(Job.objects.get())
    assert job.result.bound == min(values([(0, 4)]))
    for place, valid in (("Saw=Yard", True), ("Saw=Door", False), ("", False)):
        file = SimpleUploadedFile("a.cert", client.get(f"/api/jobs/{job.pk}/certificate").getvalue())
        check = client.post(
            "/api/checks", {"certificate": file, "problem": stored["id"], "place": place}
        ).json()
        work_off_tasks()
        assert client.get(f"/api/checks/{check['id']}").json()["valid"] == valid


def test_fixed_variables_that_contradict_a_pin_are_the_conflict(client, db):
    job = solved(client, problem=upload(client, place="Saw=Yard").json()["id"], ones="Saw at Door")
    work_off_tasks()
    job = client.get(f"/api/jobs/{job['id']}").json()
    assert (job["status"], set(job["conflict"])) == ("infeasible", {"Saw at Yard", "facility_Saw", "ones"})
    assert "none is claimed for the plain QAP" in text(client, f"/jobs/{job['id']}/report/")


def test_a_huge_qap_has_every_page_and_no_list_of_all_its_variables(client, db, short_slices):
    problem = from_qap(np.random.default_rng(0).integers(9, size=(48, 48)), grid(6, 8), name="huge")
    job = work_off(
        launch_problem(problem, node_limit=3, heuristic=False, start=list(range(1, 48**2 + 1, 49)))
    )
    client.post(f"/api/jobs/{job.pk}/resume", {"node_limit": 5}, "application/json")
    snapshot = serializers.progress(work_off(job))
    assert (snapshot["job"]["nodes"], snapshot["job"]["assignment"], len(snapshot["job"]["placement"])) == (
        5,
        None,
        48,
    )
    assert len(json.dumps(snapshot)) < 4 * problem.size
    node = client.get(f"/api/jobs/{job.pk}/tree/nodes/root").json()
    assert (node["group_order"], node["orbit_count"], len(node["orbits"])) == ("4", 48 * 12, 100)
    for url in (
        "/jobs/",
        f"/problems/{job.problem_id}/",
        *(f"/jobs/{job.pk}/{page}" for page in ("", "nodes/", "report/")),
    ):
        assert "huge" in text(client, url)
    refused = client.get(f"/api/problems/{job.problem_id}/file?to=lp")
    assert (refused.status_code, "the limit for that is 2,048" in refused.json()["detail"]) == (400, True)

    archive = client.get(f"/api/jobs/{job.pk}/archive").getvalue()
    imported = client.post("/api/jobs/import", archive, "application/octet-stream").json()
    assert imported["placement"] == snapshot["job"]["placement"]
    work_off(Job.objects.get(pk=client.post(f"/api/jobs/{imported['id']}/verify").json()["id"]))
    assert client.get(f"/api/jobs/{imported['id']}").json()["bound"] == snapshot["job"]["bound"]


def test_the_clinic_is_its_two_files(client, tmp_path):
    for name in ("flows", "distances"):
        (tmp_path / f"{name}.csv").write_text(text(client, f"/problems/examples/clinic/{name}.csv"))
    problem = solver.load(tmp_path / "flows.csv", distances=tmp_path / "distances.csv")
    assert problem.same_as(EXAMPLES["clinic"].problem())
    assert (problem.qap.shape, problem.qap.facilities[0], problem.qap.locations[-1]) == (
        (11, 12),
        "Reception",
        "South 4",
    )


@pytest.mark.parametrize("order", [1, 2], ids=["along corridors", "as the crow flies"])
def test_distances_in_a_plane_are_drawn_as_they_are(order):
    cells = np.argwhere(np.ones((5, 5))) if order == 1 else np.random.default_rng(0).random((25, 2))
    given = np.linalg.norm(cells[:, None] - cells, order, axis=2)
    misfit, points = fitted(given / given.max())
    assert misfit < 0.01
    assert np.allclose(
        np.linalg.norm(points[:, None] - points, order, axis=2), given / given.max(), atol=0.02
    )


def test_a_corridor_stays_straight():
    plan = floor_plan(solver.qap(np.triu(grid(3, 4)), grid(1, 12)))
    assert np.ptp(plan["points"], axis=0) == pytest.approx([1, 0], abs=0.02)


def test_a_plan_says_when_its_picture_is_rough_or_its_tables_have_changed_roles():
    flows = np.random.default_rng(0).integers(9, size=(12, 12))
    usual, swapped, rough = map(
        floor_plan, (from_qap(flows, grid(3, 4)), from_qap(grid(3, 4), flows), from_qap(flows, flows.T))
    )
    assert [(plan["swapped"], "rough" in plan["caption"]) for plan in (usual, swapped, rough)] == [
        (False, False),
        (True, False),
        (False, True),
    ]
    both_ways = np.triu(flows + flows.T, 1)
    assert [both_ways[i, k] for i, k, _ in usual["lines"]] == sorted(both_ways.flat, reverse=True)[:18]
    assert not floor_plan(solver.qap(grid(3, 4), flows))["swapped"]  # its owner has said which is which


def test_the_pages_placement_is_the_solvers_whatever_the_clones_and_pins(page):
    cases = []
    for qap in [*map(random_qap, range(40)), *map(with_cloned_locations, range(8))]:
        problem = encoded(qap)
        if problem.qap is not None:
            result = solver.solve(problem, workers=1)
            cases.append((floor_plan(problem), result.solution, [at - 1 for at in result.permutation]))
    assert {(len(plan["classes"]) > 2, plan["by_location"]) for plan, *_ in cases if plan["pins"]} >= {
        (True, True),
        (True, False),
        (False, False),
    }
    page.goto("/problems/")
    script = """async (cases) => {
        const { placementOf } = await import("/static/js/figures/floor-plan.js");
        return cases.map(([plan, ones]) => placementOf(plan, ones));
    }"""
    assert page.evaluate(script, json.loads(json.dumps(cases))) == [expected for *_, expected in cases]


def test_names_too_long_for_their_boxes_are_initials(page, live_site):
    names = [f"{kind} {number}" for kind in ("Quality control", "Goods in") for number in range(1, 33)]
    flows = np.random.default_rng(0).integers(9, size=(64, 64))
    tables = as_csv(names, names, flows), "\n".join(" ".join(map(str, row)) for row in grid(8, 8))
    stored = live_site.post("/api/problems", {"text": tables[0], "distances": tables[1]})
    job = live_site.solve(
        problem=stored["id"], node_limit=1, heuristic=False, start=[*range(1, 64**2 + 1, 65)]
    )
    page.goto(job["url"])
    expect(page.locator("#placement tbody tr")).to_have_count(64)
    written = traces(page, "#solution")[1]["text"]
    assert set(written) == {f"{kind}{number}" for kind in ("QC", "GI") for number in range(1, 33)}


def test_from_two_uploads_to_the_picture_and_the_table(page, live_site):
    page.goto("/problems/new/")
    for name, content in TEXTS.items():
        page.locator(f"#qap [name={name}]").set_input_files(
            {"name": "shop.csv", "mimeType": "text/csv", "buffer": content.encode()}
        )
    page.locator("#qap-place").fill("Saw=Roof")
    page.get_by_role("button", name="Read the tables").click()
    expect(page.locator("#qap-error")).to_contain_text("Pins: there is no location 'Roof'")
    refused_once(page)
    page.locator("#qap-place").fill("Saw=Yard")
    page.get_by_role("button", name="Read the tables").click()
    expect(page.locator("#locations")).to_have_text("5")
    page.get_by_label("Bans").fill("=Store=Bay 2")
    page.get_by_role("button", name="Change").click()
    expect(page.locator("h1")).to_have_text("shop (Saw at Yard, =Store not at Bay 2)")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#solution-title")).to_have_text("An optimal placement")
    job = live_site.job(int(page.url.split("/")[-2]))
    assert job["bound"] == min(values([(0, 4)], [(2, 2)]))
    cells = [f"{at} pinned" if at == "Yard" else at for at in job["placement"].values()]
    for url, picture in ((job["url"], "#solution"), (job["url"] + "report/", "#pattern")):
        page.goto(url)
        expect(page.locator("#placement tbody th")).to_have_text(FACILITIES)
        expect(page.locator("#placement td")).to_have_text(cells)
        boxes = traces(page, picture)[0]
        assert (boxes["hovertext"][4], boxes["x"]) == ("Saw at Yard, pinned", sorted(boxes["x"]))
        assert f"&#60;b&#62;Paint&#60;/b&#62; at {job['placement'][FACILITIES[1]]}" in boxes["hovertext"]


@pytest.mark.slow
def test_a_huge_qap_is_followed_live_and_explored(page, live_site):
    flows = np.random.default_rng(0).integers(9, size=(100, 100))
    tables = ["\n".join(" ".join(map(str, row)) for row in table) for table in (flows, grid(10, 10))]
    stored = live_site.post("/api/problems", {"text": tables[0], "distances": tables[1], "place": "7=100"})
    start = [100 * i + j for i, j in enumerate([*range(1, 7), 100, *range(8, 100), 7])]
    job_id = live_site.launch(problem=stored["id"], node_limit=6, heuristic=False, start=start)
    page.goto(f"/jobs/{job_id}/")
    expect(page.locator("#placement tbody tr")).to_have_count(100)
    expect(page.locator("#node-title")).to_contain_text("Node")
    live_site.wait(job_id)
    page.goto(f"/jobs/{job_id}/nodes/L/")
    expect(page.locator("#torus")).to_have_attribute("aria-label", re.compile(": 2 of 100 facilities placed"))
    assert sum("branched on" in words for words in traces(page, "#torus")[0]["hovertext"]) == 1
