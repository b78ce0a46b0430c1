"""Starting a new version from the one in force."""

from django.db.models import Max

from midp.access.models import User
from midp.common.findings import check_given, refuse_errors
from midp.common.ledger import Clock, ledger
from midp.statements.governing import Terms
from midp.statements.models import Statement
from settlement.calendar import settlement_day


def start_draft(*, title: str, by: User, clock: Clock) -> Statement:
    """Create a draft as a copy of the version that governs today, or blank if none does."""
    refuse_errors(list(check_given("a title", title)))
    with ledger(clock) as now:
        current = Terms.load().statement_on(settlement_day(now))
        latest = Statement.objects.aggregate(latest=Max("version", default=0))["latest"]
        draft = Statement(version=latest + 1, title=title, drafted_by=by, copied_from=current)
        parts = []
        if current:
            draft.methodology = current.methodology
            draft.timeband_origin = current.timeband_origin
            draft.timeband_ends = current.timeband_ends
            parts = [*current.nominations.all(), *current.products.all(), *current.thresholds.all()]
        draft.save()
        for part in parts:
            part.pk, part.statement = None, draft
            part.save()
    return draft
