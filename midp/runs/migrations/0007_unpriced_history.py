from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("runs", "0006_publishing"),
    ]

    operations = [
        migrations.AddField(
            model_name="unpricedperiod",
            name="cleared_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="unpricedperiod",
            name="found_at",
            field=models.DateTimeField(null=True),
        ),
    ]
