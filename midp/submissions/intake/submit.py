"""Submitting Market Index Data: the one use case behind the web form and the API."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple, Self

from midp.access.models import User
from midp.common.findings import Finding, Refused, refuse_errors
from midp.common.garbage_collection import collector_paused
from midp.common.ledger import Clock, ledger
from midp.common.queue import enqueue
from midp.reading.choices import Choices
from midp.reading.finding_log import capped
from midp.statements.governing import Terms
from midp.submissions.effective import DEADLINE_CLAUSES
from midp.submissions.intake import admission, checks, plausibility, remembered_choices
from midp.submissions.intake.arrival_order import (
    LedgerPosition,
    mark_overtaken,
    receipt_time,
    record_repeats,
)
from midp.submissions.intake.changes import DayChange, changes_from, store
from midp.submissions.intake.drafts import drafted
from midp.submissions.intake.idd_exchange import Answered, IncomingIddFile
from midp.submissions.layouts import ParsedReport, read_report, read_value
from midp.submissions.layouts.idd import TEST_FILE
from midp.submissions.layouts.interpretation import ReadingJson
from midp.submissions.models import Channel, Feed, IddExchange, StoredFile, Submission
from midp.submissions.obligations import data_notices, inability
from midp.submissions.obligations.owing import obligations

LONG_REPORT = 1500  # Rows.


@dataclass(frozen=True)
class Upload:
    content: bytes
    file_name: str
    sent_by: User
    channel: Channel
    reason: str = ""
    allow_gaps: bool = False
    settlement_date: date | None = None
    sheet: str = ""
    arrived_at: datetime | None = None  # Without it, when its turn at the ledger comes.
    choices: Choices = field(default_factory=Choices)
    remembered: int | None = None  # The id of the remembered choices that are among them.
    remember: bool = False  # Keep the choices for the file's header, if it is accepted.

    @property
    def provider(self) -> str:
        return self.sent_by.organisation_id

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def with_remembered_choices(self) -> Self:
        """Add what was remembered, wherever its own choices say nothing. Raises Refused."""
        if (found := remembered_choices.recall(self.provider, self.content, self.sheet)) is None:
            return self
        choices = self.choices.over(found.kept.choices)
        return replace(self, choices=choices, remembered=found.kept.pk, sheet=found.sheet)


@dataclass(frozen=True)
class SubmissionResult:
    """`submission` is the new receipt, or for a repeat the one that stands, or else None.

    `exchange` holds the response to an IDD file, unless this was a dry run.
    """

    submission: Submission | None
    created: bool
    findings: list[Finding]
    changes: list[DayChange]
    exchange: IddExchange | None = None
    reading: ReadingJson | None = None  # Of this file, even if it is a repeat.
    remembered_as: int | None = None  # The id under which its choices have been kept.

    @property
    def late(self) -> bool:
        return any(change.late for change in self.changes)


@collector_paused()
def submit_report(
    upload: Upload, *, clock: Clock, dry_run: bool = False, answer_refusal: bool = False
) -> SubmissionResult:
    """Store a daily report whole, or raise Refused with every fault and store no value.

    With `answer_refusal`, an IDD file that fails a dry run still gets its response.
    """
    reading = read_report(
        upload.content,
        provider=upload.provider,
        settlement_date=upload.settlement_date,
        sheet=upload.sheet or None,
        choices=upload.choices,
    )
    reading.interpretation.remembered = upload.remembered
    if upload.remembered:
        reading.findings += list(remembered_choices.doubts_about(upload.remembered, reading))
    elif not upload.choices:
        reading.findings += remembered_choices.similar_header_warnings(
            upload.provider, upload.content, upload.sheet
        )
    if file := IncomingIddFile.recognise(
        upload.content, upload.file_name, upload.sha256, upload.sent_by
    ):
        outcome = _exchange(file, upload, reading, clock, dry_run, answer_refusal)
    else:
        outcome = _submit(upload, reading, Feed.DAILY, clock, dry_run)
    kept = None
    if upload.remember and not dry_run:
        kept = remembered_choices.remember(
            upload.content, upload.sheet, upload.choices, by=upload.sent_by, clock=clock
        )
    return replace(outcome, reading=reading.interpretation.as_json(), remembered_as=kept)


def submit_period(
    settlement_date: date | str,
    settlement_period: int | str,
    price: Decimal | str,
    volume: Decimal | str,
    *,
    sent_by: User,
    channel: Channel,
    clock: Clock,
    reason: str = "",
    content: bytes | None = None,
    arrived_at: datetime | None = None,
) -> SubmissionResult:
    """Store one period's data for the BMRA (T1.5A.2(a)), or raise Refused.

    `content` is the request as received. Without it, the values as given are kept as JSON.
    """
    given = {
        "settlement_date": str(settlement_date),
        "settlement_period": str(settlement_period),
        "price": str(price),
        "volume": str(volume),
    }
    reading = read_value(**given, provider=sent_by.organisation_id)
    kept = content or json.dumps(given).encode()
    upload = Upload(kept, "period-data.json", sent_by, channel, reason, arrived_at=arrived_at)
    return _submit(upload, reading, Feed.PERIOD, clock, dry_run=False)


def _exchange(
    file: IncomingIddFile,
    upload: Upload,
    reading: ParsedReport,
    clock: Clock,
    dry_run: bool,
    answer_refusal: bool,
) -> SubmissionResult:
    """Submit an IDD file and answer it, under one hold of the ledger."""
    with ExitStack() as stack:
        ahead = None
        with suppress(Refused):  # It is refused below, after its header, and with a response.
            if not dry_run and not file.received_before():
                ahead = stack.enter_context(_prepared(upload, reading, Feed.DAILY, clock))
        now = stack.enter_context(ledger(clock))
        try:
            earlier = file.received_before()
            if earlier and _overtook(earlier.submission, upload):
                outcome = _submit(upload, reading, Feed.DAILY, lambda: now, dry_run)
            elif earlier:
                message = "This file has been received before, so nothing is stored."
                repeat = Finding.warning("repeat", message)
                outcome = SubmissionResult(
                    earlier.submission, False, [repeat, *reading.findings], []
                )
            else:
                file.admit(reading.findings)
                if ahead:
                    outcome = _receive(upload, reading, Feed.DAILY, now, ahead)
                else:
                    outcome = _submit(upload, reading, Feed.DAILY, lambda: now, dry_run)
        except Refused as refusal:
            if dry_run and not answer_refusal:
                raise
            answered = Answered(refusal.findings, file.answer(now, refusal.findings))
        else:
            if dry_run:
                return outcome
            answer = file.answer(now, outcome.findings, outcome.submission, duplicate=bool(earlier))
            return replace(outcome, exchange=answer)
    # Raised only now, so that the record of the refusal has been committed.
    raise answered


def _overtook(stored: Submission | None, upload: Upload) -> bool:
    """Whether a retry got to the record ahead of this, the copy that arrived first."""
    return bool(stored and upload.arrived_at and upload.arrived_at < stored.judged_at)


class _Plan(NamedTuple):
    terms: Terms
    changes: list[DayChange]
    findings: list[Finding]


class _Prepared(NamedTuple):
    """What was done for a long report before it took the ledger."""

    seen: LedgerPosition
    plan: _Plan
    drafts: dict[date, int]


def _submit(
    upload: Upload, reading: ParsedReport, feed: Feed, clock: Clock, dry_run: bool
) -> SubmissionResult:
    if dry_run:
        plan = _plan(upload, reading, feed, upload.arrived_at or clock())
        return _unstored(plan) or SubmissionResult(None, False, plan.findings, plan.changes)
    with _prepared(upload, reading, feed, clock) as ahead, ledger(clock) as now:
        return _receive(upload, reading, feed, now, ahead)


@contextmanager
def _prepared(
    upload: Upload, reading: ParsedReport, feed: Feed, clock: Clock
) -> Iterator[_Prepared | None]:
    """Check a long report and draft its days, so that no one waits. None for a short one."""
    if len(reading.rows) <= LONG_REPORT:
        yield None
        return
    seen = LedgerPosition.now()
    plan = _plan(upload, reading, feed, upload.arrived_at or clock())
    news = [] if _is_a_test(plan) else [change for change in plan.changes if change.is_news]
    with drafted(upload.content, upload.provider, feed, news, clock()) as drafts:
        yield _Prepared(seen, plan, drafts)


def _receive(
    upload: Upload, reading: ParsedReport, feed: Feed, now: datetime, ahead: _Prepared | None
) -> SubmissionResult:
    """Store what is new, or raise Refused. The caller holds the ledger."""
    arrived_at = min(upload.arrived_at or now, now)
    days = [change.settlement_date for change in ahead.plan.changes] if ahead else []
    if ahead and upload.arrived_at and not ahead.seen.is_overtaken(upload.provider, feed, days):
        plan = ahead.plan
    else:
        plan = _plan(upload, reading, feed, arrived_at)
    if not _is_a_test(plan):
        record_repeats(plan.changes, upload.provider, feed, arrived_at)
    drafts = ahead.drafts if ahead else {}
    return _unstored(plan) or _store(upload, plan, feed, arrived_at, now, reading, drafts)


def _plan(upload: Upload, reading: ParsedReport, feed: Feed, arrived_at: datetime) -> _Plan:
    terms = Terms.load()
    changes = changes_from(reading.rows, upload.provider, feed, upload.arrived_at)
    if upload.arrived_at:
        mark_overtaken(changes, upload.provider, feed, arrived_at)
    _time(
        [change for change in changes if change.is_news], upload.provider, feed, terms, arrived_at
    )
    findings = capped(reading.findings + _assess(upload, reading, feed, changes, terms, arrived_at))
    refuse_errors(findings)
    return _Plan(terms, changes, findings)


def _is_a_test(plan: _Plan) -> bool:
    return any(finding.code == TEST_FILE for finding in plan.findings)


def _unstored(plan: _Plan) -> SubmissionResult | None:
    """The outcome of a test file or a repeat, or None if there is something to store."""
    _, changes, findings = plan
    if _is_a_test(plan):
        return SubmissionResult(None, False, findings, changes)
    if not any(change.is_news for change in changes):
        repeat = Finding.warning("repeat", "These values already stand, so nothing is stored.")
        return SubmissionResult(_standing_receipt(changes), False, [repeat, *findings], changes)
    return None


def _store(
    upload: Upload,
    plan: _Plan,
    feed: Feed,
    arrived_at: datetime,
    now: datetime,
    reading: ParsedReport,
    drafts: dict[date, int],
) -> SubmissionResult:
    terms, changes, findings = plan
    news = [change for change in changes if change.is_news]
    received_at = receipt_time(upload.provider, arrived_at, now)
    submission = Submission(
        provider_id=upload.provider,
        feed=feed,
        channel=upload.channel,
        file_id=StoredFile.keep(upload.content),
        file_name=upload.file_name,
        sent_by=upload.sent_by,
        received_at=received_at,
        arrived_at=None if received_at == arrived_at else arrived_at,
        stored_at=None if received_at == now else now,
        late=any(change.late for change in news),
        reason=upload.reason.strip(),
        findings=[finding.as_json() for finding in findings],
        reading=reading.interpretation.as_json() if feed is Feed.DAILY else None,
    )
    store(submission, news, now, drafts)
    data_notices.notify_of_submission(submission, news, terms)
    inability.close_answered(submission, news)
    if any(finding.code == "below_threshold" for finding in findings):
        enqueue("midp.submissions.tasks.record_zeroings")
    return SubmissionResult(submission, True, findings, changes)


def _time(news: list[DayChange], provider: str, feed: Feed, terms: Terms, now: datetime) -> None:
    by_day = {change.settlement_date: change for change in news}
    for owed in obligations(list(by_day), feed, terms=terms, now=now, provider=provider):
        change = by_day[owed.settlement_date]
        change.late = owed.is_late(change.values, now)
        change.due = now >= owed.duties[min(change.values) - 1].deadline_at


def _assess(
    upload: Upload,
    reading: ParsedReport,
    feed: Feed,
    changes: list[DayChange],
    terms: Terms,
    now: datetime,
) -> list[Finding]:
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
            present = {*reading.mentioned[provider, day], *change.before.values}
            allowed = upload.allow_gaps or bool(change.before.values)
            findings += checks.missing_periods(provider, day, present, allow_gaps=allowed)
    thresholds = {day: terms.thresholds(provider, day) for day in days}
    findings += checks.thin_volumes(
        reading.rows, lambda row: thresholds[row.settlement_date].get(row.settlement_period)
    )
    findings += checks.swapped_columns(reading.rows)
    findings += plausibility.likely_slips(provider, changes, reading.rows, feed, terms)
    findings += plausibility.outside_band(reading.rows)
    if feed is Feed.DAILY:
        findings += plausibility.copied_days(provider, changes)
        findings += plausibility.against_period_feed(provider, changes)
    findings += admission.lateness_warnings(provider, changes, DEADLINE_CLAUSES[feed], terms)
    return findings


def _standing_receipt(changes: list[DayChange]) -> Submission:
    sources = (change.before.submission_ids[p] for change in changes for p in change.values)
    return Submission.objects.get(id=max(sources))
