"""Setting a run aside. It stays on record, and the day's prices fall back to another's."""

from midp.access.models import Role, User
from midp.audit import trail
from midp.audit.models import Event
from midp.common.findings import Conflict, check_given, refuse_errors
from midp.common.ledger import Clock, ledger
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import notify
from midp.runs.models import Run, Voiding
from midp.runs.results import day_page
from midp.runs.settling.publishing import published_runs


def void_run(run: Run, reason: str, *, by: User, clock: Clock) -> Voiding:
    """Make a run void, and tell the SAA, BSCCo and the Auditor which run is now published.

    Raises Refused if the reason is blank or the run is void already.
    """
    refuse_errors(list(check_given("the reason", reason)))
    day = run.settlement_date
    with ledger(clock) as now:
        if Voiding.objects.filter(run=run).exists():
            raise Conflict.because("already_void", f"{run} is void already.")
        voiding = Voiding.objects.create(
            run=run, reason=reason.strip(), recorded_by=by, recorded_at=now
        )
        what = f"{run} was made void. Reason: {voiding.reason}"
        trail.record(Event.RUN, what, now=now, by=by, about=voiding)
        standing = published_runs(day, day).get(day)
        prices = f"are those of {standing}" if standing else "are not published"
        notify(
            NoticeKind.RUN_VOID,
            [Role.SAA, Role.BSCCO, Role.AUDITOR],
            f"{what}\nThe day's prices {prices}.",
            key=str(run.pk),
            now=now,
            settlement_date=day,
            link=day_page(day),
        )
    return voiding
