from django.apps import AppConfig
from django.db.backends.signals import connection_created

from tai256c_site import storage
from tai256c_site.jobs.signals import job_ended, listen, verification_wanted


class WorkersConfig(AppConfig):
    name = "tai256c_site.workers"

    def ready(self) -> None:
        from tai256c_site.workers.models import given_up

        listen(verification_wanted, f"{self.name}.verification.offer")
        listen(job_ended, f"{self.name}.verification.withdraw")
        listen(job_ended, f"{self.name}.verification.offer_if_small")
        listen(given_up, f"{self.name}.verification.fail")
        listen(job_ended, f"{self.name}.conflicts.offer")
        listen(given_up, f"{self.name}.conflicts.fail")
        listen(job_ended, f"{self.name}.warm_cache.forget_ended")
        connection_created.connect(storage.set_timeouts)
        connection_created.connect(storage.close_failed_cursors)
