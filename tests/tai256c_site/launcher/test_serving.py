"""One real site with accounts and no workers, and what is refused around it."""

import json
import socket
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from tai256c_site.launcher.supervisor import Child
from tests import faults
from tests.live import Site
from tests.programs import free_port


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a name with spaces, 100% too long for the path of a socket " + "x" * 60)
    limits = {"TAI256C_MAX_UPLOAD_MB": 0.01, "TAI256C_MAX_QUEUED_JOBS": 3}
    with Site(folder, workers=0, TAI256C_ACCOUNTS=1, **limits) as site:
        site.token = site.run("account", "scripts", "--token").stdout.strip()
        site.port = int(site.url.rpartition(":")[2])
        yield site


def refusal(done):
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    return done.stderr


@pytest.mark.slow
def test_a_second_site_on_the_same_folder_or_port_is_refused(site, tmp_path):
    assert "already serving the data folder" in refusal(site.run("serve", "--port", "0"))
    assert "already in use" in refusal(
        site.run("serve", "--port", str(site.port), "--data-dir", str(tmp_path))
    )
    assert site.request("GET", "/health")[1]["problems"] == ["No worker is running, so jobs wait."]


def test_a_redis_that_does_not_answer_is_named(site, monkeypatch):
    monkeypatch.setitem(site.environment, "REDIS_URL", f"redis://127.0.0.1:{free_port()}")
    assert "check REDIS_URL" in refusal(site.run("worker"))


@pytest.mark.slow
def test_a_child_that_cannot_start_ends_the_site_with_its_error(tmp_path):
    (tmp_path / "markdown_it.py").write_text("raise ImportError('this library is too old')")
    site = Site(tmp_path, workers=0, PYTHONPATH=f"{tmp_path}:{Path(__file__).parents[3]}")
    done = site.run(*site.arguments)
    assert (done.returncode, done.stdout, done.stderr.count("ImportError: this library is too old")) == (
        1,
        "",
        1,
    )
    assert done.stderr.endswith("the web server could not start; it ended with status 1\n")


@pytest.mark.parametrize(
    ("code", "hopeless"),
    [("exit(1)", True), ("os.write(0, b'.'); exit(1)", False), ("os.kill(os.getpid(), 9)", False)],
)
def test_a_child_is_started_again_only_if_it_had_started_or_was_killed(code, hopeless):
    child = Child("child", [sys.executable, "-c", f"import os; {code}"], reports=True)
    child.start()
    child.process.wait()
    with child.line:
        assert child.cannot_start() == hopeless


@pytest.mark.slow
def test_a_backup_goes_into_a_pipe_and_never_over_the_database(site):
    piped = subprocess.run(
        [*site.command, "backup", "/dev/stdout"], env=site.environment, capture_output=True
    )
    with closing(sqlite3.connect(":memory:")) as copy:
        copy.deserialize(piped.stdout)
        assert ("scripts",) in copy.execute("SELECT username FROM auth_user").fetchall()
    assert "need a file each" in refusal(site.run("backup", site.data_dir / "db.sqlite3"))


def test_problems_are_read_previewed_and_written_outside_the_web_process(site):
    def has_loaded(process, library):
        return any(library in region.path for region in process.memory_maps())

    problem = site.post("/api/problems", {"text": "40 3\n1 2 1\n2 3 1\n3 4 1", "format": "qubo"})["id"]
    assert site.get(f"/api/problems/{problem}")["variables"] == 40
    assert site.get(f"/api/problems/{problem}/file?to=lp")
    web = site.children("web")[0]
    (reader,) = web.children()
    assert (has_loaded(web, "igraph"), has_loaded(reader, "igraph")) == (False, True)
    reader.suspend()
    with ThreadPoolExecutor(2) as threads:
        both = as_completed(
            threads.submit(site.request, "GET", f"/api/problems/{problem}/file") for _ in "ab"
        )
        assert next(both).result()[0] == 200
        reader.kill()
        assert next(both).result()[0] == 503


def test_launches_at_once_do_not_pass_the_quota(site):
    for _ in range(3):  # a crowd that starves the lock's holder does not form every time
        faults.assert_quota_holds(site, 3)
        for job in site.get("/api/jobs?state=queued"):
            site.post(f"/api/jobs/{job['id']}/pause")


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


@pytest.fixture(scope="module")
def teacher(site):
    assert "too short" in refusal(site.run("account", "teacher", stdin="abc\n"))
    assert "is made" in site.run("account", "teacher", stdin="chalk and talk\n").stdout


@pytest.fixture
def page(site, teacher, open_page):
    """The status page, after signing in."""
    page = open_page(site.url)
    page.goto("/status/")
    page.get_by_label("Username").fill("teacher")
    page.get_by_label("Password").fill("chalk and talk")
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url("/status/")
    return page


def test_a_person_with_a_new_account_signs_in_and_sees_the_status(page):
    assert "No worker is running" in page.get_by_role("alert").inner_text()
    launch = (
        "fetch('/api/jobs', {method: 'POST', body: '{\"instance\": \"grey:3x3:2\"}'}).then(r => r.status)"
    )
    assert page.evaluate(launch) == 201


@pytest.mark.slow
def test_an_open_socket_is_closed_when_its_account_is_disabled_or_its_session_ends(site, page):
    session = next(cookie for cookie in page.context.cookies() if cookie["name"] == "tai256c_session")
    job_id = site.launch(instance="grey:3x3:2")
    with (
        site.socket(job_id, additional_headers={"Authorization": f"Bearer {site.token}"}) as script,
        site.socket(job_id, additional_headers={"Cookie": f"tai256c_session={session['value']}"}) as person,
        faults.sqlite_of(site) as database,
    ):
        assert script.recv(60) == person.recv(60)
        assert "is changed" in site.run("account", "scripts", "--disable").stdout
        with pytest.raises(ConnectionClosed, match="4401"):
            script.recv(60)
        person.send('{"type": "sync"}')
        assert json.loads(person.recv(60))["type"] == "snapshot"
        database.execute("DELETE FROM django_session")
        with pytest.raises(ConnectionClosed, match="4401"):
            person.recv(60)


def test_with_no_proxy_named_a_forwarded_address_does_not_evade_the_throttle(site):
    assert faults.sign_ins_from_many_addresses_are_throttled(site)
