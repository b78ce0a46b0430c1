"""Warnings about data that is allowed, but is more often a slip than the truth."""

from collections.abc import Iterable, Iterator

from midp.common.findings import Finding, name_periods
from midp.submissions.intake import checks
from midp.submissions.intake.changes import DayChange
from midp.submissions.layouts.rows import Row
from midp.submissions.models import DayReport, Feed, PriceBand
from midp.submissions.standing import standing_in
from settlement import calendar
from settlement.decimals import price_text, volume_text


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


def against_period_feed(provider: str, changes: list[DayChange]) -> Iterator[Finding]:
    """Warn where a daily report differs from what the provider sent the BMRA."""
    if not changes:
        return
    reports = DayReport.between(
        changes[0].settlement_date, changes[-1].settlement_date, Feed.PERIOD
    )
    sent = standing_in(reports.filter(provider=provider))
    for change in changes:
        day, live = change.settlement_date, sent[provider, change.settlement_date].values
        if differing := [p for p, value in change.values.items() if live.get(p, value) != value]:
            price, volume = live[first := min(differing)]
            yield Finding.warning(
                "differs_from_period_feed",
                f"For {name_periods(differing)} of {day}, this differs from what you sent the "
                f"BMRA, which has {volume_text(volume)} MWh at {price_text(price)} for period "
                f"{first}. Settlement will use this report, so check that it is the right one.",
                clause="T1.5A.2",
                provider=provider,
                settlement_date=day,
                settlement_period=first,
            )
