"""A job goes out and comes back whole, and its claim counts only once its certificate has passed."""

import csv
import io
import json
import re
import tempfile
from base64 import b64encode

import pytest

import solver
from solver.proof.node_proof import pack_node_proof
from tai256c_site.archives import imports, recording
from tai256c_site.jobs.models import Job, Node, StoredProblem
from tests.archiving import archive_of, claiming_optimality, lines_of, packed
from tests.brute_force import optimum, random_problem
from tests.working import assert_whole, launch_problem, work_off

EXPORTS = (
    "snapshot",
    "result.json",
    "summary.tex",
    "tree.dot",
    "tree.vbc",
    "report.html",
    "nodes.csv",
    "archive",
)
PROVED = re.compile(r"The optimum is|Proved so far|is proved|Proved (lower|upper) bound")


def get(client, job, name):
    response = client.get(f"/api/jobs/{job.pk}/{name}")
    assert response.status_code == 200, response.content
    return b"".join(response.streaming_content)


def post(client, data):
    return client.post("/api/jobs/import", data, content_type="application/x-www-form-urlencoded")


def imported(client, data):
    response = post(client, data)
    assert response.status_code == 201, response.content
    return Job.objects.get(pk=response.json()["id"])


def shown(client, job):
    return client.get(f"/api/jobs/{job.pk}").json()


def verified(client, job):
    work_off(Job.objects.get(pk=client.post(f"/api/jobs/{job.pk}/verify").json()["id"]))
    job.refresh_from_db()
    return shown(client, job)


def assert_marked(client, job, word):
    """In every answer, page and export."""
    trivial = job.context.problem.value(job.context.root.bound)
    listed = next(row for row in client.get("/api/jobs").json() if row["id"] == job.pk)
    snapshot = client.get(f"/api/jobs/{job.pk}/snapshot").json()["job"]
    for row in (shown(client, job), listed, snapshot, json.loads(get(client, job, "result.json"))):
        assert (row["status"], row["bound"]) == (word, trivial)
    for name in ("result.json", "summary.tex", "tree.dot", "tree.vbc", "report.html"):
        text = get(client, job, name).decode().partition("<script>/**")[0]
        assert (f"{word} import" in text, PROVED.search(text)) == (True, None), name
    rows = csv.DictReader(io.StringIO(get(client, job, "nodes.csv").decode()))
    assert all(row["reason"].startswith(f"Not proved ({word} import)") for row in rows)
    for address in (job.get_absolute_url(), f"/jobs/{job.pk}/nodes/", f"/compare/?a={job.pk}&b={job.pk}"):
        assert re.search(rf"data-origin>\s*<b>Imported.*{word}", client.get(address).text), address
    assert re.search(rf'class="badge {word}"', client.get("/jobs/").text)


@pytest.fixture(scope="module")
def false_claim(tmp_path_factory):
    """It calls a poor solution optimal, and nothing but its certificate can show that up."""
    problem = random_problem(3, 12, 5, "max")
    options = {"method": "paper", "heuristic": False, "start": [1, 2, 3, 4, 5], "node_limit": 3}
    result, data = archive_of(problem, tmp_path_factory.mktemp("false"), **options)
    assert result.best_value < optimum(problem)
    return claiming_optimality(data)


@pytest.mark.parametrize("node_limit", [None, 3])
def test_a_job_comes_back_whole_and_counts_once_it_is_verified(client, db, monkeypatch, node_limit):
    monkeypatch.setattr(imports, "ROWS_A_TRANSACTION", 2)
    problem = random_problem(3, 9, 4, "max")
    first = work_off(launch_problem(problem, cuts=False, penalty=1, node_limit=node_limit, name="mine"))
    assert first.visited >= 3
    data = get(client, first, "archive")
    job = imported(client, data)
    assert_whole(job)
    assert_marked(client, job, "unchecked")
    before = shown(client, first)
    assert shown(client, job)["claimed"] == {
        key: before[key] for key in ("status", "bound", "bound_exact", "gap")
    }
    assert get(client, job, "archive") == data

    after = verified(client, job)
    same = (
        "name",
        "status",
        "bound_exact",
        "solution",
        "gap",
        "nodes_per_depth",
        "open",
        "options",
        "seconds",
    )
    assert [after[key] for key in same] == [before[key] for key in same]
    assert ("claimed" in after, job.levels, job.history) == (False, first.levels, first.history)
    for name in ("archive", "certificate", "nodes.csv", "proof.zip"):
        assert get(client, job, name) == get(client, first, name)
    assert (
        client.post(f"/api/jobs/{job.pk}/resume", {"node_limit": None}, "application/json").status_code == 409
    )


def test_a_false_claim_never_appears_as_proved(client, db, false_claim):
    job = imported(client, false_claim)
    assert shown(client, job)["claimed"]["status"] == "optimal"
    assert_marked(client, job, "unchecked")
    assert "certificate was refused" in verified(client, job)["message"]
    assert_marked(client, job, "refused")
    assert_marked(client, imported(client, get(client, job, "archive")), "unchecked")


@pytest.mark.parametrize(
    "proof",
    [
        b"",
        b"junk of no form",
        pack_node_proof({"close": "direct"}),
        pack_node_proof({"forced": [{"by": 99}]}),
    ],
    ids=["empty", "junk", "closed", "no such symmetry"],
)
def test_a_made_up_proof_is_refused_and_breaks_nothing(client, db, false_claim, proof):
    lines = lines_of(false_claim)
    next(line for line in lines if "proof" in line)["data"] = b64encode(proof).decode()
    assert verified(client, imported(client, packed(lines)))["status"] == "refused"


@pytest.mark.parametrize(
    "other", [{"bound_exact": "0"}, {"best_value_exact": None}, {"instance_check": None}]
)
def test_a_valid_proof_of_something_else_does_not_count(client, db, false_claim, other):
    job = imported(client, false_claim)
    claim = job.outcome["claimed"]["bound_exact"]
    verdict = {"valid": True, "instance_check": "same", "bound_exact": claim, "best_value_exact": claim}
    imports.judge(job, verdict | other)
    assert shown(client, job)["status"] == "refused"


def test_a_true_proof_cannot_borrow_the_name_of_a_famous_instance(client, db, tmp_path):
    _, data = archive_of(solver.Problem([[0, 1], [1, 0]], 1, name="TAI256C"), tmp_path)
    job = verified(client, imported(client, data))
    assert (job["status"], job["name"], job["instance"]) == ("optimal", *["Another problem than TAI256C"] * 2)


def test_without_its_proof_a_job_stays_unchecked(client, run_job):
    job = imported(client, get(client, run_job(instance="grey:3x3:4"), "archive?proof=false"))
    answers = [client.get(f"/api/jobs/{job.pk}/{name}") for name in ("certificate", "proof.zip")]
    for answer in (*answers, client.post(f"/api/jobs/{job.pk}/verify")):
        assert (answer.status_code, "without its proof" in answer.json()["detail"]) == (400, True)
    assert_marked(client, job, "unchecked")


def test_a_damaged_or_oversized_archive_leaves_nothing(client, db, false_claim, settings):
    for data in (b"", b"PK\3\4", false_claim[:-9], false_claim + b"more"):
        assert post(client, data).status_code == 400
    settings.MAX_ARCHIVE_BYTES = len(false_claim)
    assert "unpacks to more than" in post(client, false_claim).json()["detail"]
    assert not any(model.objects.exists() for model in (Job, Node, StoredProblem))


def test_an_import_that_fails_midway_is_taken_back(client, db, false_claim, monkeypatch):
    monkeypatch.setattr("tai256c_site.storage.nearly_full", Node.objects.exists)
    assert post(client, false_claim).status_code == 507
    assert not any(model.objects.exists() for model in (Job, Node))


def test_the_recording_is_small_and_is_imported_once_and_only_when_asked_for(client, db):
    assert recording.FILE.stat().st_size < 10**6
    assert (client.get("/").status_code, client.get("/recording/").status_code) == (200, 200)
    assert not Job.objects.exists()
    addresses = {answer["Location"] for answer in (client.post("/recording/"), client.post("/recording/"))}
    job = Job.objects.get()
    assert addresses == {client.get("/recording/")["Location"]} == {f"/jobs/{job.pk}/nodes/"}
    assert_whole(job)
    row = shown(client, job)
    assert job.context.problem.same_as(solver.load("tai256c"))
    assert (row["status"], row["imported"]) == ("unchecked", {"recording": True, "has_proof": False})
    assert (row["claimed"]["status"], row["claimed"]["bound"]) == ("optimal", 44_759_294)
    assert not job.options["start_from_best_known"] and job.options["start"] is None


def test_an_earlier_releases_recording_is_kept_but_does_not_stand_in_for_this_one(db):
    earlier = recording.import_once()
    Job.objects.update(version="1.2.0")
    assert recording.job_id() is None
    assert {earlier, recording.import_once()} == set(Job.objects.values_list("pk", flat=True)) != {earlier}


def test_an_upload_has_no_name_that_a_killed_server_would_leave(
    db, client, settings, monkeypatch, false_claim, tmp_path
):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE, seen, original = 10, [], imports.import_upload
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(
        imports, "import_upload", lambda *given: seen.append([*tmp_path.iterdir()]) or original(*given)
    )
    assert (client.post("/api/jobs/import", {"file": io.BytesIO(false_claim)}).status_code, seen) == (
        201,
        [[]],
    )


@pytest.mark.parametrize("scale", ["1e-300", "1e290"])
@pytest.mark.parametrize(
    "odd",
    [{"brackets": [ends]} for ends in ([9e305, -9e305], [-1e150, 1e150], [1e150, -1e150])]
    + [{"cutoff": -(10**305)}, {"bound": 10**400}],
    ids=lambda odd: str(odd)[:30],
)
def test_an_archive_with_extreme_numbers_is_refused_or_breaks_no_page(db, client, tmp_path, scale, odd):
    problem = solver.Problem(random_problem(3, 12, 5).weights, 5, scale=scale)
    lines = lines_of(archive_of(problem, tmp_path, method="paper", node_limit=3)[1])
    for visit in lines[2:5]:
        visit.update(odd)
    if (answer := post(client, packed(lines))).status_code != 400:
        job = Job.objects.get(pk=answer.json()["id"])
        for name in EXPORTS:
            assert (response := client.get(f"/api/jobs/{job.pk}/{name}")).status_code == 200
            assert not re.search(rb"Infinity|NaN", response.getvalue()) or name in ("report.html", "archive")
        for address in ("", "nodes/", "nodes/root/", "report/"):
            assert client.get(f"/jobs/{job.pk}/{address}").status_code == 200, address
