from typing import Any

from django.db import migrations, models


def copy_verdicts(apps: Any, _: Any) -> None:
    """Each job gets the verdict of its latest verification."""
    jobs = apps.get_model("jobs", "Job").objects
    checks = jobs.filter(kind="verify", state="finished").order_by("id")
    for pk, subject, ended, outcome in list(checks.values_list("pk", "subject", "ended", "outcome")):
        jobs.filter(pk=subject).update(verdict=outcome | {"check": pk, "ended": ended.isoformat()})


class Migration(migrations.Migration):
    dependencies = [("jobs", "0003_no_attempts")]
    operations = [
        migrations.AddField("job", "verdict", models.JSONField(null=True)),
        migrations.RunPython(copy_verdicts, migrations.RunPython.noop),
    ]
