"""What a line of ordinary words says about the data beside it."""

import re
from collections.abc import Iterator
from datetime import date

from midp.reading import cells, zones
from midp.reading.file_kinds import Value
from midp.reading.zones import Zone

# Words after which a date is not the day of the data: "Revised 8 May 2024".
_ANOTHER_DAY = (
    cells.ABOUT_THE_FILE.pattern
    + r"|revis|correct|amend|chang|sign|check|version|effective|expir|\brun\b|\bdue\b"
    + r"|template|\bv\d|\bweek\b|\bw/[ce]\b|hours to|\bnext\b|previous|invoice"
    + r"|\b(?:since|until|before|after|replaces?|supersedes?)\b"
)
# Words that turn back to the data: "Exported data for 7 May 2024".
_THE_DATA = r"\b(?:for|prices?|data|index|delivery|settlement|trading|trades?|day)\b"
# After a date, " at 09:13" makes it a timestamp. 00:00 and 23:00 do not, as days begin then.
_A_TIME_OF_DAY = r"[ t,]*(?:at )?(?!0?0:00\b|23:00\b)\d\d?:\d\d"
# In "Generated at 09:00 BST" the zone is that time's own. In "00:00 to 24:00 CET" it is not.
_A_CLOCK = r"\d:\d\d\s*(?:[ap]m\s*)?\(?$"
_A_WHOLE_DAY = r"\b(?:0?0|23):[03]0 ?(?:-|\u2013|to) ?(?:0?0|2[234]):\d\d\s*\(?$"
# Before a zone that is not the data's: "UTC, not UK time".
_BY_CONTRAST = r"\b(?:not|than|instead of|ahead of|behind|from) (?:in |the )?$"
# Before a provider that is not the data's: "Sent to N2EX".
_NOT_ITS_PROVIDER = r"\b(?:to|than|vs\.?|versus|not|except|excluding|cc:?) $"
_A_ZONE_LABEL = r"(?:time[ _]?zone|\btz)(?:\s*[:=,]| is)\s*(\S+)"  # "Time zone: X"
# "All times are PST"
_UNKNOWN_ZONE = r"(?i:times? (?:are |is )?(?:shown |given )?(?:in )?)(?!NOT\b)[A-Z]{1,3}T\b"
# "Not adjusted for daylight saving"
_NO_SUMMER_TIME = (
    r"(?i)\b(?:not adjusted for|no|without|ignor\w+) (?:daylight.saving|dst\b|summer time)"
)
_A_QUERY = r"(?:\w+> ?)?select\b.*\bfrom\b"  # "SQL> select * from mid"
_A_DAY_OF_TRADING = r"trad(?:e|ing).?da|auction"  # "Trade date", "Trading day"
# A line whose only digits are such as "17-05-24" or "07052024".
_LOOSE_DATE = r"^\D*\b(?:(\d\d)[-_](0\d|1[012])[-_](\d\d)|([0-3]\d)(0\d|1[012])(20\d\d))\b\D*$"
_SPAN = r"(?:period|interval|half.?hour|hh)s?"
# "Period ending", "Times are starts". Not "Period ending 7 May", which names a date.
_MARKS = {
    "end": rf"{_SPAN}[- ]end(?:ing|s)?\b(?!\W*\w*\W*\d)|\btime\w* .{{0,25}}\bends?\b"
    r"|\btime\w*: ?end(?:ing)?\b(?! )|\(ending\)",
    "start": rf"{_SPAN}[- ](?:start|beginning)\w*\b(?!\W*\w*\W*\d)|\btime\w* .{{0,25}}\bstarts?\b",
}
# "Period 1 starts at 23:00 UTC": the hour, and the words after it that may name a zone.
_FIRST_PERIOD = (
    rf"(?:{_SPAN}|\bsp) ?0?1 ?(?:is|starts|begins|[=:])(?: at| from)? ?(\d\d?):00\b(.{{0,20}})"
)


def is_a_query(text: str) -> bool:
    """Whether a line is an echoed SQL query, whose dates and providers may be exclusions."""
    return bool(re.match(_A_QUERY, text, re.I))


def is_of_trading(text: str) -> bool:
    """Whether a line's date is that of a trade or an auction, often the eve of delivery."""
    return bool(re.search(_A_DAY_OF_TRADING, text, re.I)) and "deliver" not in text.lower()


def marks(text: str) -> str | None:
    """Return "start" or "end" if a line says that times are the one and not the other."""
    named = [each for each, words in _MARKS.items() if re.search(words, text, re.I)]
    return named[0] if len(named) == 1 else None


def first_period(text: str) -> tuple[int, Zone | None] | None:
    """Return the hour at which a line says that period 1 starts, and any zone, or None."""
    if not (match := re.search(_FIRST_PERIOD, text, re.I)):
        return None
    return int(match[1]), next((zone for zone, _ in zones.zones_in(match[2])), None)


def providers(text: str) -> Iterator[tuple[Value, str]]:
    """Yield the id and spelling of each provider that a line gives as the data's."""
    for match in cells.providers_in(text):
        if not re.search(_NOT_ITS_PROVIDER, text[: match.start()], re.I):
            yield cells.provider_named(match[0]), match[0]


def dates(text: str) -> Iterator[tuple[Value, str]]:
    """Yield each date in a line that may be the day of the data, with its spelling.

    Timestamps are left out, and so are dates after words such as "Generated on".
    """
    if re.fullmatch(r"\d+", text) and isinstance(day := cells.read_date(text), date):
        yield day, text  # Alone, as a sheet's name is, a number may be a serial.
        return
    text = re.sub(r"(?<=\d)_(?=\d)", "-", text)  # A sheet may be named 2024_05_07.
    start = 0
    for match in cells.dates_in(text):
        # The words since the last date, or since this sentence began.
        before = re.split(r"[;|]|\. ", text[start : match.start()])[-1]
        start = match.end()
        if _is_of_another_day(before) or re.match(_A_TIME_OF_DAY, text[start:], re.I):
            continue
        day = cells.read_date(match[0])
        if found := day if isinstance(day, date) else month_first(match[0]):
            yield found, match[0]


def loose_date(text: str) -> set[tuple[int, int]]:
    """Return each (month, day) that a line's one incomplete or ambiguous date could be.

    "Tuesday 7 May" has no year, and 17-05-24 could begin with its year.
    """
    if figures := re.search(_LOOSE_DATE, text):
        first, month, last = (int(each) for each in figures.groups() if each)
        start, days = figures.start(figures.lastindex or 0), {(month, first), (month, last)}
    elif len(re.findall(r"\d+", text)) == 1 and (found := cells.day_and_month_in(text)):
        start, month_and_day = found
        days = {month_and_day}
    else:
        return set()
    return set() if _is_of_another_day(text[:start]) else days


def _is_of_another_day(before: str) -> bool:
    """Whether the words before a date are like "Generated on" and unlike "Exported data for"."""
    *earlier, since = re.split(f"(?:{_ANOTHER_DAY})", before, flags=re.IGNORECASE)
    if not earlier:
        return False
    ends_with_on_or_at = bool(re.search(r"\b(?:on|at)\W*$", since, re.I))
    return ends_with_on_or_at or not re.search(_THE_DATA, since, re.I)


def month_first(spelling: str) -> date | None:
    """Read a date such as 05/13/2024 with its month first. Return None if it is no date."""
    swapped = re.sub(r"^(\d\d?)([-/.])(\d\d?)(?=[-/.])", r"\3\2\1", spelling)
    return day if isinstance(day := cells.read_date(swapped), date) else None


def zones_of_times(text: str) -> list[tuple[Zone, str]]:
    """Return the zones that a line gives for the table's times, each with its words.

    A zone is left out if it explains another in brackets, belongs to one clock time or is named by
    contrast. One that we do not know is returned as `zones.UNKNOWN`.
    """
    found: list[tuple[Zone, str]] = []
    named, start = list(zones.zones_in(text)), 0
    for zone, match in named:
        before = text[: match.start()]
        explains_another = re.search(r"\([^)]*$", before) and any(not z.is_vague for z, _ in found)
        is_of_a_clock = re.search(_A_CLOCK, before, re.I)
        is_of_one_time = is_of_a_clock and not re.search(_A_WHOLE_DAY, before, re.I)
        if not (explains_another or is_of_one_time or re.search(_BY_CONTRAST, before, re.I)):
            found.append((zone, text[start : match.end()].lstrip(";,. ")))
            start = match.end()
    if not found and (label := re.search(_A_ZONE_LABEL, text, re.I)):
        read = zones.read_zone(label[1])
        return [(read if isinstance(read, Zone) else zones.UNKNOWN, text)]
    if not named and (re.search(_UNKNOWN_ZONE, text) or re.search(_NO_SUMMER_TIME, text)):
        return [(zones.UNKNOWN, text)]
    return [(found[0][0], text)] if len(found) == 1 else found
