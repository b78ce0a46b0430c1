"""Fill in what `as_of`, the feed and the sweep now keep, from what was already on record."""

from typing import Any

from django.db import migrations
from django.db.models import Max


def fill_in(apps: Any, schema_editor: Any) -> None:
    receipts = apps.get_model("submissions", "Submission").objects
    received = dict(receipts.values_list("pk", "received_at"))
    entries = apps.get_model("audit", "Entry").objects.filter(
        event="submission", model="submissions.submission"
    )
    for record, stored_at in list(entries.values_list("record", "recorded_at")):
        if stored_at > received.get(int(record), stored_at):
            receipts.filter(pk=int(record)).update(stored_at=stored_at)

    latest = apps.get_model("audit", "Change").objects.aggregate(id=Max("id"))["id"] or 0
    for watch in apps.get_model("submissions", "Watch").objects.all():
        watch.examined_change = latest
        watch.save()
        if watch.swept_at:
            apps.get_model("audit", "Announced").objects.create(id=1, until=watch.swept_at)


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0004_announced"),
        ("oversight", "0005_lease"),
        ("submissions", "0009_order_of_arrival"),
    ]

    operations = [migrations.RunPython(fill_in, migrations.RunPython.noop)]
