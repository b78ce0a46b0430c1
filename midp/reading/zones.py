"""Time zones, wherever a file or its sender names one."""

import re
from collections.abc import Iterator
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from midp.reading.cells import CellFault
from midp.reading.raw_cells import letters
from settlement.calendar import LONDON

CENTRAL_EUROPE = "Europe/Paris"
_CENTRAL_CITIES = "paris|berlin|amsterdam|oslo|brussels"


class Zone(NamedTuple):
    """A zone as someone named it. In summer, "CET" may mean Paris's clock or UTC+1."""

    meanings: tuple[tzinfo, ...]  # The likeliest first. None at all if the name is unknown.
    is_vague: bool = False  # As "local time" is, which gives way to anything else that is said.


UNKNOWN = Zone(())

# Windows and others label a clock with its winter offset and its cities.
_ZERO = r"(?:utc|gmt)(?: ?\+ ?0?0(?::?00)?)?"  # "GMT", "UTC+00:00"
_PLUS_ONE = r"(?:utc|gmt) ?\+ ?0?1(?::?00)?"  # "UTC+01:00"
_BESIDE = r"[\s:,()]{1,4}"
_AHEAD = r" ?(?P<sign>\+ ?|[-\u2212])"  # In "UTC - 7 May" the dash is no sign.

# Each spelling, and its meanings as IANA names or as hours ahead of UTC.
_NAMES: dict[str, tuple[str | int, ...]] = {
    # "(UTC+00:00) Dublin", "London (GMT)", "(UTC+01:00) Amsterdam", "Paris (GMT+1)"
    rf"{_ZERO}{_BESIDE}(?:greenwich mean time{_BESIDE})?(?:dublin|london)": (LONDON.key, 0),
    rf"london{_BESIDE}{_ZERO}(?! ?\+)": (LONDON.key, 0),
    rf"{_PLUS_ONE}{_BESIDE}(?:{_CENTRAL_CITIES}|belgrade|sarajevo)": (CENTRAL_EUROPE, 1),
    rf"(?:{_CENTRAL_CITIES}){_BESIDE}{_PLUS_ONE}": (CENTRAL_EUROPE, 1),
    r"gmt ?(?:/|or|and|&) ?bst|bst ?(?:/|or|and|&) ?gmt": (LONDON.key,),
    r"gmt standard time": (LONDON.key,),  # Windows' name for the UK clock.
    r"(?:uk|gb|british|london)(?: local| clock| prevailing)? (?:time|clock)s?": (LONDON.key,),
    r"(?:local|clock) times? (?:in (?:the )?|\()?(?:uk|gb|london)": (LONDON.key,),
    r"cet ?(?:/|or|and|&) ?cest|cest ?/ ?cet|ce\(s\)t|mez ?/ ?mesz": (CENTRAL_EUROPE,),
    rf"(?:{_CENTRAL_CITIES}|german|french)(?: local)? time": (CENTRAL_EUROPE,),
    r"(?:utc|gmt)(?! ?(?:\+ ?|[-\u2212])\d)": (0,),  # With no offset after it.
    r"zulu|(?:coordinated )?universal time|greenwich mean time": (0,),
    r"bst|british summer time": (LONDON.key, 1),
    r"cest|mesz|central european summer time": (CENTRAL_EUROPE, 2),
    r"cet|mez|central european(?: standard)? time": (CENTRAL_EUROPE, 1),
    r"eest": ("Europe/Helsinki", 3),
    r"eet": ("Europe/Helsinki", 2),
}
_OFFSET = rf"(?:utc|gmt){_AHEAD}(?P<hours>[01]?\d)(?::?(?P<minutes>00|30))?"  # "UTC+5:30"
# "Europe/London", "Etc/GMT-1"
_IANA = r"(?:europe|etc|america|asia|atlantic|africa|australia|us)/[a-z_]+(?:[-+]\d\d?)?"
_LOCAL = r"local(?: clock)? times?|times? (?:are |is )?(?:in )?local"  # "Times are local"
# Any of the above as whole words. The group n0, n1 and so on shows which of `_NAMES` matched.
_ANY_ZONE = (
    rf"(?<![a-z0-9])(?:(?P<iana>{_IANA})|"
    + "|".join(f"(?P<n{number}>{spelling})" for number, spelling in enumerate(_NAMES))
    + rf"|{_OFFSET}|(?P<local>{_LOCAL}))(?![a-z0-9])"
)
# In a heading the letters may run together, as in startTimeUtc, and one word is enough.
HEADING_ZONE = f"utc|gmt|bst|cest|cet|local|london|uk|{_CENTRAL_CITIES}"
_BAD_ZONE = CellFault("bad_zone", "is not a time zone that we know.", "a zone such as UTC")


def named_zone(name: str) -> ZoneInfo | None:
    """Return the zone that has this IANA name, in upper or lower case, or None."""
    key = _iana_names().get(name.strip().lower())
    return ZoneInfo(key) if key else None


def iana_names() -> list[str]:
    """Return every name that `named_zone` accepts, sorted."""
    return sorted(_iana_names().values())


def zones_in(text: str) -> Iterator[tuple[Zone, re.Match[str]]]:
    """Yield each zone that a text names, with the match that names it."""
    for match in re.finditer(_ANY_ZONE, text, re.IGNORECASE):
        yield _zone(match), match


def without_zones(text: str) -> str:
    """Return the text with a space in place of each zone's name."""
    return re.sub(_ANY_ZONE, " ", text, flags=re.IGNORECASE)


def zone_of_heading(heading: str) -> Zone | None:
    """Return the first zone in a heading such as "Start (UTC)", preferring a definite one."""
    found = [zone for zone, _ in zones_in(heading[:200])]
    words = re.findall(rf"^(?:{HEADING_ZONE})|(?:{HEADING_ZONE})(?=(?:time)?$)", letters(heading))
    found += [zone for word in words if isinstance(zone := read_zone(word), Zone)]
    return min(found, key=lambda zone: zone.is_vague, default=None)


@lru_cache(maxsize=256)
def read_zone(cell: str) -> Zone | CellFault:
    """Return the zone named in a cell, preferring a definite one to a vague one, or a fault."""
    text = " ".join(cell.lower().split())
    text = {"z": "utc", "local": "local time"}.get(text, text)
    text = re.sub(f"^(uk|gb|london|{_CENTRAL_CITIES})$", r"\1 time", text)
    text = re.sub(r"^(?=[-+]\d)", "utc", text)
    found = [zone for zone, _ in zones_in(text) if zone.meanings]
    return min(found, key=lambda zone: zone.is_vague, default=_BAD_ZONE)


def zone_beside_a_time(name: str) -> Zone | CellFault:
    """Read a zone that belongs to one time. A summer name such as BST is a fixed offset.

    That is what tells the hour before the clocks go back from its repeat.
    """
    zone = read_zone(name)
    is_summer_time = letters(name) in ("bst", "cest", "mesz", "eest")
    return exactly(zone.meanings[-1]) if is_summer_time and isinstance(zone, Zone) else zone


@lru_cache(maxsize=256)
def exactly(zone: tzinfo) -> Zone:
    """Return a Zone that has only this meaning."""
    return Zone((zone,))


def iana_name(zone: tzinfo) -> str:
    """Return a zone's IANA name. An offset that is not whole hours has none: "UTC+05:30"."""
    if isinstance(zone, ZoneInfo):
        return zone.key
    hours, rest = divmod(zone.utcoffset(None) or timedelta(), timedelta(hours=1))
    if rest:
        return str(zone)
    return f"Etc/GMT{-hours:+}" if hours else "UTC"  # IANA's signs are the other way round.


def zone_in_words(name: str) -> str:
    """Return what a message calls a zone, such as "UK clock" for Europe/London."""
    if match := re.fullmatch(r"Etc/GMT([-+]\d+)", name):
        return f"UTC{-int(match[1]):+}"
    return {LONDON.key: "UK clock", CENTRAL_EUROPE: "Central European clock"}.get(name, name)


@cache
def _iana_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}


def _zone(match: re.Match[str]) -> Zone:
    """Return the zone that a match of `_ANY_ZONE` names."""
    if match["local"]:
        return Zone((LONDON,), is_vague=True)
    if match["iana"]:
        zone = named_zone(match["iana"])
        return exactly(zone) if zone else UNKNOWN
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        return exactly(timezone(offset if "+" in match["sign"] else -offset))
    meanings = next(each for number, each in enumerate(_NAMES.values()) if match[f"n{number}"])
    return Zone(tuple(map(_meaning, meanings)))


def _meaning(name_or_hours: str | int) -> tzinfo:
    if isinstance(name_or_hours, str):
        return ZoneInfo(name_or_hours)
    return timezone(timedelta(hours=name_or_hours)) if name_or_hours else UTC
