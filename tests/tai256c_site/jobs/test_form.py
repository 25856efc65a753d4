"""The launch form, and the options that it shares with the API."""

import pickle

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

import solver
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.pages.forms import LaunchForm, fields_of
from tai256c_site.jobs.running.submission import launch
from tests.working import launch_problem

pytestmark = pytest.mark.django_db


def test_every_field_is_explained():
    form = LaunchForm()
    assert all(field.help_text for field in form.visible_fields())
    assert set(vars(launch({"instance": "grey:3x3:2"}).context.options)) <= set(form.fields)


def test_an_error_names_its_field_also_after_crossing_processes():
    for fields, blamed in [({"node_limit": 0}, "node_limit"), ({"gap": "1%", "target": 3}, "gap")]:
        with pytest.raises(solver.InputError) as raised:
            launch({"instance": "grey:3x3:2"} | fields)
        assert pickle.loads(pickle.dumps(raised.value)).field == blamed


def test_every_mistake_is_reported_at_once(client):
    alone = {"instance": "grey:3x3:10", "time_limit": "-1", "seed": "x", "name": "a\tb", "penalty": "0"}
    together = {"cuts": "on", "isomorphism": "on", "gap": "1%"}
    response = client.post(
        "/jobs/new/", alone | together | {"engine": "newton", "symmetry": "off", "target": 5}
    )
    assert (response.status_code, set(response.context["form"].errors)) == (400, {*alone, *together})
    assert not Job.objects.exists()


@pytest.mark.parametrize(
    "start", [[1, 5, 9], "1, 5, 9", "100010001", {str(n): n % 4 == 1 for n in range(1, 10)}]
)
def test_the_api_starts_from_a_solution(client, start):
    fields = {"instance": "grey:3x3:3", "start": start, "gap": "1%", "enumeration": False}
    job = client.post("/api/jobs", fields, "application/json").json()
    assert (job["solution"], job["options"]["gap"], job["options"]["enumeration"]) == ([1, 5, 9], 0.01, False)


def test_a_start_may_be_uploaded_and_is_never_a_path(client, tmp_path):
    def file():
        return SimpleUploadedFile("a.sln", "1 5 9\r\n".encode("utf-16"))

    fields = {"instance": "grey:3x3:3"}
    assert client.post("/api/jobs", fields | {"start": file(), "cuts": "false"}).json()["solution"] == [
        1,
        5,
        9,
    ]
    form = client.post("/jobs/new/", fields | {"start_file": file(), "seed": "x"}).context["form"]
    client.post("/jobs/new/", fields | {"start": form["start"].value()})
    assert [job.options["start"] for job in Job.objects.all()] == [[1, 5, 9]] * 2
    (tmp_path / "a.sln").write_text("1 5 9")
    for start in (str(tmp_path / "a.sln"), "1 5", [1, 5, 10], 7):
        assert client.post("/api/jobs", fields | {"start": start}, "application/json").status_code == 400


@pytest.mark.parametrize(
    "fields",
    [
        {"method": "paper", "target": "1234.5", "symmetry": False, "time_limit": 1500.5, "seed": 12345},
        {"engine": "newton", "enumeration": True, "gap": 0.007, "start": [2, 3], "penalty": 1e6, "name": "A"},
        {"cuts": False, "order": "depth", "node_limit": 5000, "start": [1]},
    ],
)
def test_running_again_unchanged_gives_the_same_job(client, fields):
    problem = solver.Problem([[0, 1, 2], [1, 0, 3], [2, 3, 0]], cardinality=len(fields.get("start", [1])))
    for first in (
        launch_problem(problem, **fields),
        launch({"instance": f"grey:2x2:{problem.cardinality}"} | fields),
    ):
        client.post("/jobs/new/", fields_of(first))
        again = Job.objects.first()
        assert again != first
        assert (again.options, again.problem, again.name) == (first.options, first.problem, first.name)


def test_hints_fit_the_instance(client, run_job):
    def hints(query):
        return client.get(f"/jobs/hints/?{query}").json()["hints"]

    assert "at most 44,759,294, the best known" in hints("instance=tai256c")["target"]
    job = run_job(instance="grey:3x3:3")
    assert f"at most 300,000, which job {job.pk} found" in hints("instance=grey:3x3:3")["target"]
    stored = launch_problem(solver.Problem([[0, 1], [1, 0]], sense="max")).problem_id
    assert hints(f"problem={stored}")["target"].startswith("An upper bound")
    assert hints("instance=grey:3") == hints("problem=999") == {}


@pytest.mark.slow
def test_run_again_fills_the_form_and_its_hints_follow_the_instance(page, live_site):
    job = live_site.solve(instance="grey:3x3:3", method="paper", seed=7)
    page.goto(job["url"])
    page.get_by_role("link", name="Run again").click()
    page.get_by_label("Instance").fill("grey:3x4:5")
    expect(page.locator("#id_instance_helptext")).to_contain_text("5 dark cells on a torus of 3 × 4")
    page.get_by_label("Start from a solution").fill("1 2 3 4 5")
    page.get_by_role("button", name="Launch").click()
    expect(page.locator("h1")).to_contain_text("grey:3x4:5")
    again = live_site.get("/api/jobs?q=grey:3x4:5")[0]
    assert again["options"] == job["options"] | {"start": [1, 2, 3, 4, 5]}


@pytest.mark.parametrize("address", ["/jobs/new/", "/studies/new/"])
def test_advice_on_fixed_variables_is_about_the_instance_that_was_given(client, db, address):
    def errors(instance):
        return client.post(address, {"instance": instance, "ones": "5000"}).context["form"].errors

    assert errors("nug12").keys() == {"instance"}
    assert "they run from 1 to 9" in errors("grey:3x3:2")["ones"][0]
