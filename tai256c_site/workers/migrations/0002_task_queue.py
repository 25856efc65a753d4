"""Verifications become tasks, and uploads get a queue of their own. Work in flight carries on."""

from typing import Any

from django.db import migrations, models


def carry_over(apps: Any, _: Any) -> None:
    tasks = apps.get_model("workers", "Task").objects
    uploads = tasks.filter(function="tai256c_site.archives.check_task.run")
    uploads.update(function="tai256c_site.archives.checks.run", queue="uploads")
    cleanups = tasks.filter(function="tai256c_site.jobs.cleanup.discard_if_unused")
    cleanups.update(function="tai256c_site.jobs.running.cleanup.discard_if_unused")
    apps.get_model("jobs", "Turn").objects.filter(job__kind="verify").delete()  # the sweep makes their tasks


class Migration(migrations.Migration):
    dependencies = [("workers", "0001_initial"), ("jobs", "0002_note_and_study")]
    operations = [
        migrations.AddField("task", "queue", models.CharField(max_length=16, db_default="tasks")),
        migrations.RunPython(carry_over),
    ]
