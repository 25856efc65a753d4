import re

import pytest
from django.test import Client

from tai256c_site.access import limits
from tai256c_site.access.models import Token
from tai256c_site.jobs.running.submission import launch

pytestmark = pytest.mark.django_db
TINY = {"instance": "grey:3x3:2"}
OWN_PAGE = {"Origin": "http://testserver"}


def post(client, path="/api/jobs", **headers):
    return client.post(
        path, TINY if path == "/api/jobs" else "", "application/json", headers=headers
    ).status_code


@pytest.fixture
def people(settings, django_user_model):
    settings.ACCOUNTS = True
    return [django_user_model.objects.create_user(name, password="long enough") for name in ("one", "two")]


def bearer(user):
    return {"Authorization": f"Bearer {Token.issue(user)}"}


def test_on_loopback_a_script_and_the_sites_own_pages_need_no_token(client):
    assert [post(client), post(client, **OWN_PAGE)] == [201, 201]


@pytest.mark.parametrize(
    "origin", ["http://elsewhere.test", "http://testserver:8001", "null", "http://[", ""]
)
def test_a_page_of_another_origin_cannot_use_the_api(client, origin):
    assert post(client, Origin=origin) == 403


def test_another_site_may_link_to_the_api_but_not_embed_it(client):
    for use, status in (("document", 200), ("image", 403)):
        headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": use}
        assert client.get("/api/jobs", headers=headers).status_code == status


def test_a_request_for_another_host_is_refused(client):
    assert post(client, Host="elsewhere.test", Origin="http://elsewhere.test") == 400
    assert "TAI256C_ALLOWED_HOSTS" in client.get("/", headers={"Host": "elsewhere.test"}).text


def test_a_form_needs_its_csrf_token():
    assert Client(enforce_csrf_checks=True).post("/", TINY).status_code == 403


def test_with_accounts_a_stranger_sees_only_the_door_and_the_health_route(client, people):
    assert client.get("/status/").url == "/account/login/?next=/status/"
    assert [client.get("/api/jobs").status_code, post(client)] == [401, 401]
    assert client.get("/account/login/").status_code == 200
    assert "workers" in client.get("/health").json()


def test_a_token_works_until_it_is_replaced_or_its_account_disabled(client, people):
    old, new = bearer(people[0]), bearer(people[0])
    assert [post(client, **old), post(client, **new)] == [401, 201]
    assert new["Authorization"].split()[1] not in str(Token.objects.values())
    people[0].is_active = False
    people[0].save()
    assert post(client, **new) == 401


def test_a_session_counts_in_the_api_only_from_the_sites_own_pages(client, people):
    client.force_login(people[0])
    assert [post(client), post(client, Origin="http://elsewhere.test"), post(client, **OWN_PAGE)] == [
        401,
        403,
        201,
    ]


def test_people_see_all_jobs_and_change_only_their_own(client, people):
    path, other = f"/api/jobs/{launch(TINY, people[0]).pk}", bearer(people[1])
    assert client.get(path, headers=other).status_code == 200
    assert [post(client, f"{path}/{step}", **other) for step in ("pause", "resume", "cancel")] == [403] * 3
    assert client.delete(path, headers=other).status_code == 403
    assert post(client, f"{path}/pause", **bearer(people[0])) == 200
    people[1].is_staff = True
    people[1].save()
    assert client.delete(path, headers=other).status_code == 204


def test_visitors_may_watch_but_not_launch_or_change(client, people, settings):
    settings.VISITORS = True
    job = launch(TINY)
    for path in (f"/api/jobs/{job.pk}", f"/jobs/{job.pk}/", "/lessons/", "/status/"):
        assert client.get(path).status_code == 200
    assert [post(client), *(post(client, f"/api/jobs/{job.pk}/{step}") for step in ("cancel", "verify"))] == [
        401
    ] * 3
    assert client.post("/", TINY).url.startswith("/account/login/")


def test_lesson_requests_are_limited_for_each_client(client, settings, monkeypatch):
    settings.LESSON_REQUESTS_PER_MINUTE = 2
    monkeypatch.setattr(limits.limit_lessons, "_since", float("-inf"))
    answers = [client.get("/api/lessons/none", REMOTE_ADDR=f"127.0.0.{last}") for last in (2, 2, 2, 3)]
    assert [answer.status_code for answer in answers] == [404, 404, 429, 404]
    assert "more than 2 lesson requests in a minute" in answers[2].json()["detail"]


def test_guesses_at_one_name_are_limited_from_however_many_addresses(client, settings, monkeypatch):
    settings.SIGN_INS_PER_NAME = 2
    monkeypatch.setattr(limits.limit_guesses, "_since", float("-inf"))
    answers = [
        client.post("/account/login/", {"username": name}, REMOTE_ADDR=f"127.0.0.{last}").status_code
        for last, name in enumerate(("ada", " ada", "ａda", "bob"))
    ]
    assert answers == [200, 200, 429, 200]


def test_a_person_signs_in_makes_a_token_and_changes_their_password(client, people):
    assert (
        b"correct username" in client.post("/account/login/", {"username": "one", "password": "no"}).content
    )
    assert client.post("/account/login/", {"username": "one", "password": "long enough"}).url == "/"
    token = re.search(
        r'id="token" readonly value="(.+?)"', client.post("/account/", {"action": "token"}).text
    )[1]
    assert Token.bearer(f"Bearer {token}") == people[0]
    change = {"old_password": "long enough", "new_password1": "longer still", "new_password2": "longer still"}
    client.post("/account/", change | {"action": "password"})
    assert Client().login(username="one", password="longer still")
