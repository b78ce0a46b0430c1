"""Warnings about data that is allowed, but is more often a slip than the truth."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal

from midp.common.findings import Finding, name_periods
from midp.statements.governing import Terms
from midp.submissions.intake import checks, comparisons, slips
from midp.submissions.intake.changes import DayChange
from midp.submissions.layouts.rows import ReportRow
from midp.submissions.models import DayReport, Feed, PriceBand
from midp.submissions.standing import standing_in
from settlement import calendar
from settlement.decimals import price_text, volume_text
from settlement.market_index import MarketIndex

RECENT_DAYS = 14  # How many earlier days a day is compared with.
# Only a long report's latest days are compared with others. Every day is judged within itself.
MOST_DAYS_COMPARED = 31


def likely_slips(
    provider: str, changes: list[DayChange], rows: list[ReportRow], feed: Feed, terms: Terms
) -> list[Finding]:
    """Return warnings of likely slips among new values, at most one of each kind for a period."""
    to_store = [change for change in changes if change.is_news]
    if not to_store:
        return []
    lines = {(row.settlement_date, row.settlement_period): row.line for row in rows}
    compared = to_store[-MOST_DAYS_COMPARED:]
    days = {c.settlement_date - calendar.DAY * n for c in compared for n in range(RECENT_DAYS + 1)}
    held = standing_in(DayReport.objects.filter(feed=feed, settlement_date__in=days))
    known = {key: standing.values for key, standing in held.items()}
    known |= {(provider, c.settlement_date): c.before.values | c.values for c in changes}
    found: dict[tuple[str, date | None, int | None], Finding] = {}
    for change in to_store:
        day, sent = change.settlement_date, {*change.first_sent, *change.altered}
        traded = [
            ReportRow(provider, day, period, *value, lines.get((day, period)))
            for period, value in sorted(known[provider, day].items())
            if value.volume
        ]
        in_day = [each for each in slips.in_day(traded) if each.settlement_period in sent]
        if day >= compared[0].settlement_date:
            in_day += _compare(provider, change, traded, sent, known, terms)
        for each in in_day:
            found.setdefault((each.code, each.settlement_date, each.settlement_period), each)
    return list(found.values())


def _compare(
    provider: str,
    change: DayChange,
    traded: list[ReportRow],
    sent: set[int],
    known: dict[tuple[str, date], dict[int, MarketIndex]],
    terms: Terms,
) -> list[Finding]:
    """Return the slips that show against recent days, other providers or the values replaced.

    `traded` is the day as it would stand, and `sent` its new or altered periods. If most of the day
    is new and the whole of it looks wrong, single periods are not named.
    """
    day = change.settlement_date
    recent = [
        _traded_periods(known.get((provider, day - calendar.DAY * n), {}), {})
        for n in range(1, RECENT_DAYS + 1)
    ]
    # Only what counts of another provider's data is public.
    others = {
        f"{other}'s": _traded_periods(known.get((other, day), {}), terms.thresholds(other, day))
        for other in terms.nominated_on(day)
        if other != provider
    }
    replaced = _traded_periods(change.before.values, {})
    references = [(recent, "recent days")]
    references += [([values], name) for name, values in others.items()]
    # The replaced day is a last resort, or a day that mends a slip would get the warning.
    if not any(recent) and not any(others.values()):
        references.append(([replaced], "the day that it replaces"))
    if 2 * len(sent) > len(traded):
        for days, named in references:
            if whole := list(comparisons.against_days(traded, days, named)):
                return whole
    if len(traded) > 2:
        usual = [row.price for row in traded]
    else:
        usual = [value.price for values in recent for value in values.values()]
    found: list[Finding] = []
    for row in traded:
        period = row.settlement_period
        if period not in sent:
            continue
        for name, values in others.items():
            if period in values:
                found += comparisons.against_value(row, values[period], name)
        if period in replaced:
            found += _against_replaced(row, replaced[period], usual)
    return found


def _against_replaced(row: ReportRow, old: MarketIndex, usual: list[Decimal]) -> Iterator[Finding]:
    """Warn if a value looks like a slip for the one that it replaces, given the usual prices."""
    # A correction of a slip moves towards the other values, and a slip moves away.
    level = slips.median(sorted(usual)) if usual else old.price
    if abs(row.price - level) > abs(old.price - level):
        yield from comparisons.against_value(row, old, "the value that it replaces")
    if row.volume > max(200 * old.volume, slips.LARGE_VOLUME):
        yield slips.volume_warning(row, old.volume, "the value that it replaces")


def _traded_periods(
    values: dict[int, MarketIndex], limits: Mapping[int, Decimal]
) -> comparisons.Day:
    """Return the periods whose volume is above zero and meets its threshold, if one is given."""
    return {p: v for p, v in values.items() if v.volume and v.volume >= limits.get(p, 0)}


def outside_stored_band(rows: Iterable[ReportRow]) -> list[Finding]:
    """Warn of each traded price outside the price band, if staff have set one."""
    band = PriceBand.objects.first()
    return checks.outside_band(rows, band.low, band.high) if band else []


def copied_days(provider: str, changes: list[DayChange]) -> Iterator[Finding]:
    """Warn of each day whose values all equal those of the day before.

    It is likely to be an old file with a new date on it.
    """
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
            first = min(differing)
            price, volume = live[first]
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
