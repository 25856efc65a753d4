"""No one input may spoil the site for everybody else."""

import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from solver import Problem
from solver.search.options import OPTIONS
from tai256c_site.jobs.display import serializers
from tai256c_site.jobs.models import Job, StoredProblem
from tai256c_site.jobs.running import cleanup
from tai256c_site.jobs.running.submission import launch
from tests.brute_force import optimum
from tests.working import launch_problem, take_turn, verdict, work_off

pytestmark = pytest.mark.django_db
TINY = {"instance": "grey:3x3:2"}
WEIGHTS = np.random.default_rng(1).integers(-9, 10, (7, 7))
HUGE = [
    "9" * 400,
    "-" + "9" * 400,
    "9" * 5000,
    "1e99999999999999999999",
    "1e-999",
    '"1e999999999999999999999"',
]


def post(client, path, body):
    return client.post(path, body, "application/json")


def assert_all_pages_answer(client, job):
    for path in ("/", "/jobs/", "/jobs/list/", job.get_absolute_url()):
        assert client.get(path).status_code == 200, path
    for path in ("/api/jobs", f"/api/jobs/{job.pk}"):
        json.loads(client.get(path).content, parse_constant=pytest.fail)


@pytest.mark.parametrize("field", ["target", "time_limit", "penalty", "node_limit", "seed", "gap", "problem"])
def test_a_number_beyond_the_limits_is_refused_in_words(client, field):
    other = "" if field == "problem" else ', "instance": "grey:3x3:2"'
    for number in [*HUGE, "NaN", "Infinity"]:
        answer = post(client, "/api/jobs", f'{{"{field}": {number}{other}}}')
        assert (answer.status_code, type(answer.json()["detail"])) == (400, str), number[:30]
    assert not Job.objects.exists()


@pytest.mark.parametrize("method", ["cuts", "paper"])
@pytest.mark.parametrize(("target", "status"), [("1e290", "target_refuted"), ("-1e290", "target_proved")])
def test_tiny_entries_beside_a_huge_target_are_answered(client, method, target, status):
    problem = Problem(WEIGHTS, 3, scale=Fraction(1, 10**250))
    job = work_off(launch_problem(problem, method=method, target=target, heuristic=False, enumeration=False))
    assert (job.state, job.result.status) == ("finished", status), job.message
    assert verdict(job).bound <= optimum(problem)
    assert_all_pages_answer(client, job)
    assert "damaged" not in serializers.summary(job)


@pytest.mark.parametrize("penalty", ["1e290", "1e-290"])
def test_a_penalty_far_from_the_entries_costs_no_proof(client, penalty):
    problem = Problem(WEIGHTS, 3, scale=Fraction(1, 10**250))
    job = work_off(launch_problem(problem, method="paper", penalty=penalty))
    assert verdict(job).bound == optimum(problem), job.message
    assert_all_pages_answer(client, job)


def test_a_job_stored_with_a_target_of_400_digits_breaks_no_page(client):
    job = launch(TINY | {"target": 10**9, "heuristic": False, "node_limit": 1, "method": "paper"})
    take_turn(job)
    Job.objects.update(options=job.options | {"target": "9" * 400})
    assert_all_pages_answer(client, job)


@pytest.mark.parametrize("fault", [{"options": {}}, {"levels": [1]}, {"seconds": 1e-320, "visited": 9}])
def test_a_damaged_job_is_listed_with_the_usual_keys_and_can_be_deleted(client, fault):
    sound, job = launch(TINY), launch(TINY)
    Job.objects.filter(pk=job.pk).update(**fault)
    assert_all_pages_answer(client, job)
    damaged, usual = client.get("/api/jobs").json()
    assert (damaged.keys() - usual.keys(), usual.keys() - damaged.keys()) == ({"damaged"}, set())
    assert (damaged["bound"], usual["id"]) == (None, sound.pk)
    assert client.delete(f"/api/jobs/{job.pk}").status_code == 204


@pytest.mark.parametrize(
    "name", ["10\u00a0km", "東京\u3000大学", "می\u200cخواهم", "👩\u200d🔬 run", "\U0001fae9"]
)
def test_a_name_may_be_in_any_script(client, name):
    for path in ("/api/jobs", "/api/problems"):
        assert post(client, path, TINY | {"name": name}).json()["name"] == name


@pytest.mark.parametrize("sign", ["\n", "\0", "\u2028", "\u202e", "\ud800"], ids=ascii)
def test_a_name_may_hold_no_control_character(client, sign):
    assert f"U+{ord(sign):04X}" in post(client, "/api/jobs", TINY | {"name": f"a{sign}b"}).json()["detail"]


@pytest.mark.parametrize(
    ("method", "path", "status", "cause"),
    [
        ("get", "/api/jobs?before=soon", 422, "before: "),
        ("put", "/api/jobs", 405, "not PUT"),
        ("get", "/api/nowhere", 404, "no such route"),
        ("post", "/api/jobs/first/pause", 404, "no such route"),
        ("get", "/api/jobs/" + "9" * 30, 404, "no job"),
        ("get", "/api/problems", 500, "Its log says why"),
    ],
)
def test_every_error_of_the_api_has_the_documented_form(client, monkeypatch, method, path, status, cause):
    monkeypatch.setattr("tai256c_site.problems.api.PAGE", "not a number")
    client.raise_request_exception = False
    answer = getattr(client, method)(path)
    assert (answer.status_code, list(answer.json())) == (status, ["detail"])
    assert cause in answer.json()["detail"]
    assert ("POST" in answer.get("Allow", "")) == (status == 405)


def test_a_body_that_would_take_long_to_parse_is_refused(client):
    oversized = post(client, "/api/jobs", {"start": [0.5] * 300_000})
    assert (oversized.status_code, "at most 1 MB" in oversized.json()["detail"]) == (413, True)


def test_a_deleted_upload_goes_with_its_last_job_and_the_catalogue_stays(client):
    upload = post(client, "/api/problems", {"text": "0 1 2\n1 0 3\n2 3 0", "name": "grey:3x3:2"}).json()["id"]
    jobs, path = [launch({"problem": upload}), launch({"problem": upload}), launch(TINY)], "/api/problems/"
    assert client.delete(f"{path}{upload}").status_code == 204
    for job, status in zip(jobs, (200, 404, 200), strict=True):
        client.delete(f"/api/jobs/{job.pk}")
        assert client.get(f"{path}{job.problem_id}/file").status_code == status
    StoredProblem.objects.store(Problem(WEIGHTS))  # as version 1.0.0 left them
    cleanup.discard_all_unused()
    assert StoredProblem.objects.get() == jobs[2].problem


def test_no_field_crashes_on_deep_nesting_or_is_echoed_whole(client, job):
    long, constraints = "x" * 5000, ["at_most", "at_least", "ones", "zeros"]
    routes = {
        "jobs": ({"instance": "grey:3x3:3"}, [*OPTIONS, *constraints, "kind", "instance"]),
        "studies": ({"instances": ["grey:3x3:3"]}, [*OPTIONS, "kind", "settings", "verify", "ready"]),
        f"problems/{job.problem_id}/change": ({}, ["sense", "cardinality", *constraints]),
        f"jobs/{job.pk}/edit": ({}, ["name"]),
        f"jobs/{job.pk}/resume": ({}, ["node_limit"]),
    }
    for route, (given, fields) in routes.items():
        for field, value in product(
            [*fields, long], [f'"{long}"', f'{{"{long}": 1}}', "[" * 900 + "]" * 900]
        ):
            answer = post(client, f"/api/{route}", json.dumps(given | {field: "?"}).replace('"?"', value))
            assert (answer.status_code, len(answer.content) < 500) == (400, True), (route, field[:20])
