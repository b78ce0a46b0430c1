"""Warnings about data that is allowed, but is more often a slip than the truth."""

from collections.abc import Iterable, Iterator

from midp.findings import Finding
from midp.submissions import checks
from midp.submissions.changes import DayChange
from midp.submissions.models import DayReport, Feed, PriceBand
from midp.submissions.rows import Row
from midp.submissions.standing import standing_in
from settlement import calendar


def outside_band(rows: Iterable[Row]) -> list[Finding]:
    band = PriceBand.objects.first()
    return checks.outside_band(rows, band.low, band.high) if band else []


def copied_days(provider: str, changes: list[DayChange]) -> Iterator[Finding]:
    """A day the same as the one before is likely an old file with a new date on it."""
    if not changes:
        return
    after = {change.settlement_date: change.before.values | change.values for change in changes}
    wanted = {day - calendar.DAY for day in after} - after.keys()
    stored = standing_in(
        DayReport.objects.filter(provider=provider, feed=Feed.DAILY, settlement_date__in=wanted)
    )
    for change in changes:
        day, eve = change.settlement_date, change.settlement_date - calendar.DAY
        values, previous = after[day], after.get(eve) or stored[provider, eve].values
        if change.is_news and values == previous and any(v.volume for v in values.values()):
            yield Finding.warning(
                "same_as_previous_day",
                f"Every value for {day} is the same as for {eve}. Check that this is the right "
                "day's data.",
                provider=provider,
                settlement_date=day,
            )
