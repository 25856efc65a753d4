from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("jobs", "0010_solution_list")]
    operations = [migrations.AddField("storedproblem", "own_size", models.IntegerField(null=True))]
