"""The terms that govern a Settlement Day: who provides data for it, and at what threshold."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Self

from midp.statements.models import Contract, Holiday, Statement
from settlement import calendar
from settlement.thresholds import Schedule

COMMENCEMENT_DATE = date(2003, 3, 11)  # T1.5.8


def schedules(statement: Statement) -> dict[str, Schedule]:
    """The thresholds of each provider that a statement nominates."""
    thresholds = list(statement.thresholds.all())
    return {
        provider_id: Schedule(t.rule for t in thresholds if t.provider_id == provider_id)
        for provider_id in sorted(n.provider_id for n in statement.nominations.all())
    }


class Terms:
    """A snapshot of the standing data. Once it is loaded, nothing here queries the database."""

    def __init__(
        self,
        latest_approved_first: Iterable[Statement],
        contracts: Iterable[Contract],
        holidays: Iterable[date],
    ) -> None:
        self._statements = list(latest_approved_first)
        self._schedules = {statement.pk: schedules(statement) for statement in self._statements}
        self._contracts: dict[str, list[Contract]] = defaultdict(list)
        for contract in contracts:
            self._contracts[contract.provider_id].append(contract)
        self.holidays = frozenset(holidays)

    @classmethod
    def load(cls) -> Self:
        return cls(
            Statement.objects.filter(status=Statement.Status.APPROVED)
            .order_by("-approval_order")
            .prefetch_related("nominations", "thresholds"),
            Contract.objects.all(),
            Holiday.objects.values_list("date", flat=True),
        )

    def statement_on(self, day: date) -> Statement | None:
        """The most recently approved version that is effective by the day (T1.5.6(a))."""
        return next(
            (s for s in self._statements if s.effective_date and s.effective_date <= day), None
        )

    def statements_from(self, day: date) -> list[tuple[date, Statement]]:
        """Each version that governs the day or a later one, with the first such day, in order."""
        starts = {max(day, s.effective_date or day) for s in self._statements}
        firsts: dict[Statement, date] = {}
        for start in sorted(starts):
            if statement := self.statement_on(start):
                firsts.setdefault(statement, start)
        return [(start, statement) for statement, start in firsts.items()]

    def standing(self, approved: Statement, today: date) -> str:
        """A version overtaken before its effective date is superseded without ever governing."""
        if self.statement_on(today) == approved:
            return "In force"
        awaited = self.statement_on(max(today, approved.effective_date or today)) == approved
        return "Approved, not yet in force" if awaited else "Superseded"

    def nominated_on(self, day: date) -> list[str]:
        return list(self._schedules_on(day))

    def thresholds(self, provider_id: str, day: date) -> dict[int, Decimal]:
        """By period, for the whole day. Empty if the provider is not nominated for it."""
        schedule = self._schedules_on(day).get(provider_id)
        return schedule.on(day, self.holidays) if schedule else {}

    def has_contract(self, provider_id: str, day: date) -> bool:
        return any(contract.covers(day) for contract in self._contracts.get(provider_id, ()))

    def contract_on(self, provider_id: str, day: date) -> Contract | None:
        """Where several cover the day, the one that began last."""
        covering = (c for c in self._contracts.get(provider_id, ()) if c.covers(day))
        return max(covering, key=lambda contract: (contract.first_date, contract.pk), default=None)

    def daily_report_deadline(self, day: date) -> datetime:
        return calendar.daily_report_deadline(day, self.holidays)

    def _schedules_on(self, day: date) -> dict[str, Schedule]:
        statement = self.statement_on(day)
        return self._schedules[statement.pk] if statement else {}
