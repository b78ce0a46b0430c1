"""One provider's day, for people to read: its values as they count, and its versions."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone

from midp.common.dates import clock_times
from midp.common.findings import name_periods
from midp.common.output.axes import of_day
from midp.common.output.charts import Chart, Series, bar_chart, line_chart
from midp.common.output.quantities import MWH, PER_MWH
from midp.common.output.tables import Link, Table, TableRow, Tag
from midp.statements.governing import Terms
from midp.submissions.models import DayReport, Feed
from midp.submissions.obligations.lateness import Lateness
from midp.submissions.standing import standing_in
from settlement import calendar
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES, rounded
from settlement.market_index import EffectiveValue, MarketIndex, Status, effective_value

ValuesByPeriod = Mapping[int, MarketIndex]  # By Settlement Period.

_TONES = {Status.BELOW_THRESHOLD: "warning", Status.DEEMED_ZERO: "error"}


class ShownDay(NamedTuple):
    """The charts and the table of values that a page shows for one provider's day."""

    settlement_date: date
    charts: list[Chart]
    values: Table


def status_tag(status: str) -> Tag:
    """Return an effective value's status as a tag, coloured if a rule made the value zero."""
    return Tag(str(status), _TONES.get(Status(status), ""))


def _preview_tag(value: EffectiveValue) -> Tag:
    """Return the tag for a value that has been checked but not yet submitted."""
    words = {Status.SUBMITTED: "will count", Status.SUBMITTED_ZERO: "zero"}
    return Tag(words[value.status]) if value.status in words else status_tag(value.status)


def shown_day(
    day: date,
    values: ValuesByPeriod,
    thresholds: Mapping[int, Decimal],
    *,
    due: bool,
    before: ValuesByPeriod,
    sent: bool = True,
) -> ShownDay:
    """Return the charts and table of a day's values, as submitted and as they count.

    Any values in `before` are shown beside them as the old ones. `due` says that the deadline has
    passed, so that a missing value is deemed zero. `sent` is False for a preview. A provider that
    is not nominated has no `thresholds`, and none of its values counts.
    """
    rows: list[TableRow] = []
    for period in calendar.periods(day):
        new, old = values.get(period), before.get(period)
        effective = effective_value(new, thresholds.get(period, Decimal(0)), due=due)
        status = status_tag(effective.status) if sent or new == old else _preview_tag(effective)
        change = Tag("changed" if old else "new", "warning")
        rows.append(
            {
                "settlement_period": period,
                "time": clock_times(day, period),
                **price_and_volume("old_", old),
                **price_and_volume("submitted_", new),
                "change": "" if new == old else change,
                **price_and_volume("", effective if thresholds else None),
                "status": status if thresholds else Tag("not nominated"),
            }
        )
    is_comparison = bool(before)
    table = _values_table(day, rows, is_comparison=is_comparison)
    return ShownDay(day, _charts(day, rows, is_comparison=is_comparison), table)


def _values_table(day: date, rows: list[TableRow], *, is_comparison: bool) -> Table:
    columns = {"settlement_period": "Period", "time": "Time"}
    if is_comparison:
        columns |= {"change": "Change", "old_price": "Old price", "old_volume": "Old volume"}
    columns |= {
        "submitted_price": "Price (£/MWh)",
        "submitted_volume": "Volume (MWh)",
        "price": "Price that counts",
        "volume": "Volume that counts",
        "status": "Status",
    }
    units = {"price": PER_MWH, "volume": MWH, "old_price": PER_MWH, "old_volume": MWH}
    return Table(f"Values for {day.day} {day:%B %Y}", columns, rows, units=units)


def _charts(day: date, rows: list[TableRow], *, is_comparison: bool) -> list[Chart]:
    """Return the price chart and the volume chart. A period with no volume has no price."""
    prices = [Series("New", [row["price"] if row["volume"] else None for row in rows])]
    if is_comparison:
        prices.append(Series("Old", [r["old_price"] if r["old_volume"] else None for r in rows]))
    volumes = [Series("Volume", [row["volume"] for row in rows])]
    return [
        line_chart("Market Index Price", of_day(day), prices, unit="£/MWh"),
        bar_chart("Market Index Volume", of_day(day), volumes, unit="MWh"),
    ]


def versions_table(
    provider: str, day: date, feed: Feed, now: datetime | None = None, as_of: datetime | None = None
) -> Table:
    """Return a table of every version of a provider's day, newest first.

    A version may hold only some periods, so several can stand at once.
    """
    reports = (
        DayReport.between(day, day, feed, as_of).filter(provider=provider).order_by("-version")
    )
    sources = standing_in(reports)[provider, day].submission_ids
    lateness = Lateness(Terms.load(as_of), as_of or now or timezone.now())
    rows = []
    for report in reports.select_related("submission"):
        receipt = report.submission
        standing = [period for period, source in sources.items() if source == receipt.pk]
        rows.append(
            {
                "version": report.version,
                "standing": _standing_tag(day, standing),
                "standing_periods": sorted(standing),
                "received_at": receipt.received_at,
                "late": lateness.of_version(report),
                "submission": Link(receipt.pk, reverse("receipt", args=[receipt.pk])),
                "file_name": Link(receipt.file_name, reverse("original-file", args=[receipt.pk])),
                "reason": receipt.reason,
            }
        )
    columns = {
        "version": "Version",
        "standing": "State",
        "received_at": "Received",
        "late": "Late",
        "submission": "Receipt",
        "file_name": "Original file",
        "reason": "Reason",
    }
    return Table("Versions", columns, rows, "Nothing has been received for this day.")


def _standing_tag(day: date, periods: list[int]) -> Tag:
    """Return the tag for a version that still stands for these periods."""
    if not periods:
        return Tag("replaced")
    if len(periods) == calendar.period_count(day):
        return Tag("stands", "success")
    return Tag(f"stands for {name_periods(periods)}", "success")


def price_and_volume(
    prefix: str, value: MarketIndex | EffectiveValue | None
) -> dict[str, Decimal | None]:
    """Return a table row's price and volume cells, rounded, under keys that start with `prefix`."""
    return {
        f"{prefix}price": rounded(value.price, PRICE_PLACES) if value else None,
        f"{prefix}volume": rounded(value.volume, VOLUME_PLACES) if value else None,
    }
