"""What to tell a sender whose times disagree with their periods, or leave them in doubt."""

from collections.abc import Iterator, Sequence

from midp.common.findings import Finding
from midp.reading import time_cells, zones
from midp.reading.cells import CellFault
from midp.reading.choices import Marks
from midp.reading.placing import Certainty, Doubt, Placing
from midp.reading.time_readings import DayRule, StatedAboutTimes, TimedRow
from settlement import calendar

_DAY_RULES = {
    DayRule.SETTLEMENT: "the Settlement Day",
    DayRule.CALENDAR: "the calendar date of each time",
    DayRule.OF_THE_START: "the date on which each period starts",
    DayRule.EXCHANGE: "an exchange's day, which begins at 23:00 the evening before",
}


def mismatch(row: TimedRow, placing: Placing) -> CellFault:
    """Return the fault for a time that disagrees with its row's date or period."""
    edge = placing.marks.value
    if row.day and row.number:
        at = calendar.period_start(row.day, row.number)
        if placing.marks is Marks.END:
            at += calendar.PERIOD
        expected = f"{at:%Y-%m-%dT%H:%M:%SZ}"
        subject = f"{row.day} period {row.number}, which is {expected}"
    else:
        subject = expected = f"a period of {row.day}" if row.day else f"period {row.number}"
    return CellFault(
        "start_time_mismatch",
        f"is not the {edge} of {subject}. Period 1 starts at midnight in London (in summer, 23:00Z "
        "the day before), and not with an exchange's day. Correct the row, or "
        "give the zone of its time (--zone NAME).",
        expected,
    )


def wrong_length(row: TimedRow) -> CellFault:
    """Return the fault for an end time that does not close the period in which its row starts."""
    return CellFault(
        "not_a_half_hour",
        f"is not the end of {row.day} period {row.number}, in which the row starts. A row is one "
        "half hour, so give each its own price and volume.",
        "30 minutes after the start",
    )


def doubts(placing: Placing, heading: str, known: StatedAboutTimes) -> Iterator[Finding]:
    """Yield an error if a column's times cannot be placed, or a warning of any assumptions."""
    column = f'"{heading}"' if heading else "the column with no heading"
    if unsettled := placing.doubts(Certainty.UNSETTLED):
        message = f"The times in {column} {_question(unsettled[0], known)}"
        yield Finding.error("ambiguous_start_time", message, column=heading or None)
    elif assumed := placing.doubts(Certainty.ASSUMED):
        zone = zones.zone_in_words(zones.iana_name(placing.zone))
        message = (
            f"The times in {column} were taken as {placing.marks}s of periods, {zone}. "
            + " ".join(_assumptions(assumed, placing))
        )
        yield Finding.warning("time_assumed", message, column=heading or None)


def doubt_about_epochs(
    placing: Placing, rows: dict[int, TimedRow], heading: str
) -> Iterator[Finding]:
    """Warn if times counted from 1970 run from period 3 to 2, as UTC's day does in summer.

    pandas writes a time that has no zone as if it were UTC, so they may have begun as UK times.
    """
    if any(row.number or row.time.zone is not time_cells.EPOCH_ZONE for row in rows.values()):
        return
    places = [each for each in placing.places if not isinstance(each, CellFault)]
    if not places:
        return
    (_, first_period), (_, last_period) = min(places), max(places)
    if (first_period, last_period) == (3, 2):
        message = (
            f'The times in "{heading}" count from 1970, so they were taken as UTC, and run from '
            "01:00 to 01:00 by the UK clock. If they began as UK times, write them out as text."
        )
        yield Finding.warning("time_assumed", message, column=heading or None)


def _question(doubt: Doubt, known: StatedAboutTimes) -> str:
    """Return the end of a sentence that says why the times are in doubt and what to do."""
    if doubt is Doubt.CLOCK_CHANGE:
        return (
            "have no zone, and do not fit the UK clock on a day when an hour is skipped or comes "
            "twice. Say which zone they are in (--zone NAME), or add a Settlement Period column."
        )
    if doubt is Doubt.ZONE:
        return (
            "have no zone, and give different periods by the UK clock and by UTC. Say which zone "
            "they are in (--zone NAME)."
        )
    if doubt is Doubt.MARKS:
        return "could be starts or ends of periods. Say which (--times start, or --times end)."
    options = []
    if not known.zone:
        options.append("--zone NAME")
    if not known.marks:
        options.append("--times end")
    or_say = f", or say how to read them ({', '.join(options)})" if options else ""
    return (
        "run past midnight under one date, so they are not all of one day. Give each row the date "
        f"of its own time, or a Settlement Period{or_say}."
    )


def _assumptions(doubts: Sequence[Doubt], placing: Placing) -> Iterator[str]:
    """Yield sentences that say what was assumed and how to settle it."""
    if Doubt.ZONE in doubts:
        yield "The file does not settle their zone; if that is wrong, give it (--zone NAME)."
    if Doubt.MARKS in doubts:
        yield "The file does not say which they are; settle it with --times start or --times end."
    if Doubt.DAY in doubts:
        yield f"Their date was taken as {_DAY_RULES[placing.day_rule]}."
        yield "If that is wrong, add a Settlement Period column."
    if Doubt.ORDER in doubts:
        yield "They are not in order, so each was put in the day of the date beside it."
    if Doubt.HOURLY in doubts:
        yield "No two are half an hour apart: check that a row is not a whole hour."
