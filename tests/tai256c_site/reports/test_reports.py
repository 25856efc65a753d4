"""Every download, for finished and unfinished jobs, and with a name that tries to be more than text."""

import csv
import io
import json
import re
import subprocess
import sys

import numpy as np
import pytest
from django.utils.html import escape
from playwright.sync_api import expect

import solver
from tai256c_site.cli import main
from tai256c_site.jobs.tree import certificates
from tai256c_site.reports import figures, latex
from tests.archiving import lines_of
from tests.brute_force import optimum, random_problem
from tests.pages import MARKUP, traces
from tests.working import launch_problem, work_off


def download(client, job, name):
    response = client.get(f"/api/jobs/{job.pk}/{name}")
    assert response.status_code == 200
    return b"".join(response.streaming_content).decode()


@pytest.fixture(params=["finished", "stopped", "queued"])
def job(request, db):
    problem = random_problem(3, 9, 4, "max")
    problem.name = MARKUP
    job = launch_problem(problem, cuts=False, penalty=1, node_limit=3 if request.param == "stopped" else None)
    return job if request.param == "queued" else work_off(job)


def test_the_tree_is_the_same_in_every_format(client, job):
    rows = list(csv.DictReader(io.StringIO(download(client, job, "nodes.csv"))))
    assert len(rows) == job.visited + job.unvisited
    assert sum(not row["number"] for row in rows) == job.unvisited
    assert not [cell for row in rows for cell in row.values() if re.match(r"[=@+]|-\D", cell)]
    paths = {row["path"] for row in rows}
    dot = download(client, job, "tree.dot")
    assert set(re.findall(r"^  (root|[LR]+) \[", dot, re.MULTILINE)) == paths
    assert set(re.findall(r"-> (\w+)", dot)) == paths - {"root"}
    assert MARKUP.replace("\\", "\\\\").replace('"', '\\"') in dot
    parents = re.findall(r" N (\d+) ", download(client, job, "tree.vbc"))
    assert parents == [row["parent"] or "0" for row in rows]


def test_the_result_is_what_the_certificate_proves(client, job):
    result = json.loads(download(client, job, "result.json"))
    verdict = solver.verify(io.BytesIO(b"".join(certificates.chunks(job))), workers=1).to_json()
    assert all(result[key] == verdict[key] for key in ("bound", "best_value", "matrix_sha256"))
    assert result["bound"] >= optimum(job.context.problem)
    assert ("optimum" in result["claim"]) == (job.unvisited == 0 or result["status"] == "optimal")


def test_a_name_is_no_command_in_latex_and_no_markup_in_html(client, job):
    table = download(client, job, "summary.tex")
    assert r"=\textbackslash{}input\{a\}\%\{x\}\$" in table
    assert r"\input" not in table
    report = download(client, job, "report.html")
    assert ("&lt;img src=x" in report, "<img src=x" in report) == (True, False)


def test_the_solution_of_a_problem_that_is_no_qap_is_zeros_and_ones(client, db):
    job = work_off(launch_problem(solver.Problem([[-1, 0], [0, 1]])))
    assert download(client, job, "solution") == "2 -1\n1 0\n"


@pytest.mark.parametrize("more", [{}, {"kind": "estimate", "sample_size": 7, "order": "depth"}], ids=str)
def test_the_command_in_a_report_repeats_the_job(client, run_job, monkeypatch, capsys, more):
    job = run_job(instance="grey:4x4:7", method="paper", target="1.575e6", isomorphism=True, **more)
    command = json.loads(download(client, job, "result.json"))["commands"]["run"]
    monkeypatch.setattr(sys, "argv", [*command.split(), "--json"])
    with pytest.raises(SystemExit, match="0"):
        main()
    again = json.loads(capsys.readouterr().out)
    assert again.get("nodes", again.get("estimated_nodes")) == job.visited
    assert "isomorphism" in download(client, job, "report.html")


@pytest.mark.slow
def test_a_downloaded_report_opens_offline(live_site, open_page, tmp_path):
    job = live_site.solve(instance="grey:4x5:7", method="paper", name=MARKUP)
    page = open_page(live_site.url)
    page.goto(job["url"])
    with page.expect_download() as saved:
        page.get_by_role("link", name="Download report").click()
    saved.value.save_as(tmp_path / "report.html")
    page.goto("about:blank")

    page = open_page(offline=True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("h1")).to_contain_text(MARKUP)
    expect(page.get_by_text(f"The optimum is {job['bound']:,}.", exact=True)).to_be_visible()
    assert traces(page, "#figure2")[0]["y"] == job["nodes_per_depth"]
    assert all(
        traces(page, f"#{figure}")
        for figure in ("pattern", "tree", "history", "figure1", "figure3", "orbit-map")
    )
    for kind, start in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        with page.expect_download() as saved:
            page.get_by_label(f"Save {kind} of figure 3").click()
        assert saved.value.path().read_bytes().startswith(start)
    assert page.pdf().startswith(b"%PDF")


def test_labels_and_spins_are_shown_and_stay_text(client, db):
    labels = [MARKUP, "-a", "a\u00a0b\u3000c\u200cd", *"defghijkl"]
    problem = solver.Problem(np.triu(random_problem(3).weights, 1), labels=labels, spins=True)
    job = work_off(launch_problem(problem, method="paper", node_limit=9))
    rows = list(csv.DictReader(io.StringIO(download(client, job, "nodes.csv"))))
    assert not [cell for row in rows for cell in row.values() if re.match(r"[=@+]|-\D", cell)]
    for row in rows:
        assert json.loads(row["one_labels"]) == [labels[int(one) - 1] for one in row["ones"].split()]
    branched = {json.loads(row["orbit_labels"])[0] for row in rows if row["orbit"]}
    dot, vbc = (download(client, job, name) for name in ("tree.dot", "tree.vbc"))
    assert MARKUP in branched and "\\input" not in vbc
    assert all(f"{name} = +1" in dot and f"branched on:\\t{name}" in vbc for name in branched - {MARKUP})
    result = json.loads(download(client, job, "result.json"))
    assert (result["labels"], result["reading"]) == (labels, problem.reading)
    assert result["assignment"] == job.result.assignment
    report = download(client, job, "report.html")
    assert escape(", ".join(labels[one] for one in job.best.ones)) in report
    assert ("are +1, and all others -1" in report, "<img src=x" in report) == (True, False)
    assert latex.escape(labels[2]) == "a~b cd"


@pytest.mark.parametrize(
    "options",
    [
        {"gap": "30%", "start": [1, 2, 3, 4, 5, 6, 7], "cuts": False},
        {"cuts": False, "enumeration": True},
        {"enumeration": False},
    ],
    ids=str,
)
def test_the_command_in_a_report_has_every_option(client, run_job, monkeypatch, tmp_path, options):
    job = run_job(instance="grey:4x4:7", node_limit=1, **options)
    result = json.loads(download(client, job, "result.json"))
    assert ("is within" in result["claim"]) == (result["status"] == "gap_reached") == ("gap" in options)
    before, _, command = result["commands"]["run"].rpartition(" && ")
    monkeypatch.chdir(tmp_path)
    subprocess.run(before, shell=True, check=True)
    monkeypatch.setattr(sys, "argv", [*command.split(), "--workers", "1", "--archive", "again"])
    with pytest.raises(SystemExit, match="0"):
        main()
    assert lines_of((tmp_path / "again").read_bytes())[0]["options"] == job.options


def test_the_picture_of_the_tree_accounts_for_every_node(job, monkeypatch):
    for most in (1, 6, 800):
        monkeypatch.setattr(figures, "MOST_MARKS", most)
        nodes = figures.outline(job)["nodes"]
        assert len(nodes) <= most
        assert sum(node.get("folded", 1) for node in nodes) == (job.visited and job.visited + job.unvisited)


def test_a_finished_proof_has_no_open_node_in_any_export(client, db):
    """Without the heuristic, the best solution comes late, and closes nodes that were waiting."""
    options = {"method": "paper", "order": "best", "heuristic": False}
    jobs = (work_off(launch_problem(random_problem(seed, 7, 3), **options)) for seed in range(20))
    job = next(job for job in jobs if job.unvisited)
    rows = [
        row for row in csv.DictReader(io.StringIO(download(client, job, "nodes.csv"))) if not row["number"]
    ]
    assert {(row["decision"], row["reason"][:26]) for row in rows} == {
        ("closed_later", "Closed by a later solution")
    }
    assert download(client, job, "tree.dot").count("closed by a later solution") == job.unvisited
    assert download(client, job, "tree.vbc").count("closed_later") == job.unvisited
    assert f"{job.unvisited} closed by a later solution." in download(client, job, "report.html")
    assert "open" not in {node["decision"] for node in figures.outline(job)["nodes"]}


def test_no_two_downloads_share_a_name(client, db):
    problems = [solver.Problem({("a", "b"): weight, ("b", "c"): 1}, 2, name="same") for weight in (1, 2)]
    jobs = [work_off(launch_problem(problem)) for problem in problems]
    files = ["report.html", "result.json", "nodes.csv", "tree.vbc", "tree.dot", "summary.tex", "certificate"]
    files += ["proof.zip", "archive", "archive?proof=false", "solution?labels=true", "solution?labels=false"]
    exports = [f"to={name}" for name in ("qplib", "lp", "biqcrunch")] + ["penalty=9", "penalty=9&ones=1"]
    urls = [f"jobs/{job.pk}/{file}" for job in jobs for file in files]
    urls += [f"problems/{job.problem_id}/file?{query}" for job in jobs for query in exports]
    urls += [f"compare/table.csv?jobs={ids}" for ids in (jobs[0].pk, f"{jobs[0].pk},{jobs[1].pk}")]
    urls += ["jobs.csv", f"jobs.csv?q=%23{jobs[0].pk}"]
    assert len({client.get(f"/api/{url}")["Content-Disposition"] for url in urls}) == len(urls)
