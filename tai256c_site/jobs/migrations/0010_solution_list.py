from django.db import migrations, models

from tai256c_site.jobs.fields import ExactField


class Migration(migrations.Migration):
    dependencies = [("jobs", "0009_model")]
    operations = [
        migrations.AddField("job", "listed", models.JSONField(null=True)),
        migrations.CreateModel(
            "StoredClass",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("added", models.BigIntegerField()),
                ("dropped", models.BigIntegerField(null=True)),
                ("cost", ExactField()),
                ("ones", models.BinaryField()),
                ("images", models.TextField()),
                ("node", models.TextField(null=True)),
                (
                    "job",
                    models.ForeignKey("jobs.job", models.CASCADE, related_name="classes", db_index=False),
                ),
            ],
            options={"indexes": [models.Index(fields=["job", "cost"], name="class_cost")]},
        ),
    ]
