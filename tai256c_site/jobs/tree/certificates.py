"""A job's certificate, read from the database as a stream."""

from collections.abc import Iterator
from fractions import Fraction

from solver.archive.certificate import untrusted_certificate
from solver.errors import InputError
from solver.proof.certificate import certificate_chunks
from tai256c_site.jobs.models import Job
from tai256c_site.jobs.tree import classes

ROWS_A_QUERY = 200


def has_proof(job: Job) -> bool:
    return job.kind != Job.Kind.VERIFY and job.parameters.get("imported", {}).get("has_proof", True)


def require_proof(job: Job) -> None:
    if job.kind == Job.Kind.VERIFY:
        raise InputError("a verification has no certificate of its own")
    if not has_proof(job):
        raise InputError(f"job {job.pk} has no certificate: it came from an archive without its proof")


def claimed_cost(job: Job) -> int:
    """Return the bound that the job's certificate sets out to prove. For an import it may not hold.

    In a search that lists, it is the bound of the list.
    """
    if job.claim and job.list_summary:
        problem, reach = job.context.problem, job.claim["complete_to_exact"]
        return problem.impossible_cost if reach is None else problem.cost_reaching(Fraction(reach))
    if job.claim and job.claim["status"] == "infeasible":
        return job.context.problem.impossible_cost
    if job.claim and job.claim["bound_exact"]:
        return job.context.problem.cost_reaching(Fraction(job.claim["bound_exact"]))
    return job.search_bound


def chunks(job: Job) -> Iterator[bytes]:
    """The certificate of the job as it was when this row was read, even if it is still running."""
    require_proof(job)
    write = untrusted_certificate if "imported" in job.parameters else certificate_chunks
    return write(job.context, claimed_cost(job), classes.best_with_list(job), proofs(job))


def proofs(job: Job) -> Iterator[tuple[str, bytes]]:
    """Each node's path and proof, in preorder. Short queries keep a slow download from holding a lock."""
    # The number is tested here: in the query it would keep the database from using the index of paths.
    nodes = job.nodes.order_by("path").values_list("path", "number", "proof__data")
    page, found = list(nodes[:ROWS_A_QUERY]), 0
    while page:
        for path, number, proof in page:
            if number <= job.visited:
                found += 1
                yield path, bytes(proof)
        page = list(nodes.filter(path__gt=page[-1][0])[:ROWS_A_QUERY])
    if found < job.visited:
        raise Job.DoesNotExist("the job was deleted while its certificate was being read")
