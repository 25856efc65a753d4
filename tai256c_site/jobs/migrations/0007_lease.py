from django.db import migrations, models


class Migration(migrations.Migration):
    # That migration of the workers knows this model by its old name.
    dependencies = [("jobs", "0006_subject_to"), ("workers", "0002_task_queue")]

    operations = [
        migrations.RemoveIndex("opennode", "open_turn"),
        migrations.RenameModel("Turn", "Lease"),
        migrations.RenameField("opennode", "turn", "lease"),
        migrations.AlterField(
            "lease", "job", models.ForeignKey("jobs.job", models.CASCADE, related_name="leases")
        ),
        migrations.AddIndex(
            "opennode",
            models.Index(fields=["lease"], name="open_lease", condition=models.Q(lease__isnull=False)),
        ),
    ]
