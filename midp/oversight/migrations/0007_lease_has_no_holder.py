from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("oversight", "0006_when_stored")]

    operations = [migrations.RemoveField(model_name="lease", name="holder")]
