"""What approving a version would do to days that have already begun."""

from collections import defaultdict
from datetime import date
from itertools import groupby
from typing import NamedTuple

from midp.statements.governing import Terms, schedules
from midp.statements.models import Statement
from settlement.calendar import days


class Alteration(NamedTuple):
    """Consecutive days that pass from one version, or from none, to the new one."""

    first_date: date
    last_date: date
    replaced: Statement | None
    changes: list[str]


def alterations(
    statement: Statement, effective_date: date, today: date, terms: Terms
) -> list[Alteration]:
    """List what approving the version would change on the days from its effective date.

    Today is included, as its first period has begun.
    """
    found = []
    for replaced, run in groupby(days(effective_date, today), terms.statement_on):
        span = list(run)
        changes = _changes(statement, replaced, span, terms)
        found.append(Alteration(span[0], span[-1], replaced, changes))
    return found


def _changes(new: Statement, old: Statement | None, span: list[date], terms: Terms) -> list[str]:
    """Describe how nominations, thresholds and methodology would change on these days."""
    after, before = schedules(new), terms.nominated_on(span[0])
    changes = [f"{p} becomes nominated." for p in after if p not in before]
    changes += [f"{p} is no longer nominated." for p in before if p not in after]
    differing = defaultdict(list)
    for provider_id in sorted(after.keys() & before):
        for day in span:
            if after[provider_id].on(day, terms.holidays) != terms.thresholds(provider_id, day):
                differing[provider_id].append(day)
    changes += [
        f"The thresholds of {provider_id} change on {len(dates):,} of these days, "
        f"first on {dates[0]} and last on {dates[-1]}."
        for provider_id, dates in differing.items()
    ]
    if old and (
        old.methodology.splitlines() != new.methodology.splitlines()
        or old.methodology_data() != new.methodology_data()
    ):
        changes.append("The methodology changes.")
    return changes
