from django.apps import AppConfig

from tai256c_site.jobs.signals import job_ended, listen


class StudiesConfig(AppConfig):
    name = "tai256c_site.studies"

    def ready(self) -> None:
        listen(job_ended, f"{self.name}.feeder.wake_its_study")
