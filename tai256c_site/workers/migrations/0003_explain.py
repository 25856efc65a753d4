"""Jobs that were infeasible before the upgrade get their conflict. The sweep sends the tasks' messages."""

from datetime import UTC, datetime
from typing import Any

from django.db import migrations

OVERDUE = datetime(2000, 1, 1, tzinfo=UTC)


def queue_explanations(apps: Any, _: Any) -> None:
    """The status is no column, so each task finds out itself whether its job is infeasible."""
    unsolved = apps.get_model("jobs", "Job").objects.filter(kind="solve", state="finished", best_cost=None)
    task = apps.get_model("workers", "Task")
    task.objects.bulk_create(
        task(function="tai256c_site.workers.conflicts.run", arguments=[pk], queue="checks", renewed=OVERDUE)
        for pk in unsolved.filter(stop_reason="").values_list("pk", flat=True)
    )


class Migration(migrations.Migration):
    dependencies = [("workers", "0002_task_queue"), ("jobs", "0009_model")]
    operations = [migrations.RunPython(queue_explanations)]
