"""Problems with constraints on the site: their options, pictures, nodes, and answers without a solution."""

import csv
import io
import re
from itertools import combinations

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

import solver
from solver.formats.writers import write
from solver.model.clones import from_qap
from tai256c_site.explorer.tour import stops
from tai256c_site.jobs.display.drawing import drawing_of
from tai256c_site.jobs.display.serializers import summary
from tai256c_site.jobs.models import Job, StoredProblem
from tai256c_site.jobs.running import submission
from tai256c_site.problems.examples import EXAMPLES
from tai256c_site.studies.models import Study
from tests import constrained
from tests.archiving import archive_of
from tests.pages import traces
from tests.working import launch_problem, take_turn, work_off, work_off_tasks

FILES = ("report.html", "result.json", "nodes.csv", "tree.vbc", "tree.dot", "summary.tex", "proof.zip")
BY_BOUNDS = {"enumeration": False, "heuristic": False}


def odd_cycle():
    """Five one-hot pairs in a ring. No solution meets them all, and no single one shows it."""
    rows = [({i: 1, i % 5 + 1: 1}, "=", 1) for i in range(1, 6)]
    return solver.Problem(np.arange(36).reshape(6, 6) % 7 - 3, constraints=rows, name="ring")


def small_qap():
    return from_qap(*np.random.default_rng(3).integers(9, size=(2, 5, 5)), name="five")


def text(client, url):
    answer = client.get(url)
    assert answer.status_code == 200, url
    return answer.getvalue().decode(errors="replace")


def least(problem, allowed):
    chosen = [set(ones) for ones in combinations(range(problem.size), problem.cardinality)]
    return min(problem.value(problem.cost(ones)) for ones in chosen if allowed(ones))


def test_the_api_the_form_and_a_study_add_the_same_constraints(client, db):
    wanted = least(solver.load("grey:3x4:4"), lambda ones: {0, 1} <= ones and 6 not in ones)
    fields = {"ones": "1, 2", "zeros": "7", "at_most": "5"}
    client.post(
        "/api/jobs", {"instance": "grey:3x4:4", "ones": [1, 2], "zeros": 7, "at_most": 5}, "application/json"
    )
    client.post("/jobs/new/", {"instance": "grey:3x4:4", "method": "cuts"} | fields)
    client.post("/api/studies", {"instances": ["grey:3x4:4"]} | fields, "application/json")
    client.post("/studies/new/", {"instance": "grey:3x4:4", "method": "cuts"} | fields)
    jobs = [summary(work_off(job)) for job in Job.objects.all()]
    assert [(job["instance"], job["bound"]) for job in jobs] == [
        ("grey:3x4:4 (at most 5, ones 1 2, zeros 7)", wanted)
    ] * 4
    assert jobs[0]["subject_to"] == "exactly 4 at 1, at most 5 at 1, 3 fixed variables"


def test_a_mistake_in_the_constraints_is_named_before_anything_starts(client, db):
    form = client.post(
        "/jobs/new/", {"instance": "grey:3x3:4", "method": "cuts", "ones": "10", "at_most": "few"}
    )
    assert form.context["form"].errors.keys() == {"ones", "at_most"}
    for route, fields, cause in (
        ("jobs", {"instance": "grey:3x3:4", "at_least": -1}, "a whole number from 0"),
        ("jobs", {"instance": "grey:3x3:4", "at_most": 3, "method": "paper"}, "use the method cuts"),
        (
            "studies",
            {"instances": ["grey:4x4:4", "grey:3x3:4"], "ones": [12]},
            "grey:3x3:4: there is no variable",
        ),
        ("studies", {"instances": ["grey:3x3:4"], "at_most": 3, "methods": ["cuts", "paper"]}, "method cuts"),
    ):
        answer = client.post(f"/api/{route}", fields, "application/json")
        assert (answer.status_code, cause in answer.json()["detail"]) == (400, True)
    assert (Job.objects.count(), Study.objects.count()) == (0, 0)


@pytest.mark.parametrize(
    "kind",
    [*constrained.KINDS[:3], *(pytest.param(kind, marks=pytest.mark.slow) for kind in constrained.KINDS[3:])],
    ids=lambda kind: kind.__name__,
)
def test_every_page_and_file_of_a_job_takes_every_kind_of_constraint(client, db, kind):
    matrix, triples = kind(np.random.default_rng(1))
    job = work_off(launch_problem(solver.Problem(matrix, constraints=triples), **BY_BOUNDS))
    work_off_tasks()
    found = client.get(f"/api/jobs/{job.pk}").json()
    assert (found["bound"], found["verified"]) == (constrained.by_enumeration(matrix, triples), True)
    pages = [f"/jobs/{job.pk}/", f"/jobs/{job.pk}/nodes/", f"/problems/{job.problem_id}/"]
    for url in (
        *pages,
        f"/api/jobs/{job.pk}/tree?selected=latest",
        *(f"/api/jobs/{job.pk}/{f}" for f in FILES),
    ):
        text(client, url)


def test_an_infeasible_problem_is_told_plainly_everywhere_also_once_imported(client, db):
    job = work_off(launch_problem(odd_cycle(), **BY_BOUNDS))
    check = work_off(submission.launch_verification(job))
    sentence = "The problem is infeasible: no solution meets the constraints."
    found = client.get(f"/api/jobs/{job.pk}").json()
    assert [found[key] for key in ("status", "bound", "solution", "verified")] == [
        "infeasible",
        None,
        None,
        True,
    ]
    assert summary(check)["standing"]["statement"] == "no solution meets the constraints"
    for file in ("report.html", "result.json", "summary.tex", "tree.dot"):
        assert sentence in text(client, f"/api/jobs/{job.pk}/{file}")
    (row,) = csv.DictReader(io.StringIO(text(client, "/api/jobs.csv?state=infeasible")))
    assert (row["status"], row["bound"], row["best_value"]) == ("infeasible", "", "")
    assert "infeasible" in text(client, f"/api/compare/table.tex?jobs={job.pk}")

    archive = client.get(f"/api/jobs/{job.pk}/archive").getvalue()
    copy = Job.objects.get(
        pk=client.post("/api/jobs/import", archive, "application/octet-stream").json()["id"]
    )
    claim = "This unchecked import claims that no solution meets the constraints."
    assert (summary(copy)["status"], summary(copy)["standing"]["headline"]) == ("unchecked", claim)
    assert claim in text(client, f"/jobs/{copy.pk}/report/")
    assert "claimed infeasible" in text(client, f"/api/compare/table.tex?jobs={copy.pk}")
    work_off(submission.launch_verification(copy))
    assert client.get(f"/api/jobs/{copy.pk}").json()["standing"]["headline"] == sentence


def test_a_stop_with_no_solution_claims_neither_one_nor_infeasibility(client, db):
    problem = EXAMPLES["offices"].problem().restricted(zeros=[13])  # a QAP alone always has a solution
    job = work_off(launch_problem(problem, method="paper", node_limit=1, **BY_BOUNDS))
    assert (job.best, summary(job)["status"]) == (None, "stopped")
    assert "No solution has been found, and there may be none." in text(client, f"/jobs/{job.pk}/report/")
    for url in ("/jobs/", f"/api/compare/table.tex?jobs={job.pk}"):
        assert "none found" in text(client, url)
    assert [stop.title for stop in stops(job)] == ["The first branching"]


def test_a_node_says_which_constraint_fixed_a_variable_or_closed_it(client, db):
    job = work_off(launch_problem(small_qap(), method="paper", node_limit=2, **BY_BOUNDS))
    steps = client.get(f"/api/jobs/{job.pk}/tree/symmetry?ones=7").json()["implied"]
    assert {step["by"].split()[1]: step["zeros"] for step in steps} == {
        "'facility_2'": [6, 8, 9, 10],
        "'location_2'": [2, 12, 17, 22],
    }
    closed = work_off(launch_problem(solver.Problem(np.eye(3, dtype=int), at_most=1, ones=[1, 2])))
    assert "break constraint 'at most'" in client.get(f"/api/jobs/{closed.pk}/tree/nodes/1").json()["reason"]


def test_the_filter_finds_the_nodes_in_which_a_constraint_fixed_a_variable(client, db, short_slices):
    """It is asked while the tree grows, and agrees with what each node shows."""
    job = launch_problem(small_qap(), method="paper", zeros=[25], node_limit=12, **BY_BOUNDS)
    address = f"/api/jobs/{job.pk}/tree"
    while take_turn(job):
        client.get(f"{address}/search?variable=3")
    paths = [node["path"] for node in client.get(f"{address}/search").json()["nodes"]]
    nodes = [client.get(f"{address}/nodes/{path or 'root'}").json() for path in paths]
    assert len(nodes) > 12
    for variable, label in enumerate(job.context.problem.names, 1):
        for value, side in enumerate(("zeros", "ones")):
            fixing = [
                node["path"]
                for node in nodes
                if any(variable in part[side] for part in (node, *node["implied"]))
                or (side == "zeros" and variable in node["forced"])
            ]
            found = client.get(f"{address}/search?variable={label}&fixed_to={value}").json()["nodes"]
            assert [node["path"] for node in found] == fixing


def test_orbits_have_no_average_where_an_even_spread_would_break_a_row(client, db):
    for problem, has_averages in ((small_qap(), False), (solver.load("grey:3x3:4", ones=[1]), True)):
        job = launch_problem(problem)
        orbits = client.get(f"/api/jobs/{job.pk}/tree/symmetry").json()["orbits"]
        assert {orbit[key] is not None for orbit in orbits for key in ("average", "average_by_text")} == {
            has_averages
        }
        assert ("It lacks the averages" not in text(client, f"/jobs/{job.pk}/report/")) == has_averages


def drawn(problem):
    return drawing_of(StoredProblem.objects.store(problem))


def test_an_assignment_is_a_grid_whatever_the_order_of_its_variables_and_rows(db):
    order = np.random.default_rng(0).permutation(12).reshape(3, 4) + 1
    lines = [order[0], *order.T[:2], *order[1:], *order.T[2:]]
    rows = [(constrained.group(line), "=" if len(line) == 4 else "<=", 1) for line in lines]
    table = drawn(solver.Problem(np.eye(13, dtype=int), constraints=rows))["table"]
    assert [table["cells"][v - 1] for v in (*order.flat, 13)] == [
        [1 + at % 4, 1 + at // 4] for at in range(13)
    ]
    table = drawn(small_qap())["table"]
    assert table["caption"].endswith("Rows: facility. Columns: location.")
    assert [heading[3] for heading in table["headings"]] == list("12345" * 2)


@pytest.mark.parametrize("sizes", [(3, 2, 4), (3,) * 40])
def test_one_hot_groups_are_rows_in_a_picture_that_is_about_square(db, sizes):
    groups = np.split(np.arange(1, sum(sizes) + 1), np.cumsum(sizes)[:-1])
    rows = [(constrained.group(group), "=", 1) for group in groups]
    table = drawn(solver.Problem(np.eye(sum(sizes) + 2, dtype=int), constraints=rows))["table"]
    cells, (height, width) = np.array(table["cells"]), table["shape"]
    assert (len({*map(tuple, cells)}), (cells < [width, height]).all()) == (sum(sizes) + 2, True)
    assert 0.5 < height / width < 2
    for group in groups:
        assert (np.diff(cells[group - 1], axis=0) == [1, 0]).all()


@pytest.mark.parametrize(("format", "emphasis"), [("independent", "independent"), ("clique", "cluster")])
def test_an_independent_set_and_a_clique_are_drawn_in_their_graph(db, tmp_path, format, emphasis):
    (tmp_path / "graph").write_text("4 3\n1 2\n2 3\n2 4\n")
    drawing = drawn(solver.load(tmp_path / "graph", format=format, zeros=[1]))
    assert (drawing["emphasis"], drawing["edges"]) == (emphasis, [(1, 2, 1), (2, 3, 1), (2, 4, 1)])


@pytest.mark.slow
def test_a_qap_from_its_preview_to_its_permutation_and_its_nodes(page, live_site):
    page.goto("/problems/examples/offices/")
    expect(page.locator("#reading")).to_contain_text("12 one-hot groups, 4 other equalities")
    job = live_site.solve(problem=int(page.url.split("/")[-2]))
    page.goto(job["url"])
    expect(page.locator("#placement td")).to_have_text(list(map(str, job["permutation"])))
    job = live_site.solve(problem=job["problem"], method="paper", node_limit=3, heuristic=False)
    page.goto(job["url"] + "nodes/L/")
    expect(page.locator("#torus")).to_have_attribute("aria-label", re.compile(": 1 of 12 facilities placed"))
    page.get_by_role("button", name="Relaxation").click()
    expect(page.locator("#orbits th")).to_have_text(["Orbit", "Variables", "Size"])
    expect(page.locator("#implied li")).to_contain_text(["= 0by constraint 'location_"])
    assert (
        sum("= 0, by constraint 'location_" in words for words in traces(page, "#torus")[0]["hovertext"]) == 3
    )

    ring = live_site.post("/api/problems", {"text": write(odd_cycle(), "lp")[0]})
    page.goto(live_site.solve(problem=ring["id"])["url"])
    expect(page.locator("#verdict")).to_contain_text("The problem is infeasible")
    expect(page.locator("#state, #best, #verified .badge")).to_have_text(
        ["infeasible", "none exists", "verified"]
    )


@pytest.mark.parametrize("problem", [solver.load("grey:3x4:4"), small_qap()], ids=["two classes", "five"])
@pytest.mark.parametrize("change", [{}, {"ones": [1]}, {"at_most": 5}, {"sense": "max"}], ids=str)
def test_only_the_report_of_a_plain_qap_says_that_its_bound_holds_for_the_qap(client, db, problem, change):
    stored = StoredProblem.objects.store(problem)
    changed = client.post(f"/api/problems/{stored.pk}/change", change, "application/json").json()
    job = submission.launch({"problem": changed["id"]})
    report = text(client, f"/jobs/{job.pk}/report/")
    assert ("a bound for one holds for the other" in report) == (not change)
    assert ("none is claimed for the plain QAP" in report) == bool(change)


def test_a_check_with_added_constraints_claims_nothing_of_the_plain_instance(client, db, tmp_path):
    solver.solve(solver.load("grey:3x3:4", ones=[1, 2]), workers=1, certificate=tmp_path / "a.cert")
    with (tmp_path / "a.cert").open("rb") as file:
        check = client.post("/api/checks", {"certificate": file, "instance": "grey:3x3:4", "ones": "1, 2"})
    work_off_tasks()
    assert "is about <bdi>grey:3x3:4 with added constraints</bdi>" in text(client, check.json()["url"])


def test_the_form_offers_no_known_value_of_the_plain_problem_once_constraints_are_added(page):
    page.goto("/jobs/new/?instance=tai64c")
    expect(page.locator("#id_target_helptext")).to_contain_text("1,855,928")
    page.get_by_text("More options").click()
    page.get_by_label("Fixed to 1").fill("1, 2")
    expect(page.locator("#launch")).not_to_contain_text("1,855,928")


def test_the_name_of_an_upload_says_which_constraints_were_added(client, db):
    file = SimpleUploadedFile("team.dat", write(solver.load("grey:3x3:4"), "qaplib")[0].encode())
    uploaded = client.post("/api/problems", {"file": file, "ones": "1, 2"}).json()
    assert uploaded["name"] == "team (ones 1 2)"
    for change, name in (({"at_most": 4}, "team (at most 4, ones 1 2)"), ({"ones": None}, "team")):
        assert client.post(f"/api{uploaded['url']}change", change, "application/json").json()["name"] == name


@pytest.mark.slow
def test_the_report_of_a_qap_names_only_what_it_draws_and_cuts_no_label(page, live_site):
    matrices = np.random.default_rng(3).integers(9, size=(24, 12))
    file = "12\n" + "\n".join(" ".join(map(str, row)) for row in matrices)
    problem = live_site.post("/api/problems", {"text": file, "format": "qaplib"})
    page.goto(live_site.solve(problem=problem["id"], method="paper", node_limit=1)["url"] + "report/")
    assert {trace["name"][:12] for trace in traces(page, "#figure3")} == {"(A) branched"}
    expect(page.locator("#figure3 + figcaption")).to_contain_text("nodes that were (A) branched. ")
    assert "…" not in str([trace.get("text") for trace in traces(page, "#orbit-map")])


def test_the_name_of_an_import_says_which_constraints_were_added(client, db, tmp_path):
    archive = archive_of(small_qap().restricted(ones=[1]), tmp_path)[1]
    for _ in range(2):
        job = client.post("/api/jobs/import", archive, "application/octet-stream").json()
        assert (job["name"], job["instance"]) == ("five (ones x1_1)", "five (ones x1_1)")
        archive = client.get(f"/api/jobs/{job['id']}/archive").getvalue()
