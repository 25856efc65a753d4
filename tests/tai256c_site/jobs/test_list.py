"""The list of jobs and its tools."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tai256c_site.access.models import Token
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.running.submission import launch, launch_verification
from tests.pages import MARKUP, refused_once, traces
from tests.working import work_off, work_off_tasks


def listed(client, query=""):
    return [job.pk for job, _ in client.get(f"/jobs/?{query}").context["rows"]]


def test_filters_and_sorts_keep_active_jobs_on_top(client, run_job):
    queued = launch({"instance": "grey:3x3:2", "name": "zebra"}).pk
    paper = {"instance": "grey:4x4:7", "method": "paper"}
    jobs = {
        "optimal": run_job(instance="grey:3x3:3", name="Beta", note="for 100% of table two"),
        "gap_reached": run_job(**paper, gap=0.5, name="alpha"),
        "target_proved": run_job(**paper, target=1_500_000),
        "target_refuted": run_job(**paper, target=1_600_000),
        "stopped": run_job(**paper, node_limit=2),
    }
    for status, job in jobs.items():
        assert [(one["id"], one["status"]) for one in client.get(f"/api/jobs?state={status}").json()] == [
            (job.pk, status)
        ]
    ids = [job.pk for job in jobs.values()]
    assert listed(client) == [queued, *ids[::-1]]
    assert listed(client, "sort=name")[:3] == [queued, ids[1], ids[0]]
    assert (
        listed(client, "sort=-nodes&method=paper")[0]
        == max(list(jobs.values())[1:], key=lambda j: j.visited).pk
    )
    assert (
        listed(client, "q=TABLE+3x3")
        == listed(client, "q=%25")
        == listed(client, f"q=%23{ids[0]}")
        == ids[:1]
    )
    assert (listed(client, "state=active"), listed(client, "kind=verify")) == ([queued], [])
    assert [client.get(f"/jobs/?{query}").status_code for query in ("sort=x", "state=x", "study=x")] == [
        400
    ] * 3


def test_a_page_of_5000_jobs_loads_only_its_own(client, run_job, django_assert_max_num_queries, monkeypatch):
    job = run_job(instance="grey:3x3:3")
    fields = {field.attname: getattr(job, field.attname) for field in Job._meta.concrete_fields}
    Job.objects.bulk_create(Job(**fields | {"id": None, "name": f"copy {n}"}) for n in range(4999))
    made, from_db = [], Job.from_db.__func__
    monkeypatch.setattr(Job, "from_db", classmethod(lambda *given: made.append(1) or from_db(*given)))
    with django_assert_max_num_queries(6):
        response = client.get("/jobs/?q=copy&sort=name&page=70")
    assert (len(made), "3,451 to 3,500 of 4,999 jobs" in response.text) == (50, True)
    assert len(client.get("/jobs/ids/?q=copy").json()["ids"]) == 4999


def test_a_bulk_change_skips_what_refuses(client, db, settings, django_user_model):
    settings.ACCOUNTS = True
    people = [django_user_model.objects.create_user(name) for name in "ab"]
    mine, theirs = (launch({"instance": "grey:3x3:2"}, owner).pk for owner in people)

    def post(path, **body):
        headers = {"Authorization": f"Bearer {Token.issue(people[0])}"}
        return client.post(path, body, "application/json", headers=headers)

    answer = post("/api/jobs/bulk", action="cancel", ids=[theirs, 999, mine]).json()
    assert (answer["done"], [one["id"] for one in answer["refused"]]) == ([mine], [theirs, 999])
    assert post("/api/jobs/bulk", action="delete", ids=[mine, "x"]).status_code == 400
    assert post("/api/jobs/bulk", action="delete", ids=[mine] * 101).status_code == 400
    assert post(f"/api/jobs/{theirs}/edit", name="mine").status_code == 403
    assert dict(Job.objects.values_list("pk", "state")) == {mine: "cancelled", theirs: "queued"}


@pytest.mark.parametrize(
    ("body", "status"),
    [({"note": "x" * 4000}, 200), ({"note": "x" * 4001}, 400), ({"note": "\0"}, 400), ({"seed": 1}, 400)],
)
def test_a_note_has_limits(client, job, body, status):
    assert client.post(f"/api/jobs/{job.pk}/edit", body, "application/json").status_code == status


@pytest.mark.slow
def test_the_lists_tools_in_a_browser(page, live_site):
    page.on("dialog", lambda dialog: dialog.accept())
    ids = [
        live_site.solve(instance="grey:3x3:4", seed=seed, name=f"tooled {seed}")["id"] for seed in range(3)
    ]
    page.goto(f"/jobs/{ids[0]}/")
    page.get_by_role("button", name="Edit").click()
    page.get_by_label("Name", exact=True).fill(f"={MARKUP}")
    page.get_by_label("Note").fill("tooled, and\nrenamed")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("h1")).to_contain_text(MARKUP)

    page.goto("/jobs/")
    page.get_by_label("Search").fill("tooled")
    expect(page.locator("[data-count] a[download]")).to_have_attribute("href", "/api/jobs.csv?q=tooled")
    page.get_by_role("link", name="Launched").click()
    expect(page.locator("#jobs .name")).to_have_text([f"={MARKUP}", "tooled 1", "tooled 2"])
    with page.expect_download() as download:
        page.get_by_role("link", name="Export CSV").click()
    first, *others = csv.DictReader(io.StringIO(download.value.path().read_text()))
    assert (first["name"], first["note"], len(others)) == (f"'={MARKUP}", "tooled, and\nrenamed", 2)

    page.get_by_label("Select the jobs on this page").check()
    page.get_by_role("button", name="Compare").click()
    assert [trace["name"] for trace in traces(page, "#depths")] == ["seed 0", "seed 1", "seed 2"]
    page.goto("/jobs/?q=tooled")
    page.get_by_label(f"Select job {ids[1]}", exact=True).check()
    page.get_by_role("button", name="Select all 3").click()
    expect(page.locator("#picked")).to_have_text("3 jobs selected")
    page.get_by_label(f"Select job {ids[2]}", exact=True).uncheck()
    page.get_by_role("button", name="Delete").click()
    expect(page.locator("#said")).to_have_text("Deleted 2 jobs.")
    expect(page.locator("#jobs .name")).to_have_text(["tooled 2"])


def test_a_search_finds_what_the_rows_print(client, run_job):
    other = run_job(instance="grey:3x3:3", name="Straße")
    job = run_job(instance="grey:4x4:7", method="paper", target="1.5e6", name="U\u0308BUNG", seed=77)
    for words in ("übung", "paper", "1,500,000", "target 1500000", "seed 77", "1,575,000", "proved"):
        assert listed(client, f"q={words}") == [job.pk], words
    for words in ("STRASSE", "cuts optimum", "optimal 300,000"):
        assert listed(client, f"q={words}") == [other.pk], words
    assert listed(client, "q=paper 300,000") == []
    assert [found["id"] for found in client.get(f"/api/jobs?q=grey&before={job.pk}").json()] == [other.pk]


def test_the_csv_and_the_order_by_nodes_are_those_of_the_list(client, run_job):
    paper = {"instance": "grey:4x4:7", "method": "paper"}
    whole, short = run_job(**paper), run_job(**paper, target=1_570_000, node_limit=2)
    check = work_off(launch_verification(whole))
    work_off_tasks()
    queued = launch(paper)
    assert listed(client, "sort=-nodes") == [queued.pk, check.pk, whole.pk, short.pk]
    lines = csv.DictReader(io.StringIO(client.get("/api/jobs.csv?sort=-nodes").getvalue().decode()))
    bound = short.result.bound
    assert [[line[key] for key in ("status", "verified", "bound", "gap")] for line in lines] == [
        ["", "", "", ""],
        ["valid", "", "1575000", ""],
        ["optimal", "true", "1575000", "0.0"],
        ["stopped", "true", str(bound), str((1_570_000 - bound) / 1_570_000)],
    ]
    shown = client.get(f"/api/jobs/{short.pk}").json()["standing"]["stated_gap"]
    assert shown == (1_570_000 - bound) / 1_570_000


@pytest.mark.slow
def test_a_job_that_leaves_the_list_leaves_the_selection_and_the_question_names_the_rest(page, live_site):
    questions = []
    page.on("dialog", lambda dialog: (questions.append(dialog.message), dialog.accept()))
    gone, kept = (live_site.launch(instance="grey:10x10:37", method="paper", name=f"tick {n}") for n in "ab")
    page.goto("/jobs/?state=active&q=tick")
    page.get_by_label("Select the jobs on this page").check()
    expect(page.locator("#picked")).to_have_text("2 jobs selected")
    live_site.post(f"/api/jobs/{gone}/cancel")
    expect(page.locator("#picked")).to_have_text("1 job selected")
    page.get_by_role("button", name="Delete").click()
    expect(page.locator("#said")).to_have_text("Deleted 1 job.")
    assert questions[0].endswith(f"undone.\n\n#{kept} tick b")
    assert live_site.job(gone)["state"] == "cancelled"

    page.get_by_label("Search").fill("a " * 11)
    expect(page.get_by_role("alert")).to_contain_text("A search has at most 10 words")
    refused_once(page)


@pytest.mark.slow
def test_select_all_takes_other_pages_only_while_their_jobs_still_match(own_site, open_page):
    site, questions = own_site(workers=0, TAI256C_MAX_QUEUED_JOBS=60), []
    first, *_ = [site.launch(instance="grey:3x3:2") for _ in range(52)]
    page = open_page(site.url)
    page.on("dialog", lambda dialog: (questions.append(dialog.message), dialog.accept()))
    page.goto("/jobs/?state=active")
    page.get_by_label("Select the jobs on this page").check()
    page.get_by_role("button", name="Select all 52").click()
    expect(page.locator("#picked")).to_have_text("52 jobs selected")
    site.post(f"/api/jobs/{first}/cancel")
    page.get_by_role("button", name="Delete").click()
    expect(page.locator("#said")).to_have_text("Deleted 51 jobs.")
    assert questions[0].endswith("and 41 more of this list")
    assert [job["id"] for job in site.get("/api/jobs")] == [first]
