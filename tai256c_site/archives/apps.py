from django.apps import AppConfig

from tai256c_site.jobs.signals import job_ended, listen


class ArchivesConfig(AppConfig):
    name = "tai256c_site.archives"

    def ready(self) -> None:
        listen(job_ended, f"{self.name}.imports.hear_verdict")
