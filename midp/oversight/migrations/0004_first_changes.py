from typing import Any

from django.db import migrations
from django.db.models import Max, Min
from django.utils import timezone

SOURCES = {
    "market_index": "submissions.DayReport",
    "balancing": "runs.BalancingVersion",
    "run": "runs.Run",
    "publication": "runs.Run",
}


def name_what_is_held(apps: Any, schema_editor: Any) -> None:
    """So that a job which follows the feed from its start misses nothing stored before it."""
    for kind, model in SOURCES.items():
        days = apps.get_model(model).objects.aggregate(
            first_date=Min("settlement_date"), last_date=Max("settlement_date")
        )
        if days["first_date"]:
            apps.get_model("audit.Change").objects.create(kind=kind, at=timezone.now(), **days)


class Migration(migrations.Migration):
    dependencies = [("oversight", "0003_carry_over"), ("audit", "0003_changes")]

    operations = [migrations.RunPython(name_what_is_held, migrations.RunPython.noop)]
