"""Holidays and contracts as they stood at an earlier instant, from their records of changes."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime
from typing import NamedTuple

from django.db.models import DateTimeField, Value
from django.db.models.functions import Cast

from midp.statements.models import Contract, Holiday
from settlement import calendar

STARTER_CONTRACT = "Starter contract, to be replaced"
_ALWAYS = datetime.min.replace(tzinfo=UTC)


class HolidayChange(NamedTuple):
    """One addition, edit or deletion of a holiday, with the date that it then had."""

    made_at: datetime
    holiday_id: int
    day: date
    deleted: bool


def holidays_at(changes: Iterable[HolidayChange], instant: datetime) -> set[date]:
    """Return the holidays that were listed just before an instant. `changes` are oldest first."""
    latest = {change.holiday_id: change for change in changes if change.made_at < instant}
    return {change.day for change in latest.values() if not change.deleted}


def listed_in_time(changes: list[HolidayChange]) -> set[date]:
    """Return the days that were on the list of holidays as they ended, or that will be."""
    days = {change.day for change in changes}
    return {day for day in days if day in holidays_at(changes, _end_of(day))}


def listed_afterwards(changes: list[HolidayChange]) -> set[date]:
    """Return the days that were put on the list after they ended, even if deleted since."""
    return {each.day for each in changes if not each.deleted and each.made_at >= _end_of(each.day)}


def holidays_and_changes() -> tuple[list[date], list[HolidayChange]]:
    """Return today's list of holidays and all its changes, oldest first, in one query."""
    fields = "history_date", "history_id", "id", "date", "history_type"
    # Today's rows are padded to the shape of a change, and are known by a `history_id` of 0.
    listed = Holiday.objects.order_by().annotate(
        history_date=Cast(Value(None), DateTimeField()), history_id=Value(0), history_type=Value("")
    )
    rows = Holiday.history.order_by().values_list(*fields).union(listed.values_list(*fields))
    holidays = [day for _, change_id, _, day, _ in rows if not change_id]
    history = [(at, change_id, *rest) for at, change_id, *rest in rows if change_id]
    changes = [
        HolidayChange(made_at, holiday_id, day, deleted=kind == "-")
        for made_at, _, holiday_id, day, kind in sorted(history)
    ]
    return holidays, changes


class ContractChange(NamedTuple):
    """One change to a contract. `contract` is an unsaved copy with the dates that it then had."""

    made_at: datetime
    contract: Contract


def contract_changes() -> dict[int, list[ContractChange]]:
    """Return each contract's changes by its id, oldest first.

    A starter contract is taken to have always existed, as the starter statement is.
    """
    found: defaultdict[int, list[ContractChange]] = defaultdict(list)
    fields = "id", "first_date", "last_date", "termination_date"
    history = Contract.history.order_by("history_date", "history_id")
    for row in history.values("history_date", "history_type", "reference", *fields):
        is_starter = (row["history_type"], row["reference"]) == ("+", STARTER_CONTRACT)
        copy = Contract(**{name: row[name] for name in fields})
        if is_starter:
            found[row["id"]].insert(0, ContractChange(_ALWAYS, copy))
        else:
            found[row["id"]].append(ContractChange(row["history_date"], copy))
    return found


def contract_at(
    contract: Contract, changes: list[ContractChange], instant: datetime
) -> Contract | None:
    """Return a contract with its dates just before an instant, or None if not yet recorded."""
    earlier = [change for change in changes if change.made_at < instant]
    if len(earlier) == len(changes):
        return contract
    return earlier[-1].contract if earlier else None


def _end_of(day: date) -> datetime:
    return calendar.day_start(day + calendar.DAY)
