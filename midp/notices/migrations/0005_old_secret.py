from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("notices", "0004_webhook_pause"),
    ]

    operations = [
        migrations.AddField(
            model_name="webhook",
            name="old_secret",
            field=models.CharField(blank=True, editable=False, max_length=64),
        ),
        migrations.AddField(
            model_name="webhook",
            name="old_secret_ends_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
    ]
