from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("jobs", "0004_verdict")]
    operations = [migrations.AddField("storedproblem", "excerpt", models.JSONField(null=True))]
