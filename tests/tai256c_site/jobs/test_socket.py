import json

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from tests import faults


def receive(socket):
    return json.loads(socket.recv(90), parse_constant=pytest.fail)


def test_a_viewer_gets_a_snapshot_brackets_and_an_unbroken_chain_of_batches(live_site):
    job_id = live_site.launch(**faults.JOB)
    with live_site.socket(job_id) as socket:
        last, bounding, early, stored = receive(socket), [], {}, {}
        assert last["type"] == "snapshot"
        while not last["job"]["verified"]:  # the last change of a small job
            message = receive(socket)
            if message["type"] == "brackets":
                bounding += message["nodes"]
                heard = message["nodes"] + message["without_brackets"]
                early |= {
                    node["path"]: node for node in heard if node["decision"] and node["path"] not in stored
                }
                continue
            assert (message["type"], message["previous"]) == ("batch", last["batch"])
            first = last["job"]["nodes"] + message["skipped"] + 1
            assert [visit["number"] for visit in message["visits"]] == [
                *range(first, message["job"]["nodes"] + 1)
            ]
            last, stored = message, stored | {visit["path"]: visit for visit in message["visits"]}
        assert last["job"]["bound"] == faults.true_optimum()
        assert {node["decision"] for node in bounding} >= {"branched", "pruned"}
        assert early.keys() & stored.keys()
        for path in early.keys() & stored.keys():
            assert all(
                early[path][key] == stored[path][key] for key in stored[path].keys() - {"number", "at"}
            )
        assert last["slices"] == []
        assert all(node["brackets"] and len(node["ones"]) == node["path"].count("L") for node in bounding)

        socket.send("not JSON")
        socket.send('{"type": "sync"}')
        while (again := receive(socket))["type"] != "snapshot":
            pass
        assert again == live_site.get(f"/api/jobs/{job_id}/snapshot")
        assert (again["job"], again["levels"]) == (last["job"], last["levels"])

        live_site.request("DELETE", f"/api/jobs/{job_id}")
        while (late := receive(socket))["type"] == "brackets":
            pass
        assert late == {"type": "deleted"}
        with pytest.raises(ConnectionClosed, match="4404"):
            socket.recv(90)


def test_only_the_sites_own_pages_may_open_a_socket(live_site):
    with live_site.socket(0, origin=live_site.url) as socket:
        assert receive(socket) == {"type": "deleted"}
    for origin in ("http://elsewhere.test", "http://127.0.0.1:1", "null"):
        with pytest.raises(InvalidStatus, match="403"):
            live_site.socket(0, origin=origin).close()


def test_a_small_job_and_a_verification_do_not_wait_for_a_long_job(live_site):
    long = live_site.launch(instance="tai256c", method="paper")
    try:
        live_site.wait(long, lambda job: job["state"] == "running")
        small = live_site.solve(instance="grey:3x3:2")
        check = live_site.wait(live_site.post(f"/api/jobs/{small['id']}/verify")["id"])
        assert (small["status"], check["valid"], check["bound"]) == ("optimal", True, small["bound"])
        assert live_site.job(long)["state"] == "running"
    finally:
        live_site.post(f"/api/jobs/{long}/cancel")
