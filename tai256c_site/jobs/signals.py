"""What the jobs app announces to the apps above it."""

from django.dispatch import Signal
from django.utils.module_loading import import_string

# With `job`, when it stops running: it has finished or failed, or is paused, cancelled or being deleted.
# It is sent under the job's lock and before the job is saved, so leave slow work to `workers.tasks`.
job_ended = Signal()

# With `job`, a verification that is queued or running, under its lock. It may be sent any number of times.
verification_wanted = Signal()


def listen(signal: Signal, function: str) -> None:
    """Connect a function by its dotted name. It is imported at its first use, so Django starts quickly."""
    signal.connect(lambda **given: import_string(function)(**given), weak=False, dispatch_uid=function)
