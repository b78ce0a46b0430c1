"""Work out what rows would add to or alter in the values that stand, and store that."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from itertools import chain, islice

from django.db import OperationalError, connection
from django.db.models import Q

from midp.audit import trail
from midp.audit.models import Event
from midp.common.dates import name_days
from midp.submissions.layouts.rows import ReportRow
from midp.submissions.models import Channel, DayReport, Feed, ReportedValue, Submission, Watch
from midp.submissions.standing import StandingDay, standing_in
from settlement.market_index import MarketIndex

ROWS_A_STATEMENT = 2000  # In one INSERT, on SQLite.
_PRICE, _VOLUME = (ReportedValue._meta.get_field("price"), ReportedValue._meta.get_field("volume"))


@dataclass
class DayChange:
    """A file's values for one provider's day on one feed, beside what stood before."""

    settlement_date: date
    values: dict[int, MarketIndex]  # What the file gives, by period.
    before: StandingDay  # What stood before it.
    late: bool = False
    due: bool = True  # Whether the deadline of its earliest period has passed.
    # Periods for which something that arrived later has got to the record first.
    overtaken: set[int] = field(default_factory=set)
    # Whether it arrived in an earlier half hour than that, so that a deadline could lie between.
    came_sooner: bool = False

    @cached_property
    def as_stored(self) -> list[tuple[int | None, ...]]:
        """Each period, in order, with its price and volume as the database's whole numbers."""
        return [
            (period, _PRICE.get_prep_value(price), _VOLUME.get_prep_value(volume))
            for period, (price, volume) in sorted(self.values.items())
        ]

    @cached_property
    def added(self) -> list[int]:
        """The periods that had no value before."""
        return sorted(self.values.keys() - self.before.values.keys())

    @cached_property
    def altered(self) -> list[int]:
        """The periods whose standing value this replaces with a different one."""
        return [period for period in self._differing if period not in self.overtaken]

    @cached_property
    def _differing(self) -> list[int]:
        held = self.before.values
        return sorted(p for p, value in self.values.items() if held.get(p, value) != value)

    @property
    def needs_reason(self) -> bool:
        """Whether the provider must give a reason for what this alters (T1.5A.6).

        Before the deadline, a first report may replace imported values without one.
        """
        return any(self.due or period in self.before.own for period in self.altered)

    @cached_property
    def first_sent(self) -> list[int]:
        """The periods that the provider has not sent before, though an import may hold them."""
        return sorted(self.values.keys() - self.before.own)

    @property
    def is_news(self) -> bool:
        """Whether a provider's report of this day needs a new version, and is no mere repeat.

        Imports do not ask this. They are stored only if they add or alter a value.
        """
        return bool(self.first_sent or self._differing or self.came_sooner)


def changes_from(
    rows: Iterable[ReportRow], provider: str, feed: Feed, arrived_at: datetime | None = None
) -> list[DayChange]:
    """Compare one provider's rows with what stands, and return a change for each day, in order.

    History that was imported after `arrived_at` is left out, as if it had waited its turn.
    """
    given: defaultdict[date, dict[int, MarketIndex]] = defaultdict(dict)
    for row in rows:
        given[row.settlement_date][row.settlement_period] = MarketIndex(row.price, row.volume)
    if not given:
        return []
    reports = DayReport.between(min(given), max(given), feed).filter(provider=provider)
    standing = standing_in(reports)
    later = Q(submission__channel=Channel.IMPORT, submission__received_at__gt=arrived_at)
    if arrived_at and standing and reports.filter(later).exists():
        earlier = standing_in(reports.exclude(later))
        for key, held in standing.items():
            standing[key] = replace(earlier[key], version=held.version)
    return [DayChange(day, given[day], standing[provider, day]) for day in sorted(given)]


def store(
    submission: Submission,
    changes: list[DayChange],
    now: datetime | None = None,
    drafts: Mapping[date, int] | None = None,
) -> None:
    """Save a receipt, with a new version of each day and an audit entry.

    `drafts` has the ids of any days whose values are already written. The caller holds the ledger.
    """
    submission.save()
    drafts = drafts or {}
    written = [change for change in changes if change.settlement_date in drafts]
    _claim_drafts(submission, written, drafts)
    unwritten = [change for change in changes if change.settlement_date not in drafts]
    reports = DayReport.objects.bulk_create(
        DayReport(
            submission=submission,
            provider_id=submission.provider_id,
            feed=submission.feed,
            settlement_date=change.settlement_date,
            version=change.before.version + 1,
            late=change.late,
            overtaken=sorted(change.overtaken) or None,
        )
        for change in unwritten
    )
    insert_values(reports, unwritten)
    dates = [change.settlement_date for change in changes]
    now, days = now or submission.received_at, name_days(dates)
    trail.record(
        Event.SUBMISSION,
        f"{submission}: {submission.get_feed_display().lower()} for {days}.",
        now=now,
        by=submission.sent_by,
        provider=submission.provider_id,
        about=submission,
    )


def _claim_drafts(
    submission: Submission, changes: list[DayChange], drafts: Mapping[date, int]
) -> None:
    """Make these days' drafts part of a receipt, with one statement for all that are alike."""
    alike = defaultdict(list)
    for change in changes:
        fields = change.before.version + 1, change.late, tuple(sorted(change.overtaken))
        alike[fields].append(drafts[change.settlement_date])
    for (version, late, overtaken), ids in alike.items():
        claimed = DayReport.drafts.filter(id__in=ids).update(
            submission=submission, version=version, late=late, overtaken=list(overtaken) or None
        )
        if claimed != len(ids):
            raise OperationalError("Some of a report's drafts were removed before it was stored.")
    if changes:
        # Later reports may have taken higher ids, and the sweep may have passed those.
        before = min(drafts.values()) - 1
        Watch.objects.filter(examined_report__gt=before).update(examined_report=before)


def insert_values(reports: Sequence[DayReport], changes: Sequence[DayChange]) -> None:
    """Write each day's values by SQL, as making a model of each would take most of the time."""
    rows = (
        (report.pk, *row)
        for report, change in zip(reports, changes, strict=True)
        for row in change.as_stored
    )
    table = f"{ReportedValue._meta.db_table} (report_id, settlement_period, price, volume)"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {table} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            # Many rows at once, as each statement must win the interpreter back from readers.
            figures = chain.from_iterable(rows)
            while batch := list(islice(figures, 4 * ROWS_A_STATEMENT)):
                places = ",".join(["(?,?,?,?)"] * (len(batch) // 4))
                with connection.wrap_database_errors:
                    cursor.connection.execute(f"INSERT INTO {table} VALUES {places}", batch)
