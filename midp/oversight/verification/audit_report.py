"""The audit trail, for reading."""

from collections import Counter
from datetime import date

from midp.audit.models import Entry, Event
from midp.audit.trail import head
from midp.common.findings import Refused
from midp.common.output.axes import by_day
from midp.common.output.charts import Series, bar_chart
from midp.common.output.tables import Table
from midp.oversight.report import Report, headings
from settlement import calendar

MOST_ENTRIES = 200_000


def audit_report(first: date, last: date, provider: str | None, event: str) -> Report:
    entries = Entry.objects.filter(
        recorded_at__gte=calendar.day_start(first),
        recorded_at__lt=calendar.day_start(last + calendar.DAY),
        **{name: value for name, value in (("provider", provider), ("event", event)) if value},
    )
    columns = headings("number", recorded_at="Recorded") | headings("event", "actor", "description")
    rows = list(
        entries.values(*columns, "provider", "content_sha256", "sha256")[: MOST_ENTRIES + 1]
    )
    if len(rows) > MOST_ENTRIES:
        message = f"These days have over {MOST_ENTRIES:,} entries. Ask for fewer."
        raise Refused.because("bad_range", message, column="to")
    counts = Counter((calendar.settlement_day(row["recorded_at"]), row["event"]) for row in rows)
    days = calendar.days(first, last)
    series = [
        Series(each.label, values)
        for each in Event
        if any(values := [counts[day, each] for day in days])
    ]
    chart = bar_chart("Entries", by_day(days), series, unit="a day")
    notes = ["The trail ends at entry {}, whose hash is {}.".format(*head())]
    return Report({"entries": Table("Entries", columns | {"sha256": "Hash"}, rows)}, [chart], notes)
