"""A launch that is refused leaves no copy of its problem behind."""

import pytest

from tai256c_site.jobs.models import StoredProblem

pytestmark = pytest.mark.django_db


def post(client, path, **fields):
    return client.post(path, fields, "application/json")


@pytest.mark.parametrize("path", ["/api/jobs", "/api/studies"])
@pytest.mark.parametrize(
    "fields", [{"ones": [1], "start": [2]}, {"at_most": 1, "start_from_best_known": True}, {"ones": [3]}]
)
def test_deleting_the_problem_after_a_refused_launch_leaves_nothing(client, path, fields):
    ids = [
        post(client, "/api/problems", text=text, format="matrix").json()["id"]
        for text in ("1 0 0\n0 1 -3\n0 -3 2\n", "1 -3\n-3 2\n")
    ]
    named = {"problem": ids[1]} if path == "/api/jobs" else {"problems": ids}
    assert post(client, path, **named, **fields).status_code == 400
    assert [client.delete(f"/api/problems/{one}").status_code for one in ids] == [204, 204]
    assert not StoredProblem.objects.exists()


def test_a_refused_launch_keeps_the_copy_that_another_job_uses(client):
    job = post(client, "/api/jobs", instance="grey:3x3:2", ones=[1]).json()
    assert post(client, "/api/jobs", instance="grey:3x3:2", ones=[1], start=[2, 3]).status_code == 400
    assert StoredProblem.objects.filter(jobs=job["id"]).exists()
