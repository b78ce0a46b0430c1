import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("access", "0003_kept_answers"),
        ("submissions", "0007_arrived_and_withdrawn"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="heldupload",
            name="options",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="heldupload",
            name="remember",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="heldupload",
            name="remembered",
            field=models.PositiveBigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="submission",
            name="reading",
            field=models.JSONField(null=True),
        ),
        migrations.CreateModel(
            name="RememberedChoices",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("header_sha256", models.CharField(max_length=64)),
                ("headings", models.JSONField()),
                ("options", models.JSONField()),
                ("sheet", models.CharField(blank=True, max_length=100)),
                ("saved_at", models.DateTimeField()),
                (
                    "provider",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.provider",
                    ),
                ),
                (
                    "saved_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "remembered choices",
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("provider", "header_sha256"), name="one_set_of_choices_per_header"
                    )
                ],
            },
        ),
    ]
