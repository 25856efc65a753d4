"""A job's archive and its proof.zip, both of the job as it was when its row was read.

Writing out the problem can take seconds, so that is done outside the web process. The rest is streamed.
"""

from collections.abc import Iterator
from itertools import chain

from solver.archive.header import Header
from solver.archive.writer import archive_body, archive_head
from solver.errors import InputError
from tai256c_site import offload
from tai256c_site.archives.bundle import bundle_chunks, claim_files
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree import certificates, classes
from tai256c_site.reports import traversal


def archive(job: Job, *, proof: bool = True) -> Iterator[bytes]:
    if job.kind == Job.Kind.VERIFY:
        raise InputError(f"a verification has no archive of its own; take that of job {job.subject_id}")
    proof = proof and certificates.has_proof(job)
    visits = ((row.to_visit(), row.at) for row, _ in traversal.visited(job, detailed=True))
    body = archive_body(visits, certificates.proofs(job) if proof else ())
    return chain([offload.heavy.run(_head, job, proof)], body)


def bundle(job: Job) -> Iterator[bytes]:
    certificate = certificates.chunks(job)
    return bundle_chunks(offload.heavy.run(_claim_files, job), certificate)


def _head(job: Job, has_proof: bool) -> bytes:
    header = Header(
        context=job.context,
        name=job.name,
        bound=certificates.claimed_cost(job),
        best=classes.best_with_list(job),
        nodes=job.visited,
        seconds=job.seconds,
        history=job.history,
        has_proof=has_proof,
        program=job.version,
    )
    return archive_head(header)


def _claim_files(job: Job) -> dict[str, bytes]:
    return claim_files(job.context.problem, certificates.claimed_cost(job), classes.best_with_list(job))
