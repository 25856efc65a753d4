"""A verdict marks its job, and a small certificate is verified without being asked for."""

from tai256c_site.jobs.display.records import JobVerdict
from tai256c_site.jobs.display.serializers import summary
from tai256c_site.jobs.models import Job, Proof
from tai256c_site.jobs.running import control, submission
from tai256c_site.workers import verification
from tests.working import work_off, work_off_tasks

SEARCH = {"instance": "grey:4x4:7", "method": "paper"}


def marks(client, job):
    """`verified` in the API, and the last badge of the job's line in the list and of its report's title."""
    work_off_tasks()
    job.refresh_from_db()
    line = client.get("/jobs/", {"q": f"#{job.pk}"}).text.partition("</tbody>")[0]
    title = client.get(f"/jobs/{job.pk}/report/").text.partition("</h1>")[0]
    return summary(job)["verified"], *(
        text.rpartition("</span>")[0].rpartition(">")[2] for text in (line, title)
    )


def test_a_small_search_is_verified_each_time_that_it_finishes(client, run_job):
    job = run_job(**SEARCH, node_limit=2)
    assert marks(client, job) == (True, "verified", "verified")
    assert summary(work_off(control.resume(job.pk, node_limit=None)))["verified"] is None
    assert marks(client, job) == (True, "verified", "verified")
    assert job.verdict.keys() - {"progress"} <= JobVerdict.__optional_keys__
    assert (job.verdict["optimal"], Job.objects.count()) == (True, 1)


def test_a_large_search_is_verified_on_request(client, run_job, monkeypatch):
    monkeypatch.setattr(verification, "SMALL_CERTIFICATE", 100)
    job = run_job(**SEARCH)
    assert marks(client, job) == (None, "optimal", "optimal")
    check = work_off(submission.launch_verification(job))
    assert (marks(client, job), job.verdict["check"]) == ((True, "verified", "verified"), check.pk)


def test_a_small_search_that_is_slow_to_verify_is_left_until_asked(client, run_job, monkeypatch):
    monkeypatch.setattr(verification, "REPORT_EVERY_SECONDS", 0)
    monkeypatch.setattr(verification, "UNASKED_SECONDS", 0)
    job = run_job(**SEARCH)
    assert marks(client, job) == (None, "optimal", "optimal")
    assert work_off(submission.launch_verification(job)).outcome["valid"]


def test_a_refusal_marks_the_job_too(client, run_job):
    job = run_job(**SEARCH)
    leaves = job.nodes.filter(decision="pruned").order_by("depth")
    Proof.objects.filter(node=leaves.first()).update(data=leaves.last().proof.data)
    assert marks(client, job) == (False, "refused", "refused")
    assert "Do not rely on what follows" in client.get(f"/jobs/{job.pk}/report/").text
