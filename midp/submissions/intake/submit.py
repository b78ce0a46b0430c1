"""Submit Market Index Data: the one use case behind the web form and the API.

A file is read (`layouts`), checked against the record (`planning`) and stored under the ledger.
"""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from midp.access.models import User
from midp.common.findings import Finding, Refused
from midp.common.garbage_collection import collector_paused
from midp.common.ledger import Clock, ledger
from midp.common.queue import enqueue
from midp.submissions.intake import remembered_choices
from midp.submissions.intake.arrival_order import LedgerPosition, receipt_time, record_repeats
from midp.submissions.intake.changes import DayChange, store
from midp.submissions.intake.drafts import drafted
from midp.submissions.intake.idd_exchange import IncomingIddFile, RefusedWithResponse
from midp.submissions.intake.planning import Plan, make_plan
from midp.submissions.intake.received_file import Upload
from midp.submissions.layouts import ParsedReport, read_report, read_value
from midp.submissions.layouts.interpretation import ReadingJson
from midp.submissions.models import Channel, Feed, IddExchange, StoredFile, Submission
from midp.submissions.obligations import data_notices, inability

LONG_REPORT = 1500  # A report with more rows is checked and drafted before it takes the ledger.


@dataclass(frozen=True)
class SubmissionResult:
    """What came of data that was not refused.

    A test file has no receipt. Nor has a dry run, unless it is a repeat.
    """

    submission: Submission | None  # The new receipt, or for a repeat the one that stands.
    created: bool  # Whether the receipt is new.
    findings: list[Finding]
    changes: list[DayChange]
    exchange: IddExchange | None = None  # The response to an IDD file, except in a dry run.
    reading: ReadingJson | None = None  # How this file was read, even if it is a repeat.
    remembered_as: int | None = None  # The id under which its choices have been kept.

    @property
    def late(self) -> bool:
        return any(change.late for change in self.changes)


class _PreparedReport(NamedTuple):
    """What was done for a long report before it took the ledger."""

    position: LedgerPosition  # How far the record had got just before the plan was made.
    plan: Plan
    drafts: dict[date, int]  # The id of each day's draft.


@collector_paused()
def submit_report(
    upload: Upload, *, clock: Clock, dry_run: bool = False, answer_refusal: bool = False
) -> SubmissionResult:
    """Store a daily report whole, or raise Refused with every fault and store no value.

    A dry run makes the same checks and stores nothing, except that with `answer_refusal` an IDD
    file that fails it still gets its response.
    """
    parsed = _read(upload)
    file = IncomingIddFile.recognise(
        upload.content, upload.file_name, upload.sha256, upload.sent_by
    )
    if file:
        result = _submit_idd(file, upload, parsed, clock, dry_run, answer_refusal)
    elif dry_run:
        result = _dry_run(upload, parsed, upload.arrived_at or clock())
    else:
        result = _submit(upload, parsed, Feed.DAILY, clock)
    remembered_as = None
    if upload.remember and not dry_run:
        remembered_as = remembered_choices.remember(
            upload.content, upload.sheet, upload.choices, by=upload.sent_by, clock=clock
        )
    return replace(result, reading=parsed.interpretation.as_json(), remembered_as=remembered_as)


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
    return _submit(upload, reading, Feed.PERIOD, clock)


def _read(upload: Upload) -> ParsedReport:
    """Read a report's rows, and add any warnings about the provider's remembered choices."""
    parsed = read_report(
        upload.content,
        provider=upload.provider,
        settlement_date=upload.settlement_date,
        sheet=upload.sheet or None,
        choices=upload.choices,
    )
    parsed.interpretation.remembered = upload.remembered
    if upload.remembered:
        parsed.findings += list(remembered_choices.doubts_about(upload.remembered, parsed))
    elif not upload.choices:
        parsed.findings += remembered_choices.similar_header_warnings(
            upload.provider, upload.content, upload.sheet
        )
    return parsed


def _dry_run(upload: Upload, parsed: ParsedReport, arrived_at: datetime) -> SubmissionResult:
    """Check a daily report, and return what it would change."""
    plan = make_plan(upload, parsed, Feed.DAILY, arrived_at)
    if result := _result_if_nothing_to_store(plan):
        return result
    return SubmissionResult(None, False, plan.findings, plan.changes)


def _submit(upload: Upload, parsed: ParsedReport, feed: Feed, clock: Clock) -> SubmissionResult:
    """Check and store a report. A long one is checked before the ledger is taken."""
    with _prepare(upload, parsed, feed, clock) as prepared, ledger(clock) as now:
        return _receive(upload, parsed, feed, now, prepared)


def _submit_idd(
    file: IncomingIddFile,
    upload: Upload,
    parsed: ParsedReport,
    clock: Clock,
    dry_run: bool,
    answer_refusal: bool,
) -> SubmissionResult:
    """Submit an IDD file and record its response, under one hold of the ledger."""
    with ExitStack() as stack:
        prepared = None
        # This look-up only saves drafting a long duplicate. The one under the ledger decides.
        if _is_long(parsed) and not dry_run and not file.received_before():
            with suppress(Refused):  # It is refused below, after its header, and with a response.
                prepared = stack.enter_context(_prepare(upload, parsed, Feed.DAILY, clock))
        now = stack.enter_context(ledger(clock))
        earlier = file.received_before()
        try:
            if not earlier:
                file.admit(parsed.findings)
            if earlier and not _arrived_before(upload, earlier.submission):
                result = _result_of_duplicate(earlier, parsed)
            elif dry_run:
                result = _dry_run(upload, parsed, upload.arrived_at or now)
            else:
                result = _receive(upload, parsed, Feed.DAILY, now, prepared)
        except Refused as refusal:
            if dry_run and not answer_refusal:
                raise
            answered = RefusedWithResponse(refusal.findings, file.answer(now, refusal.findings))
        else:
            if dry_run:
                return result
            answer = file.answer(now, result.findings, result.submission, duplicate=bool(earlier))
            return replace(result, exchange=answer)
    # Raised outside the ledger, so that the record of the refusal has been committed.
    raise answered


def _arrived_before(upload: Upload, stored: Submission | None) -> bool:
    """Return whether this copy of a file arrived before the retry that has been stored."""
    return bool(stored and upload.arrived_at and upload.arrived_at < stored.judged_at)


def _is_long(parsed: ParsedReport) -> bool:
    return len(parsed.rows) > LONG_REPORT


@contextmanager
def _prepare(
    upload: Upload, parsed: ParsedReport, feed: Feed, clock: Clock
) -> Iterator[_PreparedReport | None]:
    """Check a long report and draft its days, or yield None for a short one.

    This is done before taking the ledger, so that others do not wait for it.
    """
    if not _is_long(parsed):
        yield None
        return
    position = LedgerPosition.now()
    plan = make_plan(upload, parsed, feed, upload.arrived_at or clock())
    to_draft = [] if plan.is_test_file else plan.to_store
    with drafted(upload.content, upload.provider, feed, to_draft, clock()) as drafts:
        yield _PreparedReport(position, plan, drafts)


def _receive(
    upload: Upload,
    parsed: ParsedReport,
    feed: Feed,
    now: datetime,
    prepared: _PreparedReport | None,
) -> SubmissionResult:
    """Store what is new in a report, or raise Refused. The caller holds the ledger."""
    arrived_at = min(upload.arrived_at or now, now)
    if prepared and _is_plan_current(prepared, upload, feed):
        plan = prepared.plan
    else:
        plan = make_plan(upload, parsed, feed, arrived_at)
    if not plan.is_test_file:
        record_repeats(plan.changes, upload.provider, feed, arrived_at)
    if result := _result_if_nothing_to_store(plan):
        return result
    drafts = prepared.drafts if prepared else {}
    return _store(upload, plan, feed, arrived_at, now, parsed, drafts)


def _is_plan_current(prepared: _PreparedReport, upload: Upload, feed: Feed) -> bool:
    """Return whether a plan that was made before taking the ledger can still be used."""
    if not upload.arrived_at:  # It counts as arriving when it takes the ledger, so may be late.
        return False
    days = [change.settlement_date for change in prepared.plan.changes]
    return not prepared.position.is_overtaken(upload.provider, feed, days)


def _result_of_duplicate(earlier: IddExchange, parsed: ParsedReport) -> SubmissionResult:
    """Return the result for an IDD file whose very bytes have been accepted before."""
    repeat = Finding.warning("repeat", "This file has been received before, so nothing is stored.")
    return SubmissionResult(earlier.submission, False, [repeat, *parsed.findings], [])


def _result_if_nothing_to_store(plan: Plan) -> SubmissionResult | None:
    """Return the result for a test file or a repeat, or None if there is something to store."""
    if plan.is_test_file:
        return SubmissionResult(None, False, plan.findings, plan.changes)
    if not plan.to_store:
        repeat = Finding.warning("repeat", "These values already stand, so nothing is stored.")
        receipt = _standing_receipt(plan.changes)
        return SubmissionResult(receipt, False, [repeat, *plan.findings], plan.changes)
    return None


def _store(
    upload: Upload,
    plan: Plan,
    feed: Feed,
    arrived_at: datetime,
    now: datetime,
    parsed: ParsedReport,
    drafts: dict[date, int],
) -> SubmissionResult:
    """Save the receipt and its values, write its notices, and close answered inability notices."""
    terms, changes, findings = plan
    to_store = plan.to_store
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
        late=any(change.late for change in to_store),
        reason=upload.reason.strip(),
        findings=[finding.as_json() for finding in findings],
        reading=parsed.interpretation.as_json() if feed is Feed.DAILY else None,
    )
    store(submission, to_store, now, drafts)
    data_notices.notify_of_submission(submission, to_store, terms)
    inability.close_answered(submission, to_store)
    if any(finding.code == "below_threshold" for finding in findings):
        enqueue("midp.submissions.tasks.record_zeroings")
    return SubmissionResult(submission, True, findings, changes)


def _standing_receipt(changes: list[DayChange]) -> Submission:
    """Return the latest of the receipts from which these values already stand."""
    sources = (change.before.submission_ids[p] for change in changes for p in change.values)
    return Submission.objects.get(id=max(sources))
