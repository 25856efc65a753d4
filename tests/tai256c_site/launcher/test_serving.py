"""One real site with accounts and no workers, and what is refused around it."""

import json
import socket
from http.client import HTTPConnection

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.live import Site
from tests.programs import free_port


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a name with spaces, 100% too long for the path of a socket " + "x" * 60)
    with Site(folder, workers=0, TAI256C_ACCOUNTS=1, TAI256C_MAX_UPLOAD_MB=0.01) as site:
        site.token = site.run("account", "scripts", "--token").stdout.strip()
        site.port = int(site.url.rpartition(":")[2])
        yield site


def refusal(done):
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    return done.stderr


def test_a_second_site_on_the_same_folder_or_port_is_refused(site, tmp_path):
    assert "already serving the data folder" in refusal(site.run("serve", "--port", "0"))
    assert "already in use" in refusal(
        site.run("serve", "--port", str(site.port), "--data-dir", str(tmp_path))
    )
    assert site.request("GET", "/health")[1]["problems"] == ["No worker is running, so jobs wait."]


def test_a_redis_that_does_not_answer_is_named(site, monkeypatch):
    monkeypatch.setitem(site.environment, "REDIS_URL", f"redis://127.0.0.1:{free_port()}")
    assert "check REDIS_URL" in refusal(site.run("worker"))


def test_the_socket_needs_a_token_and_the_right_host(site):
    job_id, token = site.launch(instance="grey:3x3:2"), {"Authorization": f"Bearer {site.token}"}
    with site.socket(job_id, additional_headers=token) as admitted:
        assert json.loads(admitted.recv(60))["job"]["state"] == "queued"
    for headers in ({}, {"Authorization": "Bearer wrong"}):
        with pytest.raises(InvalidStatus, match="403"):
            site.socket(job_id, additional_headers=headers).close()
    with socket.create_connection(("127.0.0.1", site.port)) as own, pytest.raises(InvalidStatus, match="403"):
        connect(f"ws://elsewhere.test/ws/jobs/{job_id}/", sock=own, additional_headers=token).close()


@pytest.mark.parametrize("body", [bytes(20_000), iter([bytes(8000)] * 2)], ids=["announced", "in chunks"])
def test_an_upload_beyond_the_limit_is_refused(site, body):
    connection = HTTPConnection("127.0.0.1", site.port)
    connection.request("POST", "/api/jobs", body)
    with connection.getresponse() as response:
        assert (response.status, "larger than the limit" in json.load(response)["detail"]) == (413, True)
    connection.close()


def test_a_person_with_a_new_account_signs_in_and_sees_the_status(site, open_page):
    assert "too short" in refusal(site.run("account", "teacher", stdin="abc\n"))
    assert "is made" in site.run("account", "teacher", stdin="chalk and talk\n").stdout
    page = open_page(site.url)
    page.goto("/status/")
    page.get_by_label("Username").fill("teacher")
    page.get_by_label("Password").fill("chalk and talk")
    page.get_by_role("button", name="Sign in").click()
    assert "No worker is running" in page.get_by_role("alert").inner_text()
    launch = (
        "fetch('/api/jobs', {method: 'POST', body: '{\"instance\": \"grey:3x3:2\"}'}).then(r => r.status)"
    )
    assert page.evaluate(launch) == 201
