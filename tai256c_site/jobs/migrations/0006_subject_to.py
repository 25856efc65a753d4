from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("jobs", "0005_excerpt")]
    operations = [
        migrations.AddField("storedproblem", "subject_to", models.TextField(db_default="", default=""))
    ]
