from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("archives", "0001_initial")]
    operations = [migrations.AddField("check", "loading", models.JSONField(default=dict))]
