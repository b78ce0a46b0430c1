"""What a file and its sender say about a column of times: its zone, and what its times mark."""

import re
from collections.abc import Collection, Iterator
from datetime import date, tzinfo
from zoneinfo import ZoneInfo

from midp.common.findings import Finding
from midp.reading import half_hours, zones
from midp.reading.choices import Marks
from midp.reading.description import Quote, contradiction
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import Column
from midp.reading.raw_cells import letters
from midp.reading.table_reader import TableReader
from midp.reading.zones import Zone

ZONE_COLUMN = Column("time_zone", "Time Zone", "timezone(?:name|id)?|tz|utcoffset", blank=True)

_TRADING, _DELIVERY = "trade|execution|deal", "delivery"
# Words in a heading that show which edge its times mark: "Time From", "Period Ending".
_MARKS_IN_HEADING = {
    Marks.START: "start|begin|from|commenc",
    Marks.END: r"(?<![a-z])(?:end|to\b|until)|(?:period|interval|hour|hh|time|delivery).?end",
}


class StatedZone:
    """The zone of a column's times that give none, from all that the file says of it.

    Errors collect in `faults`.
    """

    def __init__(self, table: TableReader, key: str, days: Collection[date]) -> None:
        """Gather the zones that are named. Two agree if their clocks match at noon on `days`."""
        self.days, self.can_be_chosen = days, table.kind.choices is not None
        self.faults: list[Finding] = []
        named = list(_stated_zones(table, key))
        self.definite = [(zone, by) for zone, by in named if zone.meanings and not zone.is_vague]
        self.unknown = [by for zone, by in named if not zone.meanings]
        self.vague = [zone for zone, _ in named if zone.is_vague]

    def zone(self, chosen: str | None) -> Zone | None:
        """Return the zone that the file and the sender's `chosen` one allow, or None if unsaid.

        A contradiction goes to `faults`, and so does an unknown zone that nothing else settles.
        """
        if not self.definite:
            if chosen:
                return zones.exactly(ZoneInfo(chosen))
            self.faults += [_unknown_zone(quote, self.can_be_chosen) for quote in self.unknown[:1]]
            return next(iter(self.vague), None)
        (first, quote), *others = self.definite
        rivals = [(zone, f"it also says {by}") for zone, by in others]
        if chosen:
            rivals.append((zones.exactly(ZoneInfo(chosen)), f"the zone was given as {chosen}"))
        meanings = first.meanings
        for other, words in rivals:
            # Zones that agree at noon may not have agreed before the clocks changed that day.
            same = tuple(each for each in meanings if each in other.meanings)
            shared = same or tuple(z for z in meanings if self._is_among(z, other.meanings))
            if not shared:
                self.faults.append(contradiction(quote, words))
                break
            meanings = shared
        return Zone(meanings)

    def check_offsets(self, shown: Collection[tuple[date, Zone]]) -> None:
        """Add a fault if a cell's own offset is not one that the stated zone has near its day."""
        for stated, quote in self.definite[:1]:
            for day, own in shown:
                if not own.is_vague and not _offsets(own, day) & _offsets(stated, day):
                    name = zones.zone_in_words(zones.iana_name(own.meanings[0]))
                    self.faults.append(contradiction(quote, f"its times are written in {name}"))
                    return

    def _is_among(self, zone: tzinfo, others: tuple[tzinfo, ...]) -> bool:
        """Whether one of `others` shows the same clock as `zone` at noon UTC on every day."""
        noons = [day.toordinal() * half_hours.IN_A_DAY + 24 for day in self.days]
        offset_at = half_hours.offset_at
        return any(
            other == zone or all(offset_at(noon, zone) == offset_at(noon, other) for noon in noons)
            for other in others
        )


def zones_by_row(table: TableReader) -> list[Zone | None]:
    """Return each row's zone if a Time Zone column has several, or else an empty list.

    A name that is not known is logged as a fault, and gives None.
    """
    names = table.values.get(ZONE_COLUMN.key, [])
    if len(set(names) - {None}) < 2:
        return []
    read = {name: zones.zone_beside_a_time(name) for name in set(names) if isinstance(name, str)}
    known: dict[object, Zone] = {}
    for name, zone in read.items():
        if isinstance(zone, Zone):
            known[name] = zone
        else:
            table.report_cell(names.index(name), ZONE_COLUMN.key, zone)
    return list(map(known.get, names))


def stated_marks(table: TableReader, key: str) -> Iterator[tuple[Marks, Quote]]:
    """Yield each place where the file says that a column's times are starts, or ends."""
    heading = table.headings[table.columns[key][0]]
    words = re.sub("(?<=[a-z])(?=[A-Z])|_", " ", heading[:100])  # "validTo" is "valid To".
    named = [
        marks for marks, pattern in _MARKS_IN_HEADING.items() if re.search(pattern, words, re.I)
    ]
    if len(named) == 1:
        yield named[0], Quote(heading, None)
    for marks, quote in table.description.marks.items():
        yield Marks(marks), quote


def _stated_zones(table: TableReader, key: str) -> Iterator[tuple[Zone, Quote]]:
    """Yield each zone named by the column's heading, a note or a constant Time Zone column."""
    heading = table.headings[table.columns[key][0]]
    if letters(heading) and (zone := zones.zone_of_heading(heading)):
        yield zone, Quote(heading, None)
    # "Trade times are UTC; delivery times are CET" says one thing of each column.
    own, other = (_TRADING, _DELIVERY) if "trade" in key else (_DELIVERY, _TRADING)
    for zone, quote in table.description.zones:
        words = quote.text.lower()
        if re.search(own, words) or not re.search(f"(?:{other}) (?:time|period)", words):
            yield zone, quote
    if len(names := set(table.values.get(ZONE_COLUMN.key, [])) - {None}) == 1:
        name = str(names.pop())
        quote = Quote(f"{table.heading(ZONE_COLUMN.key)}: {name}", None)
        read = zones.read_zone(name)
        yield (read if isinstance(read, Zone) else zones.UNKNOWN), quote


def _offsets(zone: Zone, day: date) -> set[int]:
    return {each for meaning in zone.meanings for each in half_hours.offsets_around(day, meaning)}


def _unknown_zone(quote: Quote, can_be_chosen: bool) -> Finding:
    option = " (--zone NAME)" if can_be_chosen else ""
    message = (
        f"The file says {quote}, which names no time zone that we know. Give its IANA name, such "
        f"as Europe/London{option}."
    )
    return Finding.error("bad_zone", message, line=quote.line, given=excerpt(quote.text))
