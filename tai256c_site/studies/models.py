"""A study, and its runs. A run becomes a job only when its turn comes."""

from django.conf import settings
from django.db import models
from django.utils.text import slugify

from tai256c_site.jobs.models import NAME_LENGTH, Job, StoredProblem


class Study(models.Model):
    """`note` is its owner's text, and `notes` say what the plan left out. Its jobs carry its id."""

    class State(models.TextChoices):
        RUNNING = "running"
        PAUSED = "paused"
        FINISHED = "finished"
        CANCELLED = "cancelled"

    name = models.CharField(max_length=NAME_LENGTH)
    note = models.TextField(default="")
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    kind = models.CharField(max_length=16)
    verify = models.BooleanField(default=False)
    notes = models.JSONField(default=list)
    state = models.CharField(max_length=16, choices=State, default=State.RUNNING)
    created = models.DateTimeField(auto_now_add=True)
    ended = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def get_absolute_url(self) -> str:
        return f"/studies/{self.pk}/"

    @property
    def file_stem(self) -> str:
        return f"{slugify(self.name)[:60] or 'table'}-study{self.pk}"

    @property
    def jobs(self) -> models.QuerySet:
        return Job.objects.filter(study_id=self.pk)


class Run(models.Model):
    """One instance with one `plan.Setting`.

    While it is `waiting`, it holds on to its `problem` if that is a stored one. After that it has a `job`,
    unless that was deleted, or could not be made for the cause in `message`.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="runs")
    instance = models.TextField()
    problem = models.ForeignKey(StoredProblem, models.PROTECT, null=True, related_name="+")
    setting = models.JSONField()
    name = models.CharField(max_length=NAME_LENGTH)
    waiting = models.BooleanField(default=True)
    job = models.OneToOneField(Job, models.SET_NULL, null=True, related_name="run")
    message = models.TextField(default="")

    class Meta:
        ordering = ["id"]
