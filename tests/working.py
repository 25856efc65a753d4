"""Do a worker's work in the test's own process, with no queue."""

from tai256c_site.jobs import actors
from tai256c_site.jobs.models import Job


def take_turn(job):
    """Work off the job's next turn, if it has one."""
    turn = job.turns.filter(holder="").order_by("pk").first()
    if turn is not None:
        (actors.check_certificate if job.kind == Job.Kind.VERIFY else actors.search_slice)(turn.pk)
    job.refresh_from_db()
    return turn is not None


def work_off(job):
    while take_turn(job):
        pass
    return job
