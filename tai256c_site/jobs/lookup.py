"""Finding the job that a URL names."""

from django.http import Http404

from tai256c_site.jobs.models import Job


def job_or_404(job_id: int) -> Job:
    job = Job.objects.select_related("problem").defer("problem__data").filter(pk=job_id).first()
    if job is None:
        raise Http404(f"There is no job {job_id}.")
    return job
