"""A site with no accounts is its owner's alone: its pages, its API, its socket and its files."""

import os
import re
import socket
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from solver import InputError
from tai256c_site import data_folder
from tai256c_site.access.peers import peer_user

NOBODY = 65534
# It changes its user once it has loaded all it needs, since nobody may be unable to read this Python.
CLIENT = f"""
import os, socket, sys
port, request = int(sys.argv[1]), sys.stdin.buffer.read()
os.setuid({NOBODY})
with socket.socket() as connection:
    connection.connect((b"127.0.0.1", port))
    connection.sendall(request)
    if sys.argv[2] == "wait":
        for line in connection.makefile("rb"):
            os.write(1, line)
            if b" 101 " in line:
                break
"""
HANDSHAKE = "Upgrade: websocket", "Sec-WebSocket-Version: 13", f"Sec-WebSocket-Key: {'A' * 22}=="
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can start a client as another user")


def as_nobody(site, line, *headers, wait=True):
    """The status and the whole answer of a request by another user."""
    port = site.url.rpartition(":")[2]
    connection = "Upgrade" if HANDSHAKE[0] in headers else "close"
    lines = [f"{line} HTTP/1.1", f"Host: 127.0.0.1:{port}", f"Connection: {connection}", *headers, "", ""]
    command = [sys.executable, "-S", "-c", CLIENT, port, "wait" if wait else "leave"]
    answer = subprocess.check_output(command, input="\r\n".join(lines), text=True, timeout=60)
    return int(answer.split()[1]) if wait else None, answer


@as_root
def test_another_user_is_refused_everywhere_and_told_what_to_do(live_site):
    job = live_site.solve(instance="grey:3x3:2")["id"]
    for line in ("GET /", f"GET /jobs/{job}/", "GET /api/jobs?token=", f"DELETE /api/jobs/{job}"):
        status, answer = as_nobody(live_site, line, "Authorization: Bearer wrong")
        assert (status, "access-token" in answer, "tai256c serve" in answer) == (403, True, True)
    assert as_nobody(live_site, f"GET /ws/jobs/{job}/", *HANDSHAKE)[0] == 403
    assert as_nobody(live_site, "GET /health")[0] == 200

    (web,) = live_site.children("web")
    web.suspend()  # so that the client has gone by the time the server asks who it is
    try:
        as_nobody(live_site, f"DELETE /api/jobs/{job}", wait=False)
    finally:
        web.resume()
    assert live_site.solve(instance="grey:3x3:2") and live_site.job(job)["id"] == job

    token = (live_site.data_dir / "access-token").read_text()
    assert token not in live_site.log
    assert as_nobody(live_site, f"GET /api/jobs?token={token}")[0] == 200
    assert (
        as_nobody(live_site, f"GET /ws/jobs/{job}/", f"Authorization: Bearer {token}", *HANDSHAKE)[0] == 101
    )


def test_a_proxy_of_the_owners_lets_nobody_in(live_site):
    assert live_site.request("GET", "/api/jobs", headers={"X-Forwarded-For": "127.0.0.1"})[0] == 403


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says who connects")
def test_only_an_open_connection_has_a_user():
    with socket.create_server(("127.0.0.1", 0)) as server:
        with socket.create_connection(server.getsockname()) as client:
            ends = client.getsockname(), server.getsockname()
            assert peer_user(*ends) == os.geteuid()
        server.accept()[0].close()
        assert peer_user(*ends) is None
        assert peer_user(server.getsockname(), ends[1]) is None


@pytest.mark.slow
def test_where_the_system_cannot_say_who_connects_the_printed_address_lets_in(own_site, open_page, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import socket; vars(socket).pop('AF_NETLINK', None)")
    site = own_site(workers=0, PYTHONPATH=f"{tmp_path}:{Path(__file__).parents[3]}")
    address, token = re.search(r"is at (\S+\?token=(\S+))", site.log).groups()
    assert site.request("GET", "/")[0] == 403
    site.token = token
    job = site.launch(instance="grey:3x3:2")
    page = open_page(site.url)
    page.goto(address)
    assert page.url == f"{site.url}/"
    with page.expect_websocket() as opened:
        page.goto(f"/jobs/{job}/")
    expect(page.get_by_role("heading", level=1)).to_contain_text("grey:3x3:2")
    with opened.value.expect_event("framereceived"):
        site.post(f"/api/jobs/{job}/cancel")
    page.close()


def open_to_others(folder):
    return {str(file.relative_to(folder)) for file in folder.rglob("*") if file.stat().st_mode & 0o077}


@pytest.mark.slow
def test_a_site_in_a_shared_folder_leaves_nothing_readable(own_site, tmp_path):
    (folder := tmp_path / "data").mkdir()
    (folder / "notes.txt").touch()
    (backup := tmp_path / "backup").touch()
    for path, mode in ((folder, 0o755), (folder / "notes.txt", 0o644), (backup, 0o644)):
        path.chmod(mode)
    site = own_site(workers=0)
    site.launch(instance="grey:3x3:2")
    assert {"db.sqlite3", "redis.log", "access-token"} < set(os.listdir(folder))
    assert open_to_others(folder) - set(data_folder.WITHOUT_SECRETS) == {"notes.txt"}
    assert site.run("backup", backup).returncode == 0
    assert [stat.S_IMODE(path.stat().st_mode) for path in (folder, backup)] == [0o755, 0o600]


@pytest.fixture
def old_folder(tmp_path, monkeypatch):
    """A data folder as an earlier release left it."""
    monkeypatch.setenv("TAI256C_DATA_DIR", str(tmp_path))
    tmp_path.chmod(0o755)
    (tmp_path / "studies").mkdir()
    for name in ("db.sqlite3", "db.sqlite3-wal", "redis.log"):
        (tmp_path / name).touch()
        (tmp_path / name).chmod(0o644)
    return tmp_path


def test_what_an_earlier_release_left_open_is_closed(old_folder):
    assert (data_folder.prepare().stat().st_mode & 0o077, open_to_others(old_folder)) == (0, set())


def test_a_folder_that_cannot_be_closed_is_refused(old_folder, monkeypatch):
    monkeypatch.setattr(Path, "chmod", lambda *_: None)  # as on a disk that keeps no permissions
    with pytest.raises(InputError, match=r"other users can open .*db\.sqlite3.*--data-dir"):
        data_folder.prepare()


@as_root
def test_a_file_that_another_user_put_in_an_open_folder_is_refused(old_folder):
    (old_folder / "notes.txt").touch()
    old_folder.chmod(0o1777)
    os.chown(old_folder / "db.sqlite3", NOBODY, NOBODY)
    with pytest.raises(InputError, match="belongs to another user"):
        data_folder.prepare()
