"""A model with added constraints stays the same through "Run again", "Change", commands and an archive."""

import json
import re
import shlex
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from bs4 import BeautifulSoup
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

import solver
from solver.evaluation import evaluate
from solver.formats.declarations import FORMATS
from solver.formats.writers import write
from solver.model.clones import from_qap
from tai256c_site.cli import main
from tai256c_site.jobs.models import Job, StoredProblem
from tai256c_site.jobs.running.submission import launch
from tests.working import work_off, work_off_tasks

STORED = Path(__file__).parents[1] / "stored"
QUICK_FORMATS = ("matrix", "kcluster", "ising", "orlib", "lp", "qaplib")
LABELS = ["Ann", "Bo", "Cy", "Di", "Eve", "Flo"]
TEAM = """Maximize
 5 ann + 4 bob + 3 cy + 2 di + eve
Subject To
 zeros: ann + bob <= 1
Binaries
 ann bob cy di eve
End
"""


def random_file(format, rng):
    """A file's text, and what has to be said to read it."""
    upper = np.triu(rng.integers(1, 9, size=(6, 6)) * (rng.random((6, 6)) < 0.7), 1)
    upper[range(5), range(1, 6)] += 1
    said = {"format": format}
    if format in ("maxcut", "kcluster", "independent", "clique"):
        lines = [f"{LABELS[i]} {LABELS[j]} {upper[i, j]}" for i, j in np.argwhere(upper)]
        return "\n".join(lines), said | (
            {"cardinality": 3} if format == "kcluster" and rng.random() < 0.5 else {}
        )
    matrix = upper + upper.T
    if format == "qaplib":
        numbers = rng.integers(9, size=(6, 3))
        return "3\n" + "\n".join(" ".join(map(str, row)) for row in numbers), said
    if format == "mdplib":
        return write(solver.Problem(matrix, 3, sense="max"), format)[0], said
    matrix = matrix * 2 - np.diag(rng.integers(5, 40, size=6))
    rows = [({"Ann": 2, "Cy": 3, "Flo": 1}, "<=", 4)] if FORMATS[format].holds_rows else []
    text = write(solver.Problem(matrix, labels=LABELS, constraints=rows), format)[0]
    if format == "orlib":  # a second problem, with one term
        text, said["problem"] = "2\n6 1\n1 1 5\n" + text.partition("\n")[2], 2
    elif not rows and format != "qbsolv" and rng.random() < 0.5:
        said["maximize"] = True
    return text, said | ({"cardinality": 3} if rng.random() < 0.4 else {})


def random_flags(problem, rng):
    """Constraints to add, with the variables by label where they have one."""
    names = problem.names if not problem.has_number_labels else range(1, problem.size + 1)
    one, *zeros = (str(names[variable]) for variable in rng.permutation(problem.size)[: rng.integers(2, 4)])
    flags = {"at_most": int(rng.integers(3, 5)), "at_least": 1, "ones": one, "zeros": ", ".join(zeros)}
    return {name: value for name, value in flags.items() if name == "at_most" or rng.random() < 0.7}


def optimum(problem):
    every = (np.flatnonzero(bits) for bits in product((0, 1), repeat=problem.size))
    costs = [problem.cost(ones) for ones in every if not problem.faults(ones)]
    return problem.value(min(costs)) if costs else None


def assert_same(found, wanted):
    assert found.same_as(wanted)
    assert (found.names, found.spins, found.model.added) == (wanted.names, wanted.spins, wanted.model.added)


def fields_in(page, form):
    """What a browser would send of a form that nobody has touched."""
    form = BeautifulSoup(page.content, "html.parser").select_one(form)
    fields = {box["name"]: box.get("value", "") for box in form.select("input:not([type=file])")}
    fields |= {box["name"]: box.text.strip() for box in form.select("textarea")}
    for box in form.select("select"):
        fields[box["name"]] = (box.select_one("[selected]") or box.select_one("option"))["value"]
    return fields


def run_again(client, job, **edits):
    answer = client.post("/jobs/new/", fields_in(client.get(f"/jobs/new/?again={job.pk}"), "#launch") | edits)
    assert answer.status_code == 302, answer.context["form"].errors
    return Job.objects.first()


def change(client, stored, **edits):
    fields = fields_in(client.get(f"/problems/{stored.pk}/"), "#change") | edits
    answer = client.post(f"/api/problems/{stored.pk}/change", fields, "application/json")
    assert answer.status_code == 201, answer.json()
    return StoredProblem.objects.get(pk=answer.json()["id"])


def upload(client, name, text, **said):
    answer = client.post("/api/problems", {"file": SimpleUploadedFile(name, text.encode())} | said)
    assert answer.status_code == 201, answer.json()
    return StoredProblem.objects.get(pk=answer.json()["id"])


@pytest.fixture
def check_commands(client, db, tmp_path, monkeypatch, capsys):
    """`check_commands(job, text)` runs the report's commands with the text in FILE, and returns `run`."""
    monkeypatch.chdir(tmp_path)

    def call(line):
        monkeypatch.setattr(sys, "argv", [*shlex.split(line), "--workers", "1", "--json"])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert ended.value.code == 0, (line, printed)
        return json.loads(printed.out)

    def check(job, text="", best=None):
        work_off(job)
        saved = {"ARCHIVE": "archive?proof=false", f"{job.file_stem}.cert": "certificate"}
        for name, address in saved.items():
            Path(name).write_bytes(client.get(f"/api/jobs/{job.pk}/{address}").getvalue())
        Path("FILE").write_text(text)
        commands = json.loads(client.get(f"/api/jobs/{job.pk}/result.json").getvalue())["commands"]
        assert call(commands["run"])["best_value"] == (best or optimum(job.context.problem))
        verdict = call(commands["verify"])
        assert verdict["valid"]
        assert verdict["instance_check"]
        return commands["run"]

    return check


@pytest.mark.parametrize(
    ("format", "seed"),
    [
        pytest.param(format, seed, marks=() if format in QUICK_FORMATS and not seed else pytest.mark.slow)
        for format, seed in product(FORMATS, range(3))
    ],
)
def test_a_model_of_every_format_is_found_again(client, check_commands, format, seed):
    rng = np.random.default_rng([seed, *format.encode()])
    text, said = random_file(format, rng)
    Path("model").write_text(text)
    flags = random_flags(solver.load("model", at_most=6, **said), rng)
    wanted = solver.load("model", **said, **flags)
    at_upload = {name: value for name, value in flags.items() if name == "at_most" or rng.random() < 0.5}
    stored = upload(client, "model", text, **said, **at_upload)
    job = launch({"problem": stored.pk} | {name: flags[name] for name in flags.keys() - at_upload.keys()})
    assert_same(job.context.problem, wanted)

    again = run_again(client, job)
    assert (again.problem, again.name, again.options) == (job.problem, job.name, job.options)
    assert_same(
        run_again(client, job, ones="", zeros="", at_least="", at_most="5").context.problem,
        solver.load("model", at_most=5, **said),
    )
    assert " FILE " in check_commands(job, text)

    assert change(client, job.problem) == job.problem
    looser = change(client, job.problem, at_most="5")
    assert_same(looser.load(), solver.load("model", **said, **flags | {"at_most": 5}))
    back = change(client, looser, at_most=flags["at_most"])
    assert_same(back.load(), wanted)
    assert back.name == job.problem.name != looser.name
    for edits in ({"sense": "max" if wanted.sense == "min" else "min"}, {"cardinality": 2}, {"at_most": ""}):
        other = change(client, back, **edits)
        assert other.name != back.name
        check_commands(launch({"problem": other.pk}), text)

    archive = client.get(f"/api/jobs/{job.pk}/archive").getvalue()
    imported = client.post("/api/jobs/import", archive, "application/octet-stream").json()
    copy = Job.objects.get(pk=imported["id"])
    assert_same(copy.context.problem, wanted)
    assert (copy.problem.name, run_again(client, copy).problem) == (job.problem.name, copy.problem)
    assert " ARCHIVE " in check_commands(copy)


def test_an_instance_of_the_catalogue_comes_back_by_name_with_its_constraints(client, check_commands):
    job = launch({"instance": "grey:3x3:4", "ones": [1, 2], "at_most": 5})
    fields = fields_in(client.get(f"/jobs/new/?again={job.pk}"), "#launch")
    assert [fields[name] for name in ("instance", "ones", "at_most")] == ["grey:3x3:4", "1, 2", "5"]
    assert run_again(client, job).problem == job.problem
    assert run_again(client, job, ones="", at_most="").problem.name == "grey:3x3:4"
    assert check_commands(job) == "tai256c solve grey:3x3:4 --at-most 5 --ones 1,2 --method cuts"
    both_ways = launch({"problem": job.problem_id, "zeros": [1]})
    assert " ARCHIVE " in check_commands(both_ways)


def test_flags_say_a_change_that_the_file_leaves_open_and_the_archive_any_other(client, check_commands):
    table = "1 2 3\n2 -5 1\n3 1 4\n"
    stored = change(client, upload(client, "a.txt", table, format=" Matrix "), sense="max", cardinality=2)
    run = check_commands(launch({"problem": stored.pk}), table)
    assert run == "tai256c solve FILE --format matrix --cardinality 2 --maximize --method cuts"
    job = launch({"problem": change(client, upload(client, "team.lp", TEAM), sense="min").pk})
    assert check_commands(job) == "tai256c solve ARCHIVE --method cuts"
    assert "ARCHIVE is the job’s archive" in client.get(f"/jobs/{job.pk}/report/").text


def test_labels_that_spell_numbers_or_commands_stay_out_of_the_commands(client, check_commands):
    labels = ["$(id)", "1,2", "Ann Lee", "Ann"]
    rows = [[1, 2, 3, 4], [2, -5, 1, 0], [3, 1, 4, -7], [4, 0, -7, 2]]
    table = "\n".join(
        ";".join(map(str, row))
        for row in [["", *labels], *([a, *b] for a, b in zip(labels, rows, strict=True))]
    )
    job = launch({"problem": upload(client, "a.csv", table).pk, "ones": [1, 2], "zeros": [4]})
    assert job.context.problem.names == tuple(labels)
    assert check_commands(job, table) == "tai256c solve FILE --ones 1,,2 --zeros 4 --method cuts"
    assert run_again(client, job).problem == change(client, job.problem) == job.problem


def test_a_start_is_held_against_the_constraints_as_they_were_edited(client, db):
    job = launch({"problem": upload(client, "team.lp", TEAM).pk, "ones": "ann", "start": [1]})
    assert run_again(client, job).options == job.options
    assert run_again(client, job, ones="bob", start="bob").options["start"] == [2]
    other = upload(client, "other.lp", TEAM, at_most=1)
    assert run_again(client, job, problem=other.pk).problem.name == "other (at most 1, ones ann)"


def test_changes_give_names_that_tell_problems_apart(client, db):
    stored = upload(client, "team.lp", TEAM, at_most=3)
    for edits, name in (
        ({"at_most": 2}, "team (at most 2)"),
        ({"sense": "min", "ones": "cy"}, "team, minimised (at most 2, ones cy)"),
        ({"cardinality": 2, "at_most": ""}, "team, minimised, exactly 2 (ones cy)"),
        ({"sense": "max", "cardinality": 1, "ones": ""}, "team, exactly 1"),
    ):
        assert (stored := change(client, stored, **edits)).name == name
    grey = StoredProblem.objects.store(solver.load("grey:3x4:4"))
    assert len({change(client, grey, zeros=f"1 2 3 4 {last}").name for last in range(5, 13)}) == 8
    twin = upload(client, "team.lp", TEAM.replace("5 ann", "6 ann"), at_most=3)
    offered = dict(client.get("/studies/new/").context["form"].fields["problem"].widget.choices)
    assert (len(set(offered.values())), offered[twin.pk]) == (
        len(offered),
        f"team (at most 3) (problem {twin.pk})",
    )


@pytest.mark.parametrize("file", ["1.1.0/graph.problem", "1.1.0/spins.problem", "1.3.0/rows.problem"])
def test_a_problem_of_an_earlier_release_is_run_again_and_changed_without_losing_a_row(client, db, file):
    old = solver.Problem.from_bytes((STORED / file).read_bytes())
    job = launch({"problem": StoredProblem.objects.store(old).pk, "zeros": [2]})
    assert run_again(client, job).problem == job.problem
    for found in (run_again(client, job, zeros="").problem, change(client, job.problem, zeros="")):
        assert_same(found.load(), old)
        assert found.load().model.own == old.model.own


def test_rows_that_an_earlier_release_added_are_the_problems_own(client, check_commands):
    """It stored them as binary rows, under a name that only looks like one of the catalogue."""
    flat = solver.load("grey:3x3:4", ones=[1, 2])
    old = solver.Problem(
        flat.weights, scale=flat.unit, constraints=flat.constraints, name="grey:3x3:4 (ones 1 2)"
    )
    job = launch({"problem": StoredProblem.objects.store(old).pk})
    assert run_again(client, job).problem == job.problem
    assert change(client, job.problem, zeros="3").load().same_as(flat.restricted(zeros=[3]))
    assert " ARCHIVE " in check_commands(job)


def test_a_qap_that_an_earlier_release_archived_is_run_again_and_its_commands_hold(client, check_commands):
    archive = (STORED / "1.3.0/qap.archive").read_bytes()
    job = Job.objects.get(
        pk=client.post("/api/jobs/import", archive, "application/octet-stream").json()["id"]
    )
    again = run_again(client, job, node_limit="")
    assert again.problem == job.problem
    assert change(client, job.problem, zeros="1").load().model.own == job.context.problem.model.own
    assert " ARCHIVE " in check_commands(again, best=276)


def test_a_list_of_solutions_keeps_its_added_constraints(client, check_commands):
    job = launch({"problem": upload(client, "team.lp", TEAM).pk, "zeros": "cy", "best": 3})
    again = run_again(client, job)
    assert (again.problem, again.options) == (job.problem, job.options)
    assert check_commands(job, TEAM) == "tai256c solve FILE --zeros 3 --method cuts --best 3"


def test_variables_are_fixed_by_label_wherever_they_are_by_number(client, db):
    stored = upload(client, "team.lp", TEAM)
    job = work_off(launch({"problem": stored.pk, "ones": ["bob"], "zeros": "cy"}))
    client.post("/api/studies", {"problems": [stored.pk], "ones": ["bob"], "zeros": "cy"}, "application/json")
    client.post("/studies/new/", {"problem": stored.pk, "method": "cuts", "ones": "bob", "zeros": "cy"})
    assert [other.problem for other in Job.objects.all()] == [job.problem] * 3
    for address in (f"/api/problems/{stored.pk}/file?to=lp&", f"/api/jobs/{job.pk}/tree/symmetry?"):
        by_label, by_number = (
            client.get(address + query) for query in ("ones=di&zeros=eve", "ones=4&zeros=5")
        )
        assert (by_label.status_code, by_label.getvalue()) == (200, by_number.getvalue())
    certificate = SimpleUploadedFile("a.cert", client.get(f"/api/jobs/{job.pk}/certificate").getvalue())
    fields = {"certificate": certificate, "problem": stored.pk, "ones": "bob", "zeros": "cy"}
    check = client.post("/api/checks", fields).json()
    work_off_tasks()
    assert client.get(f"/api/checks/{check['id']}").json()["valid"]


def test_an_edge_list_is_read_as_its_densest_vertices_with_a_limit_alone(client, db):
    edges = "a b 3\nb c 4\na c 1\nc d 6\nd e -9\n"
    for limit, best in (({"at_most": 3}, 10), ({"at_least": 5}, 5)):
        stored = upload(client, "edges.txt", edges, format="kcluster", **limit)
        assert work_off(launch({"problem": stored.pk})).result.best_value == best


def test_a_qaps_result_is_priced_against_its_file(client, db, tmp_path):
    numbers = np.random.default_rng(0).integers(9, size=(10, 5))
    text = "5\n" + "\n".join(" ".join(map(str, row)) for row in numbers)
    job = work_off(launch({"problem": upload(client, "five.dat", text).pk}))
    assert job.context.problem.same_as(from_qap(numbers[:5], numbers[5:]))
    (tmp_path / "five.dat").write_text(text)
    (tmp_path / "result.json").write_bytes(client.get(f"/api/jobs/{job.pk}/result.json").getvalue())
    assert evaluate(tmp_path / "five.dat", tmp_path / "result.json").value == job.result.best_value
    with (tmp_path / "five.dat").open("rb") as instance, (tmp_path / "result.json").open("rb") as solution:
        check = client.post("/api/checks", {"solution": solution, "instance_file": instance}).json()
    work_off_tasks()
    assert client.get(f"/api/checks/{check['id']}").json()["value"] == job.result.best_value


@pytest.mark.slow
def test_run_again_shows_the_added_constraints_by_label_and_they_can_be_edited(page, live_site):
    problem = live_site.post("/api/problems", {"text": TEAM, "name": "crew"})
    page.goto(f"/jobs/new/?problem={problem['id']}")
    page.get_by_text("More options").click()
    page.get_by_label("Fixed to 1").fill("bob")
    page.get_by_label("At most at 1").fill("2")
    page.get_by_role("button", name="Launch").click()
    expect(page.locator("#verdict")).to_contain_text("The optimum is 7")
    page.get_by_role("link", name="Run again").click()
    expect(page.get_by_label("Fixed to 1")).to_have_value("bob")
    page.get_by_label("Fixed to 1").fill("")
    page.get_by_role("button", name="Launch").click()
    expect(page.locator("#verdict")).to_contain_text("The optimum is 8")
    expect(page.locator("h1 span").first).to_have_text("crew (at most 2)")


@pytest.mark.slow
def test_a_limited_edge_list_a_filter_and_a_priced_result_in_the_browser(page, live_site):
    page.goto("/problems/new/")
    page.get_by_label("Or paste it").fill("a b 3\nb c 4\na c 1\nc d 6\nd e -9\n")
    page.get_by_label("Format").select_option("kcluster")
    page.locator("#upload [name=at_most]").evaluate(
        "field => field.closest('details')?.setAttribute('open', '')"
    )
    page.get_by_label("At most at 1").fill("3")
    page.get_by_role("button", name="Read and preview").click()
    page.wait_for_url(re.compile(r"/problems/\d+/"))
    page.get_by_label("Fixed to 0").fill("d")
    page.get_by_role("button", name="Change").click()
    expect(page.locator("h1")).to_have_text("pasted (at most 3, zeros d)")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#verdict")).to_contain_text("The optimum is 8")
    page.get_by_role("link", name="Explore the tree").click()
    expect(page.locator("#node-facts")).to_contain_text("Depth")
    page.get_by_role("button", name="More filters").click()
    page.get_by_role("textbox", name="Fixed variable").fill("d")
    page.get_by_role("button", name="Find").click()
    expect(page.locator("#found")).to_contain_text("1 node")

    text = "4\n" + "\n".join(
        " ".join(map(str, row)) for row in np.random.default_rng(0).integers(9, size=(8, 4))
    )
    job = live_site.solve(problem=live_site.post("/api/problems", {"text": text, "format": "qaplib"})["id"])
    result = json.dumps(live_site.get(f"/api/jobs/{job['id']}/result.json"))
    page.goto("/check/")
    form = page.locator("form:has(#solution)")
    for label, name, content in (("Solution", "result.json", result), ("Or your own file", "four.dat", text)):
        form.get_by_label(label).set_input_files(
            {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
        )
    form.get_by_role("button", name="Price").click()
    expect(page.locator("#verdict")).to_contain_text(str(job["best_value"]))
