from django.db import models
from django.dispatch import Signal

given_up = Signal()  # with `task` and `message`, in the transaction that drops a task which keeps failing


class Task(models.Model):
    """A call that a worker is to make; see `tasks`. It is leased as a slice is, and deleted once done."""

    function = models.CharField(max_length=200)
    arguments = models.JSONField()
    queue = models.CharField(max_length=16, db_default="tasks")
    holder = models.CharField(max_length=300, default="")
    renewed = models.DateTimeField()
    attempts = models.IntegerField(default=0)
