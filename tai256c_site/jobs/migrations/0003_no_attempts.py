from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("jobs", "0002_note_and_study")]
    operations = [migrations.RemoveField("job", "attempts")]
