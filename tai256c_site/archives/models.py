"""A file that somebody uploaded to have it checked."""

from django.conf import settings
from django.db import models

from tai256c_site.jobs.models import NAME_LENGTH, StoredProblem


class Check(models.Model):
    """A certificate to verify or a solution to price. `name` is its file's.

    It is checked against a stored `problem`, or against `instance`: a name in the catalogue, or that of an
    uploaded file. A certificate may have neither. `loading` has the keywords of `solver.load` for that
    instance. `outcome` has the progress, and in the end the answer.
    """

    class Kind(models.TextChoices):
        CERTIFICATE = "certificate"
        SOLUTION = "solution"

    kind = models.CharField(max_length=16, choices=Kind)
    name = models.CharField(max_length=NAME_LENGTH)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    instance = models.CharField(max_length=NAME_LENGTH, default="")
    problem = models.ForeignKey(StoredProblem, models.CASCADE, null=True, related_name="+")
    loading = models.JSONField(default=dict)
    created = models.DateTimeField(auto_now_add=True)
    started = models.DateTimeField(null=True)
    ended = models.DateTimeField(null=True)
    outcome = models.JSONField(default=dict)

    def get_absolute_url(self) -> str:
        return f"/check/{self.pk}/"


class Part(models.Model):
    """A piece of an upload, kept until it is checked. Workers need not share a disk with the site."""

    upload = models.ForeignKey(Check, models.CASCADE, related_name="parts")
    of_instance = models.BooleanField()
    data = models.BinaryField()
