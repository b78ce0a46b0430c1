"""What a file and its sender say about a column of times: its zone, and what its times mark."""

import re
from collections.abc import Collection, Iterator
from datetime import date, tzinfo
from zoneinfo import ZoneInfo

from midp.common.findings import Finding
from midp.reading import half_hours, zones
from midp.reading.choices import Marks
from midp.reading.description import Said, contradiction
from midp.reading.file_kinds import Column
from midp.reading.raw_cells import excerpt, letters
from midp.reading.table_reader import TableReader
from midp.reading.zones import Zone

ZONE_COLUMN = Column("time_zone", "Time Zone", "timezone(?:name|id)?|tz|utcoffset", blank=True)

_TRADING, _DELIVERY = "trade|execution|deal", "delivery"
_WORDS = {
    Marks.START: "start|begin|from|commenc",
    Marks.END: r"(?<![a-z])(?:end|to\b|until)|(?:period|interval|hour|hh|time|delivery).?end",
}


class StatedZone:
    """The zone for a column's times that give none, from all that is said of it."""

    def __init__(self, table: TableReader, key: str, days: Collection[date]) -> None:
        """Two zones agree if they show the same clock on `days`."""
        self.days, self.can_be_chosen = days, table.kind.choices is not None
        self.faults: list[Finding] = []
        said = list(_zones_said(table, key))
        self.definite = [(zone, by) for zone, by in said if zone.meanings and not zone.is_vague]
        self.unknown = [by for zone, by in said if not zone.meanings]
        self.vague = [zone for zone, _ in said if zone.is_vague]

    def zone(self, chosen: str | None) -> Zone | None:
        """The meanings that everything said allows, or None if nothing is. See `faults`."""
        if not self.definite:
            if chosen:
                return zones.exactly(ZoneInfo(chosen))
            self.faults += [_unknown_zone(said, self.can_be_chosen) for said in self.unknown[:1]]
            return next(iter(self.vague), None)
        (first, said), *others = self.definite
        rivals = [(zone, f"it also says {by}") for zone, by in others]
        if chosen:
            rivals.append((zones.exactly(ZoneInfo(chosen)), f"the zone was given as {chosen}"))
        meanings = first.meanings
        for other, words in rivals:
            # Zones that agree at noon may not have agreed before the clocks changed that day.
            same = tuple(each for each in meanings if each in other.meanings)
            shared = same or tuple(z for z in meanings if self._is_among(z, other.meanings))
            if not shared:
                self.faults.append(contradiction(said, words))
                break
            meanings = shared
        return Zone(meanings)

    def check_offsets(self, shown: Collection[tuple[date, Zone]]) -> None:
        """Hold the offsets that cells give against the zone that the file names."""
        for stated, said in self.definite[:1]:
            for day, own in shown:
                if not own.is_vague and not _offsets(own, day) & _offsets(stated, day):
                    name = zones.zone_in_words(zones.iana_name(own.meanings[0]))
                    self.faults.append(contradiction(said, f"its times are written in {name}"))
                    return

    def _is_among(self, zone: tzinfo, others: tuple[tzinfo, ...]) -> bool:
        noons = [day.toordinal() * half_hours.IN_A_DAY + 24 for day in self.days]
        offset_at = half_hours.offset_at
        return any(
            other == zone or all(offset_at(noon, zone) == offset_at(noon, other) for noon in noons)
            for other in others
        )


def zones_by_row(table: TableReader) -> list[Zone | None]:
    """Each row's zone, where a column gives them and they differ. Otherwise it is empty."""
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


def marks_said(table: TableReader, key: str) -> Iterator[tuple[Marks, Said]]:
    """Each place where the file says that a column's times are starts, or ends."""
    heading = table.headings[table.columns[key][0]]
    words = re.sub("(?<=[a-z])(?=[A-Z])|_", " ", heading[:100])
    named = [marks for marks, pattern in _WORDS.items() if re.search(pattern, words, re.I)]
    if len(named) == 1:
        yield named[0], Said(heading, None)
    for marks, said in table.description.marks.items():
        yield Marks(marks), said


def _zones_said(table: TableReader, key: str) -> Iterator[tuple[Zone, Said]]:
    heading = table.headings[table.columns[key][0]]
    if letters(heading) and (zone := zones.zone_of_heading(heading)):
        yield zone, Said(heading, None)
    # "Trade times are UTC; delivery times are CET" says one thing of each column.
    own, other = (_TRADING, _DELIVERY) if "trade" in key else (_DELIVERY, _TRADING)
    for zone, said in table.description.zones:
        words = said.text.lower()
        if re.search(own, words) or not re.search(f"(?:{other}) (?:time|period)", words):
            yield zone, said
    if len(names := set(table.values.get(ZONE_COLUMN.key, [])) - {None}) == 1:
        name = str(names.pop())
        said = Said(f"{table.heading(ZONE_COLUMN.key)}: {name}", None)
        yield (read if isinstance(read := zones.read_zone(name), Zone) else zones.UNKNOWN), said


def _offsets(zone: Zone, day: date) -> set[int]:
    return {each for meaning in zone.meanings for each in half_hours.offsets_around(day, meaning)}


def _unknown_zone(said: Said, can_be_chosen: bool) -> Finding:
    message = (
        f"The file says {said}, which names no time zone that we know. Give its IANA name, such "
        f"as Europe/London{' (--zone NAME)' * can_be_chosen}."
    )
    return Finding.error("bad_zone", message, line=said.line, given=excerpt(said.text))
