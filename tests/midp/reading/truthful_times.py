"""The ways in which a file can say when each row is, and what each way leaves unsaid."""

from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from tests.midp.reading.truthful_days import DAY, HALF_HOUR, LONDON, midnight

# The fields of each convention, beside a date.
CONVENTIONS = {
    "number": ["settlement_period"],
    "start": ["start_time"],
    "end": ["end_time"],
    "range": ["start_time"],
    "start and end": ["start_time", "end_time"],
    "number and start": ["settlement_period", "start_time"],
    "number and end": ["settlement_period", "end_time"],
}
WITH_THEIR_ZONE = ("offset", "abbreviation", "epoch")


@dataclass
class Times:
    convention: str
    zone: ZoneInfo
    shape: str  # "apart" from the date, "together" with it, or one of WITH_THEIR_ZONE.
    dates_are_settlement_days: bool  # Or else they are by the zone's own calendar.
    last_end: str  # How an end at midnight is written: "next day", "24:00" or "same day".
    date_format: str
    clock_format: str
    is_typed: bool  # Cells are dates and times, not text, wherever they can be.

    @classmethod
    def at_random(cls, random, zone, *, can_be_typed):
        convention = random.choice([*CONVENTIONS, "number", "start", "start", "end", "end"])
        shape = random.choice(["apart"] * 4 + ["together"] * 2 + list(WITH_THEIR_ZONE))
        if convention in ("number", "range"):
            shape = "apart"
        last_ends = {"apart": ["next day", "24:00", "same day"], "together": ["next day", "24:00"]}
        return cls(
            convention,
            zone,
            shape,
            dates_are_settlement_days="number" in convention or random.random() < 0.4,
            last_end=random.choice(last_ends.get(shape, ["next day"])),
            date_format=random.choice(["%Y-%m-%d"] * 3 + ["%d/%m/%Y", "%d-%b-%y", "%d %B %Y"]),
            clock_format=random.choice(["%H:%M"] * 3 + ["%H:%M:%S", "%I:%M %p"]),
            is_typed=can_be_typed and random.random() < 0.6,
        )

    @property
    def fields(self):
        return ["settlement_date"] * (self.shape == "apart") + CONVENTIONS[self.convention]

    @property
    def is_numbered(self):
        return "number" in self.convention

    @property
    def marks(self):
        """The edge that the first column of times gives."""
        return "end" if self.convention in ("end", "number and end") else "start"

    def cell(self, field, fact):
        if field == "settlement_period":
            return fact.period
        if field == "settlement_date":
            day = self.date_beside(fact)
            return day if self.is_typed else day.strftime(self.date_format)
        if self.convention == "range":
            return f"{self._clock(fact, 'start')}-{self._clock(fact, 'end')}"
        return self._time(fact, field.removesuffix("_time"))

    def shown(self, fact, edge):
        """What the zone's clock shows at the start or the end of a half hour."""
        return (fact.start + HALF_HOUR * (edge == "end")).astimezone(self.zone)

    def date_beside(self, fact):
        if self.shape == "apart" and self.dates_are_settlement_days:
            return fact.day
        return self._calendar_date(fact, self.marks)

    def face_value(self, fact, zone, marks):
        """When a row would start, if its date and time were taken by another zone or edge."""
        clock = self.shown(fact, self.marks).time()
        day = self.date_beside(fact)
        closes_its_date = self.last_end != "next day" or (
            self.shape == "apart" and self.dates_are_settlement_days
        )
        if marks == "end" and clock == time.min and closes_its_date:
            day += DAY
        return datetime.combine(day, clock, zone).astimezone(UTC) - HALF_HOUR * (marks == "end")

    def cuts_the_repeated_hour(self, facts):
        """Whether a time that comes twice, as the clocks go back, is in the file only once."""
        if self.is_numbered or self.shape in WITH_THEIR_ZONE:
            return False
        starts = {fact.start for fact in facts}
        for fact in facts:
            for other in (fact.start - timedelta(hours=1), fact.start + timedelta(hours=1)):
                twin = fact._replace(start=other)
                if other not in starts and self._clocks(fact) & self._clocks(twin):
                    return True
        return False

    def dates_could_be_either(self, facts):
        """Whether a date could be another, by whether it means the Settlement Day or the zone's."""
        if self.shape != "apart" or self.is_numbered:
            return False
        days = {fact.day + DAY * after for fact in facts for after in (0, 1)}
        if any(midnight(day, self.zone) != midnight(day, LONDON) for day in days):
            return True
        return self.marks == "end" and any(self._is_at_midnight(fact, "end") for fact in facts)

    def has_two_dates(self, fact):
        """Whether a row is so near midnight that its Settlement Day may not be its time's date."""
        return {self.shown(fact, edge).date() for edge in ("start", self.marks)} != {fact.day}

    def _clocks(self, fact):
        """How a row's time may be written. An end may be by the clock before the change."""
        start = self.shown(fact, "start").replace(tzinfo=None)
        if self.marks == "start":
            return {start}
        return {start + HALF_HOUR, self.shown(fact, "end").replace(tzinfo=None)}

    def _is_at_midnight(self, fact, edge):
        return self.shown(fact, edge).time() == time.min

    def _calendar_date(self, fact, edge):
        return self.shown(fact, edge if self.last_end == "next day" else "start").date()

    def _is_2400(self, fact, edge):
        return edge == "end" and self.last_end == "24:00" and self._is_at_midnight(fact, edge)

    def _clock(self, fact, edge):
        if self._is_2400(fact, edge):
            return "24:00"
        return self.shown(fact, edge).strftime(self.clock_format)

    def _time(self, fact, edge):
        shown = self.shown(fact, edge)
        if self.shape == "epoch":
            return int(shown.timestamp()) * (1000 if self.is_typed else 1)
        if self.shape == "offset":
            return shown if self.is_typed else shown.isoformat().replace("+00:00", "Z")
        if self.shape == "abbreviation":
            return shown.strftime("%Y-%m-%d %H:%M %Z")
        is_typed = self.is_typed and self.last_end != "24:00"
        if self.shape == "apart":
            return shown.time() if is_typed else self._clock(fact, edge)
        if is_typed:
            return shown.replace(tzinfo=None)
        day = shown.date() - DAY * self._is_2400(fact, edge)
        return f"{day.strftime(self.date_format)} {self._clock(fact, edge)}"
