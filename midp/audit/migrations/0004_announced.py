from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0003_changes"),
    ]

    operations = [
        migrations.CreateModel(
            name="Announced",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("until", models.DateTimeField()),
            ],
        ),
    ]
