"""Import published history for all providers. Gaps stay gaps, and no deadline applies."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from hashlib import sha256

from midp.access.models import Provider
from midp.common.dates import name_days
from midp.common.findings import Finding, Refused, refuse_errors
from midp.common.garbage_collection import collector_paused
from midp.common.ledger import Clock, ledger
from midp.reading.choices import Choices
from midp.reading.finding_log import capped
from midp.statements.governing import Terms
from midp.submissions.intake import admission, plausibility
from midp.submissions.intake.changes import DayChange, changes_from, store
from midp.submissions.intake.repeated_imports import (
    record_load,
    warn_of_later_imports,
    warn_of_values_left,
)
from midp.submissions.intake.slips import slips
from midp.submissions.layouts import ParsedReport, read_report
from midp.submissions.layouts.idd import TEST_FILE
from midp.submissions.layouts.rows import ReportRow
from midp.submissions.models import Channel, Feed, StoredFile, Submission


@dataclass
class ImportResult:
    """What an imported file held, and what was stored from it."""

    rows: list[ReportRow]
    findings: list[Finding]
    added: int = 0  # How many periods got their first value.
    altered: int = 0  # How many periods got a different value.
    submissions: list[Submission] = field(default_factory=list)
    taken_as: str = ""  # How the file was read, in words.


@collector_paused()
def import_history(
    content: bytes,
    file_name: str,
    *,
    clock: Clock,
    feed: Feed = Feed.DAILY,
    report: Callable[[int], object] = int,
    provider: str | None = None,
    settlement_date: date | None = None,
    sheet: str | None = None,
    choices: Choices | None = None,
    again: bool = False,
) -> ImportResult:
    """Store a file of history whole, with a receipt for each provider, or raise Refused.

    Rows that were loaded from this file before are skipped. With `again` they are applied, and
    replace what has been imported since. `report` is called with the percentage done.
    """
    parsed = read_report(
        content, provider=provider, settlement_date=settlement_date, sheet=sheet, choices=choices
    )
    result = _check_file(parsed)
    by_provider: defaultdict[str, list[ReportRow]] = defaultdict(list)
    for row in parsed.rows:
        by_provider[row.provider].append(row)
    file_id, how_read = sha256(content).hexdigest(), parsed.interpretation.as_json()
    with ledger(clock) as now:
        terms = Terms.load()
        for done, (provider, rows) in enumerate(sorted(by_provider.items())):
            report(30 + 70 * done // len(by_provider))
            changes = changes_from(rows, provider, feed)
            result.findings += _assess(provider, changes, terms, now)
            refuse_errors(result.findings)
            load = record_load(file_id, provider, feed, changes, how_read)
            repeated = set() if again else load.repeated
            to_store = _changes_to_store(provider, changes, repeated, result.findings)
            result.findings += warn_of_values_left(file_id, provider, feed, how_read, changes)
            result.findings += warn_of_later_imports(provider, load, to_store)
            if not to_store:
                continue
            source, _ = Provider.objects.get_or_create(id=provider, defaults={"name": provider})
            submission = Submission(
                provider=source,
                feed=feed,
                channel=Channel.IMPORT,
                file_id=StoredFile.keep(content),
                file_name=file_name,
                received_at=now,
                late=False,
                reading=how_read,
            )
            store(submission, to_store)
            result.submissions.append(submission)
            result.added += sum(len(change.added) for change in to_store)
            result.altered += sum(len(change.altered) for change in to_store)
    return result


def _check_file(parsed: ParsedReport) -> ImportResult:
    """Start a result with the file's warnings. Raise Refused if it has errors or is a test."""
    refuse_errors(parsed.findings)
    if any(finding.code == TEST_FILE for finding in parsed.findings):
        raise Refused.because(TEST_FILE, "This is a test file. Load one whose flag is OPER.")
    likely_slips = slips(parsed.rows) + plausibility.outside_stored_band(parsed.rows)
    result = ImportResult(parsed.rows, capped(parsed.findings + likely_slips))
    result.taken_as = parsed.interpretation.summary
    return result


def _assess(provider: str, changes: list[DayChange], terms: Terms, now: datetime) -> list[Finding]:
    """Return errors for periods before Gate Closure, and a warning for days with no nomination."""
    findings = [
        f for change in changes for f in admission.gate_closure_errors(provider, change, now)
    ]
    days = [change.settlement_date for change in changes]
    if not_nominated := [day for day in days if provider not in terms.nominated_on(day)]:
        message = (
            f"No statement nominates {provider} for {name_days(not_nominated)}. Its values are "
            "kept, and count once one does."
        )
        findings.append(
            Finding.warning("not_nominated", message, clause="T1.5A.10", provider=provider)
        )
    return findings


def _changes_to_store(
    provider: str, changes: list[DayChange], loaded: set[tuple[date, int]], findings: list[Finding]
) -> list[DayChange]:
    """Return what the file adds or alters, less what is `loaded` or the provider sent itself.

    Where a value that is left out differs from what stands, a warning is appended to `findings`.
    """
    disputed = [c.settlement_date for c in changes if c.before.own.intersection(c.altered)]
    corrected = [
        change.settlement_date
        for change in changes
        for period in change.altered
        if (change.settlement_date, period) in loaded and period not in change.before.own
    ]
    changes = [_without_own_or_loaded(change, loaded) for change in changes]
    if disputed:
        message = (
            f"{provider} itself submitted other values for {name_days(disputed)}. Those stand, "
            "and the file's are left out."
        )
        findings.append(Finding.warning("submitted_stands", message, provider=provider))
    if corrected:
        message = (
            f"This file's values for {provider} on {name_days(set(corrected))} were loaded before, "
            "and later imports have replaced some. Those stand, unless you load it with --again."
        )
        findings.append(Finding.warning("corrected_since", message, provider=provider))
    return [change for change in changes if change.added or change.altered]


def _without_own_or_loaded(change: DayChange, loaded: set[tuple[date, int]]) -> DayChange:
    """Return a copy without the periods that the provider sent itself, or that are in `loaded`."""
    values = {
        period: value
        for period, value in change.values.items()
        if period not in change.before.own and (change.settlement_date, period) not in loaded
    }
    return replace(change, values=values)
