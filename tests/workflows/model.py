"""The three answers, worked out afresh from the manual. It shares no code with the portal."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta

PERIODS = range(1, 49)
ORDER = ["SF", "R1", "R2", "RF"]
DAY = timedelta(days=1)


def end_of(day):
    return datetime(day.year, day.month, day.day, 23, tzinfo=UTC)  # All in summer time.


@dataclass
class Settled:
    id: int
    day: date
    run_type: str
    ssp: list
    early: bool
    void: bool = False
    decided: bool = False


@dataclass
class Model:
    """One provider, whose volume is always 500 MWh, in a system 100 MWh short at £80."""

    now: datetime
    days: list
    watched_from: date
    sent: dict = field(default_factory=dict)  # By day and period: price, and when first sent.
    imported: dict = field(default_factory=dict)
    approvals: list = field(default_factory=list)  # When, from which day, and threshold or None.
    holidays: dict = field(default_factory=dict)  # When each was added.
    excused: set = field(default_factory=set)
    missed: set = field(default_factory=set)
    runs: list = field(default_factory=list)

    def deadline(self, day):
        day += DAY
        while day.weekday() > 4 or day in self.holidays:
            day += DAY
        return end_of(day)

    def first_deadline(self, day):
        """When it first passed: a holiday added after its own day came too late to stop that."""
        day += DAY
        while day.weekday() > 4 or (day in self.holidays and self.holidays[day] < end_of(day)):
            day += DAY
        return end_of(day)

    def threshold(self, day, before=None):
        """None if the provider is not nominated."""
        for approved_at, first, volume in reversed(self.approvals):
            if first <= day and (before is None or approved_at < before):
                return volume
        return 25

    def price(self, day, period):
        """Whose value stands."""
        return (self.sent.get((day, period)) or self.imported.get((day, period)) or [None])[0]

    def counts(self, day, period):
        volume = self.threshold(day)
        return self.price(day, period) if volume is not None and volume <= 500 else None

    def owes(self, day):
        nominated = self.threshold(day, before=self.first_deadline(day)) is not None
        return nominated and day >= self.watched_from

    def may_send(self, day):
        return self.owes(day) or self.threshold(day) is not None

    def came_in_time(self, held, day):
        return {p for p in PERIODS if (day, p) in held and held[day, p][1] < self.deadline(day)}

    def failed(self, day):
        """The periods that had not come by the deadline. The watch began before any passed."""
        met = self.came_in_time(self.sent, day) | self.came_in_time(self.imported, day)
        return [period for period in PERIODS if period not in met]

    def outcome(self, day):
        """What was owed, and whether it came on time."""
        if not self.owes(day):
            return None
        if not (failed := self.failed(day)):
            return "on_time" if self.came_in_time(self.sent, day) else None
        if self.now < self.deadline(day):
            return None
        if day in self.excused:
            return "excused"
        return "late" if all((day, period) in self.sent for period in failed) else "missing"

    def record_misses(self):
        """What a sweep writes down. It decides nothing."""
        for day in self.days:
            if self.owes(day) and self.now >= self.deadline(day):
                self.missed |= {(day, period) for period in self.failed(day)}

    def published(self, day):
        """Which run is published."""
        chosen, reached = None, 0
        for run in self.runs:
            if run.day != day or run.void or run.early or run.run_type == "II":
                continue
            if run.run_type == "AH":
                chosen = run if run.decided else chosen
            elif ORDER.index(run.run_type) >= reached:
                chosen, reached = run, ORDER.index(run.run_type)
        return chosen
