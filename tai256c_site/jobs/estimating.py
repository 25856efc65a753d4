"""An estimate job's next step: which held nodes the estimator wants visited."""

from tai256c_site.jobs.models import Job


def advance(job: Job) -> None:
    raise NotImplementedError
