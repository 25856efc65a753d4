from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("jobs", "0008_closed_by")]
    operations = [
        migrations.AddField("job", "explanation", models.JSONField(null=True)),
        migrations.AddField("storedproblem", "loading", models.JSONField(null=True)),
    ]
