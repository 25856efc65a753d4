"""An infeasible job's conflict: the worker's task, and the job's page, report and JSON."""

import io

import pytest
from playwright.sync_api import expect

import solver
from tai256c_site.archives.reporting import report_of
from tai256c_site.jobs.models import Job
from tai256c_site.workers import actors, conflicts, tasks
from tests.working import launch_problem, work_off, work_off_tasks

PLAN = """Maximize
 a + b + c + d
Subject To
 budget: 1.5 a + 2 b + 2.5 c <= 3
 idle: a + d <= 2
 either: b + c >= 1
Binaries
 a b c d
End
"""
CONFLICT = ["budget", "either", "ones"]


def infeasible_job(**fields):
    return work_off(launch_problem(solver.load(io.StringIO(PLAN)), ones="a", **fields))


def shown(client, job):
    return client.get(f"/api/jobs/{job.pk}").json()


def test_a_worker_finds_the_conflict_and_every_view_has_the_rows_as_written(client, db):
    job, feasible = infeasible_job(), work_off(launch_problem(solver.load(io.StringIO(PLAN))))
    assert (shown(client, job)["conflict"], tasks.calls(conflicts.run).count()) == (None, 1)
    assert "A worker is looking" in client.get(job.get_absolute_url()).text
    assert "had yet to find" in client.get(f"/jobs/{job.pk}/report/").text
    work_off_tasks()
    assert (shown(client, job)["conflict"], shown(client, job)["minimal"]) == (CONFLICT, True)
    for page in ("", "report/"):
        assert "<bdi>1.5 a + 2 b + 2.5 c ≤ 3</bdi>" in client.get(f"/jobs/{job.pk}/{page}").text
        assert "Why it is infeasible" not in client.get(f"/jobs/{feasible.pk}/{page}").text


def test_an_import_and_the_report_of_an_archive_have_the_conflict(client, db):
    job = infeasible_job()
    archive = client.get(f"/api/jobs/{job.pk}/archive?proof=false").getvalue()
    copy = client.post("/api/jobs/import", archive, "application/octet-stream").json()
    work_off_tasks()
    assert client.get(f"/api/jobs/{copy['id']}").json()["conflict"] == CONFLICT
    assert "<bdi>b + c ≥ 1</bdi>" in client.get(copy["url"]).text
    assert "<bdi>b + c ≥ 1</bdi>" in report_of(io.BytesIO(archive), False, 1, print)[0]


def test_jobs_on_one_problem_share_its_conflict(client, db, monkeypatch):
    infeasible_job()
    work_off_tasks()
    monkeypatch.setattr(conflicts, "explain", None)
    second = infeasible_job(best=3)
    work_off_tasks()
    assert shown(client, second)["conflict"] == CONFLICT


def test_names_stay_text(client, db):
    rows = {"<b>row</b>": ({"<i>x</i>": 2}, "=", 1)}
    job = work_off(launch_problem(solver.Problem([[1]], labels=["<i>x</i>"], constraints=rows)))
    work_off_tasks()
    for page in ("", "report/"):
        html = client.get(f"/jobs/{job.pk}/{page}").text
        assert "&lt;b&gt;row&lt;/b&gt;</bdi></dt><dd><bdi>2 &lt;i&gt;x&lt;/i&gt; = 1, whose left side" in html
        assert "<b>row" not in html


def test_a_search_that_is_stopped_says_that_its_set_may_not_be_minimal(client, db, monkeypatch):
    def stopped_at_the_first_set(problem, time_limit, stop):
        sets = []
        return solver.explain(
            problem, time_limit=time_limit, progress=sets.append, stop=lambda: stop() or bool(sets)
        )

    monkeypatch.setattr(conflicts, "explain", stopped_at_the_first_set)
    job = infeasible_job()
    work_off_tasks()
    assert (shown(client, job)["conflict"], shown(client, job)["minimal"]) == (CONFLICT, False)
    assert "the set may not be minimal" in client.get(f"/jobs/{job.pk}/report/").text


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("TIME_LIMIT", 1e-9, "No conflict was found within"),
        ("MOST_ROWS", 2, "lists at most 2"),
        ("explain", None, "could not find"),
    ],
)
def test_a_job_without_a_listed_conflict_says_why(client, db, monkeypatch, name, value, words):
    monkeypatch.setattr(conflicts, name, value)
    job = infeasible_job()
    work_off_tasks()
    assert (shown(client, job)["conflict"], shown(client, job)["status"]) == (None, "infeasible")
    assert words in client.get(job.get_absolute_url()).text


def test_a_worker_that_ends_leaves_the_task_to_another(db):
    job = infeasible_job()
    task = tasks.calls(conflicts.run).get()
    actors.process.ending.set()
    try:
        tasks.run(task.pk, actors.process)
    finally:
        actors.process.ending.clear()
    task.refresh_from_db()
    assert (task.holder, task.attempts, Job.objects.get(pk=job.pk).explanation) == ("", 0, None)


@pytest.mark.slow
def test_the_page_shows_the_conflict_as_soon_as_it_is_found(page, live_site):
    problem = live_site.post("/api/problems", {"text": PLAN, "ones": "a"})
    page.goto(problem["url"])
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#conflict dt")).to_have_text(CONFLICT)
    expect(page.locator("#conflict dd").last).to_have_text("a = 1")
