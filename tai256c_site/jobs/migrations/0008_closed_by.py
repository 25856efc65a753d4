from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("jobs", "0007_lease")]
    operations = [migrations.AddField("nodedetail", "closed_by", models.TextField(null=True))]
