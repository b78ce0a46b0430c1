"""A writer of random reports that knows what each means, and what it left unsaid.

It shares no code with the reader or with `settlement.calendar`, so that it cannot share a fault.
"""

from dataclasses import dataclass, replace
from datetime import time
from decimal import Decimal
from random import Random

from tests.midp.reading import truthful_formats as formats
from tests.midp.reading.truthful_days import (
    LONDON,
    PARIS,
    UNIVERSAL,
    are_whole_days,
    kind_of_day,
    random_facts,
)
from tests.midp.reading.truthful_times import WITH_THEIR_ZONE, Times

# Each format, and where it has room to name a zone apart from its columns.
FORMATS = {
    formats.as_csv: ["title", "footnote"],
    formats.as_markdown: ["title", "footnote"],
    formats.as_zip: ["title", "footnote"],
    formats.as_xlsx: ["title", "footnote", "sheet"],
    formats.as_parquet: [],
    formats.as_flat_json: [],
    formats.as_nested_json: ["envelope", "envelope"],
    formats.as_xml: ["envelope", "envelope"],
}
HEADINGS = {
    "provider": ["Provider", "Data Provider", "Market Index Data Provider Id"],
    "settlement_period": ["Settlement Period", "Period", "SP"],
    "start_time": ["Start Time", "Start", "Period Start"],
    "end_time": ["End Time", "End", "Period Ending"],
    "price": ["Price", "Price (£/MWh)", "Market Index Price", "VWAP"],
    "volume": ["Volume", "Volume (MWh)", "Market Index Volume"],
}
OWN_HEADINGS = {
    "provider": "Venue",
    "settlement_date": "Tag",
    "settlement_period": "Slot",
    "start_time": "Zeit",
    "end_time": "Bis",
    "price": "Preis",
    "volume": "Menge",
}
ZONE_NAMES = {
    LONDON: ["UK time", "Europe/London", "London time", "GMT/BST"],
    UNIVERSAL: ["UTC", "GMT"],
    PARIS: ["Europe/Paris", "CET/CEST", "Paris time", "CET"],
}
ZONE_WORDS = {LONDON: ["UK", "London"], UNIVERSAL: ["UTC", "GMT"], PARIS: ["CET", "Paris"]}
ZONE_SENTENCES = ["All times are {}", "Times in {}", "Time zone: {}", "Half-hourly prices ({})"]
MARKS_SENTENCES = ["Times are period {}s", "Each time marks the {} of its half hour"]
TITLES = ["Market Index Data", "Half-hourly report", "Generated 2026-01-05 09:14 CET"]
NOTES = ["Source: our own trading system", "* Prices are provisional", "End of report"]
FLOAT32_LIMIT = 2**14  # From here, volumes a thousandth apart can be the same float32.


@dataclass
class Written:
    content: bytes
    provider: str | None  # To be given along with a file that names none.
    truth: list[tuple]
    zone: str
    marks: str
    columns: tuple[tuple[str, str], ...]
    unsaid: set[str]  # Among the keys of DOUBTS, in the test.
    remarks: set[str]  # The warnings that its notes and extras may draw.
    is_plain: bool
    plain_twin: list[tuple] | None  # The rows of a plain file that has the same bytes.
    traits: set[str]


def write(seed):
    return _Writer(Random(seed)).write()


class _Writer:
    def __init__(self, random):
        self.random = random
        self.save = random.choice([*FORMATS, formats.as_csv, formats.as_csv])
        self.has_lines = "title" in FORMATS[self.save]
        self.key_style = None if self.has_lines else random.choice(["snake", "camel"])
        self.zone = random.choice([LONDON, LONDON, UNIVERSAL, PARIS])
        self.facts = random_facts(random, self.zone)
        can_be_typed = self.save in (formats.as_xlsx, formats.as_parquet)
        self.times = Times.at_random(random, self.zone, can_be_typed=can_be_typed)
        self.clocks = [field for field in self.times.fields if field.endswith("_time")]
        self.page = formats.Page([], [])
        self.headings, self.cells = {}, {}  # By field.
        self.provider = None
        self.unsaid, self.remarks = set(), set()
        self.zone_is_named = True
        self.traits = {self.save.__name__, self.zone.key, self.times.convention, self.times.shape}
        self.traits |= {kind_of_day(fact.day) for fact in self.facts}

    def write(self):
        self._fill_columns()
        self._head_columns()
        self._say_marks()
        self._say_zone()
        self._say_provider()
        self._say_date()
        self._choose_numbers()
        if self.key_style:
            for field, heading in self.headings.items():
                self.headings[field] = formats.as_key(heading, self.key_style)
        self._lay_out()
        self._add_notes()
        if self.save is formats.as_zip:
            self.remarks.add("file_ignored")
        return Written(
            self.save(self.page, self.random),
            self.provider,
            sorted(fact.as_row() for fact in self.facts),
            self.zone.key,
            self.times.marks,
            tuple(pair for pair in self.headings.items() if pair[0] in OWN_HEADINGS),
            self.unsaid,
            self.remarks,
            self._is_plain(),
            self._plain_twin(),
            self.traits,
        )

    def _chance(self, likelihood):
        return self.random.random() < likelihood

    def _fill_columns(self):
        self.cells["provider"] = [fact.provider for fact in self.facts]
        for field in self.times.fields:
            self.cells[field] = [self.times.cell(field, fact) for fact in self.facts]
        self.cells["price"] = [fact.price for fact in self.facts]
        self.cells["volume"] = [fact.volume for fact in self.facts]
        if self.times.cuts_the_repeated_hour(self.facts):
            self.unsaid.add("repeated hour")
        if self.times.date_format == "%d/%m/%Y":
            self.remarks.add("date_read_day_first")

    def _head_columns(self):
        dates = ["Date", "Delivery Date"]
        if self.times.dates_are_settlement_days:
            dates += ["Settlement Date"] * 4
        for field in self.cells:
            self.headings[field] = self.random.choice(HEADINGS.get(field, dates))
        if self._chance(0.15):
            for field in self.random.sample(list(self.cells), self.random.randint(1, 4)):
                self.headings[field] = OWN_HEADINGS[field]
            self.unsaid.add("headings")
        is_named = self.headings.get("settlement_date") == "Settlement Date"
        if not is_named and self.times.dates_could_be_either(self.facts):
            self.unsaid.add("day")
            if all(map(self.times.has_two_dates, self.facts)):
                self.unsaid.add("any day")

    def _say_marks(self):
        """A lone column of times may be headed so that it could hold either edge."""
        if len(self.clocks) != 1 or (self._chance(0.5) and "headings" not in self.unsaid):
            return
        if self.headings[self.clocks[0]] not in OWN_HEADINGS.values():
            names = ["Time"] if self.times.shape == "apart" else ["Time", "Timestamp", "Datetime"]
            self.headings[self.clocks[0]] = self.random.choice(names)
            if self.times.is_numbered and self.times.shape == "apart":
                self.remarks.add("column_ignored")  # The date and the number need no time.
        if self.has_lines and self._chance(0.3):
            self.page.above.append([self.random.choice(MARKS_SENTENCES).format(self.times.marks)])
        elif self.times.convention != "range":
            self.unsaid.add("marks")

    def _say_zone(self):
        if not self.clocks or self.times.shape in WITH_THEIR_ZONE:
            return
        where = self.random.choice(["nowhere", "nowhere", "heading", "column", *FORMATS[self.save]])
        self.traits.add(f"zone in {where}")
        name = self.random.choice(ZONE_NAMES[self.zone])
        if where == "nowhere":
            self.zone_is_named = False
        elif where == "heading":
            if self.key_style or self._chance(0.5):
                name = self.random.choice(ZONE_WORDS[self.zone])
            for field in self.clocks:
                self.headings[field] += f" ({name})"
        elif where == "column":
            self.headings["zone"] = self.random.choice(["Time Zone", "TZ"])
            self.cells["zone"] = [name] * len(self.facts)
            if len(self.clocks) == 1 and self.times.shape == "together" and self._chance(0.5):
                shown = [self.times.shown(fact, self.times.marks) for fact in self.facts]
                self.cells["zone"] = [each.tzname() for each in shown]  # As GMT, then BST.
                name = None
        elif where == "title":
            self.page.above.append([self.random.choice(ZONE_SENTENCES).format(name)])
        elif where == "footnote":
            self.page.below.append([self.random.choice(ZONE_SENTENCES).format(name)])
            self.remarks.add("line_skipped")
        elif where == "sheet":
            name = self.random.choice([each for each in ZONE_NAMES[self.zone] if "/" not in each])
            self.page.sheet = f"Prices ({name})"
        else:
            self.page.envelope[self.random.choice(["timezone", "timeZone", "tz"])] = name
        # In summer, "CET" may be Paris's clock or the winter's, kept all the year.
        is_vague = name == "CET" and _touches_summer([fact.start for fact in self.facts])
        if where == "nowhere" or is_vague:
            self.unsaid.add("zone")

    def _say_provider(self):
        providers = set(self.cells["provider"])
        if len(providers) > 1 or self._chance(0.5):
            return
        del self.headings["provider"], self.cells["provider"]
        if self.has_lines and self._chance(0.4):
            self.page.above.insert(0, [f"{providers.pop()} market index"])
            self.remarks.add("carried_down")
        elif "envelope" in FORMATS[self.save] and self._chance(0.6):
            self.page.envelope["provider"] = providers.pop()
            self.remarks.add("carried_down")
        else:
            self.provider = providers.pop()

    def _say_date(self):
        """A date that every row has may be written once, as a title."""
        days = set(self.cells.get("settlement_date", []))
        if len(days) != 1 or not self.has_lines or self._chance(0.75):
            return
        if self.headings["settlement_date"] in OWN_HEADINGS.values():
            return
        self.page.above.insert(0, [f"{self.headings.pop('settlement_date')}:", days.pop()])
        del self.cells["settlement_date"]
        self.remarks.add("carried_down")
        self.traits.add("date in title")

    def _choose_numbers(self):
        if self.save is not formats.as_parquet:
            return
        types = ["float32", "float64", "decimal"]
        is_large = max(self.cells["volume"]) >= FLOAT32_LIMIT
        self.page.number_type = self.random.choice(types + ["widened float32"] * (not is_large))
        self.traits.add(self.page.number_type)
        if self.page.number_type == "float32" and is_large:
            self.unsaid.add("digits")

    def _lay_out(self):
        can_be_wide = self.has_lines and "headings" not in self.unsaid
        if can_be_wide and self._can_run_across() and self._chance(0.4):
            self._periods_across()
        elif can_be_wide and len(set(self.cells.get("provider", []))) > 1 and self._chance(0.4):
            self._providers_side_by_side()
        else:
            self._one_row_each()

    def _one_row_each(self):
        if self._chance(0.15):
            self.headings["extra"], self.cells["extra"] = "Desk", ["North"] * len(self.facts)
            self.remarks.add("column_ignored")
        fields = list(self.headings)
        if self._chance(0.3):
            self.random.shuffle(fields)
        self.page.headings = [self.headings[field] for field in fields]
        self.page.rows = [self._row(index, fields) for index in range(len(self.facts))]
        groups = [self.headings[key] for key in ("settlement_date", "provider") if key in fields]
        self.page.group_by = self.random.choice([None, *groups])

    def _row(self, index, fields):
        return [self.cells[field][index] for field in fields]

    def _providers_side_by_side(self):
        shared = [field for field in self.headings if field not in ("provider", "price", "volume")]
        providers = dict.fromkeys(self.cells["provider"])
        self.page.headings = [self.headings[field] for field in shared]
        self.page.headings += [f"{who} {what}" for who in providers for what in ("Price", "Volume")]
        rows = {}
        for index, fact in enumerate(self.facts):
            rows.setdefault(fact.start, self._row(index, shared)).extend([fact.price, fact.volume])
        self.page.rows = list(rows.values())
        self.headings = {field: self.headings[field] for field in shared}
        self.traits.add("providers side by side")

    def _lines_across(self):
        """The indexes of the facts of each provider and date, oldest first."""
        lines = {}
        for index, fact in sorted(enumerate(self.facts), key=lambda pair: pair[1].start):
            lines.setdefault((fact.provider, self.times.date_beside(fact)), []).append(index)
        return list(lines.values())

    def _can_run_across(self):
        """Every line must fit the one header, which has no room for a zone or an edge."""
        if self.times.shape != "apart" or len(self.times.fields) != 2:
            return False
        field = self.times.fields[1]
        if "(" in self.headings[field] or self.headings[field] in HEADINGS["end_time"]:
            return False
        if self.headings[field] in HEADINGS["start_time"]:
            return False
        headers = {tuple(self.cells[field][i] for i in line) for line in self._lines_across()}
        if self.times.is_numbered:
            return all(header == tuple(range(1, max(len(header), 46) + 1)) for header in headers)
        return len(headers) == 1 and len(headers.pop()) >= 46

    def _periods_across(self):
        across, lines = self.times.fields[1], self._lines_across()
        shared = [field for field in self.headings if field not in (across, "price", "volume")]
        labels = [self.cells[across][index] for index in max(lines, key=len)]
        self.page.headings = [*(self.headings[field] for field in shared), "Measure", *labels]
        for line in lines:
            for field in ("price", "volume"):
                figures = [self.cells[field][index] for index in line]
                self.page.rows.append([*self._row(line[0], shared), field.title(), *figures])
        self.headings = {field: self.headings[field] for field in shared}
        self.traits.add("periods across")

    def _add_notes(self):
        if "envelope" in FORMATS[self.save] and self._chance(0.3):
            self.page.envelope["generated"] = "2026-01-05T09:14:00Z"
        if not self.has_lines:
            return
        if self._chance(0.3):
            self.page.above[:0] = [[self.random.choice(TITLES)], []]
        if self._chance(0.2):
            self.page.below.append([self.random.choice(NOTES)])
            self.remarks.add("line_skipped")
        has_room = "periods across" not in self.traits and type(self.page.rows[0][0]) is not Decimal
        if has_room and self._chance(0.2):
            _, *columns = zip(*self.page.rows, strict=True)
            sums = [sum(cells) if type(cells[0]) is Decimal else "" for cells in columns]
            self.page.rows.append(["Total", *sums])
            self.remarks.add("line_skipped")

    def _face_value(self):
        """The zone and edge of the file's times, if what is unsaid is as in a plain file."""
        zone = self.zone if self.zone_is_named else LONDON
        return zone, "start" if "marks" in self.unsaid else self.times.marks

    def _means_its_face_value(self):
        return self._face_value() == (self.zone, self.times.marks)

    def _would_be_plain(self, starts):
        """A plain file may leave out that its times are starts by the UK clock.

        To leave out that they are starts, it begins at midnight. To leave out the zone, it holds
        whole Settlement Days, or is of winter, when the UK clock is UTC.
        """
        zone, _ = self._face_value()
        clocks = LONDON, UNIVERSAL if self.times.shape == "epoch" else zone
        opens_a_day = any(min(starts).astimezone(clock).time() == time.min for clock in clocks)
        if "marks" in self.unsaid and not opens_a_day:
            return False
        return "zone" not in self.unsaid or are_whole_days(starts) or not _touches_summer(starts)

    def _is_plain(self):
        if not self.unsaid <= {"zone", "marks"} or not self._means_its_face_value():
            return False
        return self._would_be_plain([fact.start for fact in self.facts])

    def _plain_twin(self):
        if self.times.is_numbered or self._means_its_face_value():
            return None
        zone, marks = self._face_value()
        facts = sorted(self.facts, key=lambda fact: (fact.start, fact.provider))
        twins = [fact._replace(start=self.times.face_value(fact, zone, marks)) for fact in facts]
        starts = [twin.start for twin in twins]
        if starts != sorted(starts) or not self._would_be_plain(starts):
            return None
        plain = replace(self.times, zone=zone, convention=marks)
        for fact, twin in zip(facts, twins, strict=True):
            if plain.shown(twin, marks).time() != self.times.shown(fact, self.times.marks).time():
                return None  # The clocks skip that time.
        if plain.cuts_the_repeated_hour(twins):
            return None
        return sorted(twin.as_row() for twin in twins)


def _touches_summer(starts):
    return any(start.astimezone(LONDON).dst() for start in starts)
