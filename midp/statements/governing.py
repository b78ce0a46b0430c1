"""The terms that govern a Settlement Day: who provides data for it, and at what threshold."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Self

from django.db.models import QuerySet

from midp.statements import history
from midp.statements.history import ContractChange, HolidayChange, holidays_at
from midp.statements.models import Contract, Statement
from settlement import calendar
from settlement.thresholds import Schedule

COMMENCEMENT_DATE = date(2003, 3, 11)  # T1.5.8


def schedules(statement: Statement) -> dict[str, Schedule]:
    """Return the schedule of thresholds of each provider that a statement nominates."""
    thresholds = list(statement.thresholds.all())
    return {
        provider_id: Schedule(t.rule for t in thresholds if t.provider_id == provider_id)
        for provider_id in sorted(n.provider_id for n in statement.nominations.all())
    }


class Terms:
    """A snapshot of the approved statements, contracts and holidays, which answers for any day.

    Once it is loaded, nothing here queries the database.

    `holidays` is the list of one-off holidays, and decides which thresholds apply. `holidays_ever`
    adds every day that has been on the list. `deadline_holidays` are those that move a deadline.
    """

    def __init__(
        self,
        latest_approved_first: Iterable[Statement],
        contracts: Iterable[Contract],
        holidays: Iterable[date],
        holiday_changes: Iterable[HolidayChange] = (),
        contract_changes: Mapping[int, list[ContractChange]] | None = None,
        as_of: datetime | None = None,
    ) -> None:
        self.as_of = as_of
        self._statements = list(latest_approved_first)
        self._schedules = {statement.pk: schedules(statement) for statement in self._statements}
        self._contracts: dict[str, list[Contract]] = defaultdict(list)
        self.contracts = list(contracts)
        for contract in self.contracts:
            self._contracts[contract.provider_id].append(contract)
        self.holidays = frozenset(holidays)
        changes = list(holiday_changes)
        self.holidays_ever = self.holidays | {change.day for change in changes}
        # A holiday with no record of changes is taken to have always been on the list.
        unrecorded = self.holidays - {change.day for change in changes}
        self._holidays_in_time = unrecorded | history.listed_in_time(changes)
        # A deadline that has passed never moves back, so deleting a holiday makes no one late.
        self.deadline_holidays = self._holidays_in_time | history.listed_afterwards(changes)
        self._contract_changes = contract_changes or {}

    @classmethod
    def load(cls, as_of: datetime | None = None) -> Self:
        """Read the standing data as it is now, or as it was known at `as_of`.

        `obligations` keeps to that instant too. Of the methods for contracts, only `bound_as_at`
        does.
        """
        holidays, changes = history.holidays_and_changes()
        statements = approved_statements()
        if as_of:
            statements = statements.filter(approved_at__lte=as_of)
            unrecorded = set(holidays) - {change.day for change in changes}
            changes = [change for change in changes if change.made_at <= as_of]
            holidays = [*unrecorded, *holidays_at(changes, as_of + timedelta.resolution)]
        return cls(
            statements.order_by("-approval_order").prefetch_related("nominations", "thresholds"),
            Contract.objects.all(),
            holidays,
            changes,
            history.contract_changes(),
            as_of,
        )

    def statement_on(self, day: date) -> Statement | None:
        """Return the most recently approved version that is effective by the day (T1.5.6(a))."""
        return next(
            (s for s in self._statements if s.effective_date and s.effective_date <= day), None
        )

    def approved_after(self, order: int) -> list[Statement]:
        """Return the versions whose `approval_order` is above `order`, oldest first."""
        return [s for s in reversed(self._statements) if (s.approval_order or 0) > order]

    def statements_from(self, day: date) -> list[tuple[date, Statement]]:
        """List, in order, each version that governs from `day` on, with its first such day."""
        starts = {max(day, s.effective_date or day) for s in self._statements}
        firsts: dict[Statement, date] = {}
        for start in sorted(starts):
            if statement := self.statement_on(start):
                firsts.setdefault(statement, start)
        return [(start, statement) for statement, start in firsts.items()]

    def standing(self, approved: Statement, today: date) -> str:
        """Say in words whether an approved version is in force, still to come or superseded.

        A version overtaken before its effective date is superseded without ever governing.
        """
        if self.statement_on(today) == approved:
            return "In force"
        awaited = self.statement_on(max(today, approved.effective_date or today)) == approved
        return "Approved, not yet in force" if awaited else "Superseded"

    def nominated_on(self, day: date) -> list[str]:
        """Return the ids of the providers that are nominated for the day, in order."""
        return list(self._schedules_on(day))

    def nominated_as_at(self, day: date, instant: datetime) -> Collection[str]:
        """Return who was nominated for a day by the approvals recorded before an instant.

        The starter statement counts whenever it was added.
        """
        for each in self._statements:
            known = each.is_starter or (each.approved_at and each.approved_at < instant)
            if known and each.effective_date and each.effective_date <= day:
                return self._schedules[each.pk].keys()
        return ()

    def bound_as_at(self, day: date, instant: datetime) -> dict[str, Contract]:
        """Return the contract of each provider that was both nominated and contracted for a day.

        Only what was recorded before `instant` counts. Where several contracts covered the day, the
        one that began last is returned.
        """
        bound = {}
        if self.as_of:
            instant = min(instant, self.as_of + timedelta.resolution)
        for provider_id in self.nominated_as_at(day, instant):
            covering = {}
            for contract in self._contracts.get(provider_id, ()):
                changes = self._contract_changes.get(contract.pk, [])
                then = history.contract_at(contract, changes, instant)
                if then and then.covers(day):
                    covering[then.first_date, contract.pk] = contract
            if covering:
                bound[provider_id] = covering[max(covering)]
        return bound

    def thresholds(self, provider_id: str, day: date) -> dict[int, Decimal]:
        """Return a provider's threshold in each period of a day, or {} if it is not nominated."""
        schedule = self._schedules_on(day).get(provider_id)
        return schedule.on(day, self.holidays) if schedule else {}

    def has_contract(self, provider_id: str, day: date) -> bool:
        return any(contract.covers(day) for contract in self._contracts.get(provider_id, ()))

    def contract_on(self, provider_id: str, day: date) -> Contract | None:
        """Return the provider's contract for the day. Of several, it is the one that began last."""
        covering = (c for c in self._contracts.get(provider_id, ()) if c.covers(day))
        return max(covering, key=lambda contract: (contract.first_date, contract.pk), default=None)

    def daily_report_deadline(self, day: date) -> datetime:
        """Return when the day's report is due, allowing for one-off holidays."""
        return calendar.daily_report_deadline(day, self.deadline_holidays)

    def first_daily_deadline(self, day: date) -> datetime:
        """Return the deadline as it was when it passed, before any later holiday moved it."""
        return calendar.daily_report_deadline(day, self._holidays_in_time)

    def _schedules_on(self, day: date) -> dict[str, Schedule]:
        statement = self.statement_on(day)
        return self._schedules[statement.pk] if statement else {}


def approved_statements() -> QuerySet[Statement]:
    """Select every approved version, including those that are superseded."""
    return Statement.objects.filter(status=Statement.Status.APPROVED)
