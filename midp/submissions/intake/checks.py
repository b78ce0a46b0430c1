"""Checks on rows that have been read. They use no database: the caller supplies what is known."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from datetime import date
from decimal import Decimal
from itertools import islice, pairwise

from midp.common.findings import Finding, Severity, name_periods, spans
from midp.reading import limits
from midp.reading.finding_log import capped
from midp.submissions.intake.slips import slips
from midp.submissions.layouts import ParsedReport
from midp.submissions.layouts.rows import ReportRow
from settlement import calendar
from settlement.decimals import price_text, volume_text

DEFAULT_THRESHOLD = Decimal(25)  # MWh. For checking a file where no statement is at hand.

_PRICE_LIKE_A_VOLUME = 200  # £/MWh.
_FEWEST_TO_JUDGE = 6  # Traded periods in a day.


def missing_periods(
    provider: str, day: date, present: Collection[int], *, allow_gaps: bool
) -> list[Finding]:
    """Return one finding that names all the periods which a provider's day lacks, if it lacks any.

    It is an error, or with `allow_gaps` a warning.
    """
    missing = [period for period in calendar.periods(day) if period not in present]
    if not missing:
        return []
    alone = len(missing) == 1
    remedy = (
        "A period with no data is deemed zero (T4.4.4B(b))."
        if allow_gaps
        else "Add a row for each, with a volume of 0 if nothing traded, or allow gaps."
    )
    return [
        Finding(
            "missing_periods",
            Severity.WARNING if allow_gaps else Severity.ERROR,
            f"{day} has {calendar.period_count(day)} periods; {name_periods(missing)} "
            f"{'is' if alone else 'are'} missing for {provider}. {remedy}",
            clause="T1.5A.2(b)",
            provider=provider,
            settlement_date=day,
            settlement_period=missing[0] if alone else None,
            expected=name_periods(missing),
        )
    ]


def missing_days(present: Collection[tuple[str, date]]) -> list[Finding]:
    """Warn of whole days that a provider lacks between its first and its last in a file."""
    ordinals: dict[str, list[int]] = {}
    for provider, day in present:
        ordinals.setdefault(provider, []).append(day.toordinal())
    findings = []
    for provider, days in ordinals.items():
        for (_, before), (after, _) in pairwise(spans(days)):
            first, last = date.fromordinal(before + 1), date.fromordinal(after - 1)
            gap = str(first) if first == last else f"{first} to {last}"
            findings.append(
                Finding.warning(
                    "missing_days",
                    f"The file has no rows for {provider} for {gap}. Add them, unless they are "
                    "reported separately.",
                    provider=provider,
                    settlement_date=first,
                    expected=gap,
                )
            )
    return findings


def thin_volumes(
    rows: Iterable[ReportRow], threshold: Callable[[ReportRow], Decimal | None]
) -> list[Finding]:
    """Warn of each row that its Individual Liquidity Threshold, where one is known, will zero."""
    thin = (
        Finding.warning(
            "below_threshold",
            f"{row.provider}'s volume of {volume_text(row.volume)} MWh for {row.settlement_date} "
            f"period {row.settlement_period} is below the Individual Liquidity Threshold of "
            f"{volume_text(limit)} MWh. It is kept as submitted, but its price and volume count "
            "as zero.",
            clause="T1.5A.3",
            line=row.line,
            provider=row.provider,
            settlement_date=row.settlement_date,
            settlement_period=row.settlement_period,
            given=volume_text(row.volume),
            expected=f"0, or at least {volume_text(limit)}",
        )
        for row in rows
        if row.volume and (limit := threshold(row)) is not None and row.volume < limit
    )
    return list(islice(thin, limits.MAX_FINDINGS + 1))


def outside_band(rows: Iterable[ReportRow], low: Decimal, high: Decimal) -> list[Finding]:
    """Warn of each traded price outside the band. With no volume, a price is never used."""
    band = f"{price_text(low)} to {price_text(high)}"
    outside = (
        Finding.warning(
            "price_outside_band",
            f"{row.provider}'s price of {price_text(row.price)} for {row.settlement_date} period "
            f"{row.settlement_period} is outside the usual {band} £/MWh. Check it.",
            line=row.line,
            provider=row.provider,
            settlement_date=row.settlement_date,
            settlement_period=row.settlement_period,
            given=price_text(row.price),
            expected=band,
        )
        for row in rows
        if row.volume and not low <= row.price <= high
    )
    return list(islice(outside, limits.MAX_FINDINGS + 1))


def swapped_columns(rows: Iterable[ReportRow]) -> list[Finding]:
    """Warn of days on which most traded prices are high and over twice their volumes."""
    odd: defaultdict[tuple[str, date], list[bool]] = defaultdict(list)
    for provider, day, _, price, volume, _ in rows:
        if volume:
            odd[provider, day].append(price > _PRICE_LIKE_A_VOLUME and price > 2 * volume)
    days: defaultdict[str, list[date]] = defaultdict(list)
    for (provider, day), each in sorted(odd.items()):
        if len(each) >= _FEWEST_TO_JUDGE and 4 * sum(each) >= 3 * len(each):
            days[provider].append(day)
    findings = []
    for provider, (first, *later) in days.items():
        named = f"{first} and {len(later)} later days" if later else str(first)
        message = (
            f"{provider}'s prices for {named} look like volumes, and its volumes like prices. "
            "Check the two headings."
        )
        findings.append(
            Finding.warning("columns_swapped", message, provider=provider, settlement_date=first)
        )
    return findings


def without_database(
    reading: ParsedReport, threshold: Decimal, *, allow_gaps: bool
) -> list[Finding]:
    """Return every finding that can be made without knowing who sent a file, or when."""
    findings = list(reading.findings)
    for (provider, day), present in reading.mentioned.items():
        findings += missing_periods(provider, day, present, allow_gaps=allow_gaps)
    findings += missing_days(reading.mentioned)
    findings += swapped_columns(reading.rows)
    findings += slips(reading.rows)
    return capped(findings + thin_volumes(reading.rows, lambda row: threshold))
