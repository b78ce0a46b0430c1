"""Work out what a report would change, and check it against the record. Nothing is stored here."""

from datetime import datetime
from typing import NamedTuple

from midp.common.findings import Finding, refuse_errors
from midp.reading.finding_log import capped
from midp.statements.governing import Terms
from midp.submissions.effective import DEADLINE_CLAUSES
from midp.submissions.intake import admission, checks, plausibility
from midp.submissions.intake.arrival_order import mark_overtaken
from midp.submissions.intake.changes import DayChange, changes_from
from midp.submissions.intake.received_file import Upload
from midp.submissions.layouts import ParsedReport
from midp.submissions.layouts.idd import TEST_FILE
from midp.submissions.models import Feed
from midp.submissions.obligations.owing import obligations


class Plan(NamedTuple):
    """What an acceptable report would change, its warnings, and the terms it was judged under."""

    terms: Terms
    changes: list[DayChange]  # One for each day in the report, even if nothing in it is new.
    findings: list[Finding]

    @property
    def to_store(self) -> list[DayChange]:
        """The days that need a new version."""
        return [change for change in self.changes if change.is_news]

    @property
    def is_test_file(self) -> bool:
        return any(finding.code == TEST_FILE for finding in self.findings)


def make_plan(upload: Upload, parsed: ParsedReport, feed: Feed, arrived_at: datetime) -> Plan:
    """Compare a report with what stands and run every check. Raise Refused if any is an error."""
    terms = Terms.load()
    changes = changes_from(parsed.rows, upload.provider, feed, upload.arrived_at)
    if upload.arrived_at:
        mark_overtaken(changes, upload.provider, feed, arrived_at)
    _mark_lateness(changes, upload.provider, feed, terms, arrived_at)
    findings = capped(parsed.findings + _assess(upload, parsed, feed, changes, terms, arrived_at))
    refuse_errors(findings)
    return Plan(terms, changes, findings)


def _mark_lateness(
    changes: list[DayChange], provider: str, feed: Feed, terms: Terms, now: datetime
) -> None:
    """Set the `late` and `due` flags of each day that needs a new version."""
    by_day = {change.settlement_date: change for change in changes if change.is_news}
    for owed in obligations(list(by_day), feed, terms=terms, now=now, provider=provider):
        change = by_day[owed.settlement_date]
        earliest_duty = owed.duties[min(change.values) - 1]
        change.late = owed.is_late(change.values, now)
        change.due = now >= earliest_duty.deadline_at


def _assess(
    upload: Upload,
    parsed: ParsedReport,
    feed: Feed,
    changes: list[DayChange],
    terms: Terms,
    now: datetime,
) -> list[Finding]:
    """Return the findings of every check that follows reading, errors and warnings alike."""
    provider = upload.provider
    days = [change.settlement_date for change in changes]
    findings = admission.entitlement_errors(provider, days, [feed], terms, now)
    for change in changes:
        day = change.settlement_date
        findings += admission.gate_closure_errors(provider, change, now)
        findings += admission.overtaken_warnings(provider, change)
        findings += admission.missing_reason_errors(provider, change, upload.reason.strip())
        if feed is Feed.DAILY and not change.before.own:
            # Correcting imported history is allowed to leave its gaps, but is told of them.
            present = {*parsed.mentioned[provider, day], *change.before.values}
            allowed = upload.allow_gaps or bool(change.before.values)
            findings += checks.missing_periods(provider, day, present, allow_gaps=allowed)
    thresholds = {day: terms.thresholds(provider, day) for day in days}
    findings += checks.thin_volumes(
        parsed.rows, lambda row: thresholds[row.settlement_date].get(row.settlement_period)
    )
    findings += checks.swapped_columns(parsed.rows)
    findings += plausibility.likely_slips(provider, changes, parsed.rows, feed, terms)
    findings += plausibility.outside_stored_band(parsed.rows)
    if feed is Feed.DAILY:
        findings += plausibility.copied_days(provider, changes)
        findings += plausibility.against_period_feed(provider, changes)
    findings += admission.lateness_warnings(provider, changes, DEADLINE_CLAUSES[feed], terms)
    return findings
