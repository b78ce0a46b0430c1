import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("access", "0003_kept_answers"),
        ("submissions", "0008_readings"),
    ]

    operations = [
        migrations.CreateModel(
            name="Repeat",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "feed",
                    models.CharField(
                        choices=[("daily", "Daily report"), ("period", "Period data")], max_length=8
                    ),
                ),
                ("arrived_at", models.DateTimeField(db_index=True)),
                ("periods", models.JSONField()),
            ],
        ),
        migrations.AddField(
            model_name="dayreport",
            name="overtaken",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="submission",
            name="stored_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="watch",
            name="examined_change",
            field=models.PositiveBigIntegerField(db_default=0, default=0),
        ),
        migrations.AddIndex(
            model_name="dayreport",
            index=models.Index(
                condition=models.Q(("overtaken__isnull", False)),
                fields=["settlement_date"],
                name="overtaken_reports",
            ),
        ),
        migrations.AddField(
            model_name="repeat",
            name="provider",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="access.provider",
            ),
        ),
    ]
