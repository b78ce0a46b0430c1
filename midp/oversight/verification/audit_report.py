"""The report that lists the entries of the audit trail."""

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
    """List the entries recorded from `first` to `last`, with a chart of them by day.

    `provider` and `event` narrow the list, if given. Raises Refused if it is over `MOST_ENTRIES`.
    """
    entries = Entry.objects.filter(
        recorded_at__gte=calendar.day_start(first),
        recorded_at__lt=calendar.day_start(last + calendar.DAY),
    )
    if provider:
        entries = entries.filter(provider=provider)
    if event:
        entries = entries.filter(event=event)
    columns = headings("number", recorded_at="Recorded") | headings("event", "actor", "description")
    rows = list(
        entries.values(*columns, "provider", "content_sha256", "sha256")[: MOST_ENTRIES + 1]
    )
    if len(rows) > MOST_ENTRIES:
        message = f"These days have over {MOST_ENTRIES:,} entries. Ask for fewer."
        raise Refused.because("bad_range", message, column="to")
    counts = Counter((calendar.settlement_day(row["recorded_at"]), row["event"]) for row in rows)
    days = calendar.days(first, last)
    by_event = {each.label: [counts[day, each] for day in days] for each in Event}
    series = [Series(label, values) for label, values in by_event.items() if any(values)]
    chart = bar_chart("Entries", by_day(days), series, unit="a day")
    number, sha256 = head()
    notes = [f"The trail ends at entry {number}, whose hash is {sha256}."]
    return Report({"entries": Table("Entries", columns | {"sha256": "Hash"}, rows)}, [chart], notes)
