"""Read legacy BMRS files: MID records, with an optional HDR, column header and FTR."""

import re
from dataclasses import replace

from midp.common.findings import Finding
from midp.reading.budget import FINDING
from midp.reading.excerpts import excerpt
from midp.reading.raw_cells import SEARCH_DEPTH, Record
from midp.reading.records import Part
from midp.submissions.layouts.columns import ROW_PER_PERIOD

_HEADINGS = ["Record Type", "Provider", "Settlement Date", "Settlement Period", "Price", "Volume"]
_COUNT = re.compile(r"([0-9]{1,9})(?:\.0+)?")


def score(record: Record) -> int:
    """Return 5 for a MID record and 0 for any other, as the number of columns that it names.

    A MID record has no headings, but it fixes the positions of five fields.
    """
    cells = record[1]
    if len(cells) < len(_HEADINGS) or _record_type(cells, 0) != "MID":
        return 0
    provider, day = cells[1:3]
    return 5 if provider.strip()[:1].isalpha() and re.search(r"\d", day) else 0


def unwrap(part: Part) -> Part:
    """Turn a BMRS file into an ordinary table. Return any other table as it is.

    HDR lines become notes, the count on each FTR line is checked, and a header is supplied if there
    is none. Faults are added to the part's findings.
    """
    top, findings = part.top[:SEARCH_DEPTH], part.findings
    header = next((cells for line, cells in top if ROW_PER_PERIOD.score((line, cells)) > 2), None)
    names = [re.sub("[^a-z]", "", cell.lower()) for cell in header or []]
    if "recordtype" not in names and not any(map(score, top)):
        return part
    column = names.index("recordtype") if "recordtype" in names else 0

    kept: list[Record] = [] if header else [(None, list(_HEADINGS))]
    titles: list[Record] = []
    count = 0  # Rows since the last HDR or FTR.
    has_begun = False  # Whether there has been a MID record.
    for line, cells in part.budget.making_room(part.records()):
        record_type = _record_type(cells, column)
        if record_type == "FTR":
            part.budget.spend(FINDING)
            findings += _check_footer(line, cells[column + 1 :], count)
            count = 0
            part.tally.frame(line)
        elif record_type == "HDR":
            count = 0
            titles.append((line, [cell for cell in cells[column + 1 :] if not cell.isdigit()]))
        elif record_type == "MID":
            count += 1
            has_begun = True
            kept.append((line, cells))
        elif header and (not record_type or not has_begun or cells == header):
            # The table judges these lines. A row that only lacks its type still counts.
            if has_begun and not record_type and any(cell.strip() for cell in cells[column:]):
                count += 1
            kept.append((line, cells))
        elif _is_blank_or_title(cells, is_above_rows=not has_begun):
            titles.append((line, cells))
        else:
            part.budget.spend(FINDING)
            findings.append(
                Finding.error(
                    "unknown_record",
                    "Each line of a BMRS file begins HDR, MID or FTR. Correct or remove this one.",
                    line=line,
                    given=excerpt(",".join(cells)),
                    expected="MID",
                )
            )
    for line, _ in titles:
        part.tally.frame(line)
    return replace(part.holding(kept), notes=[*part.notes, *titles])


def _record_type(cells: list[str], column: int) -> str:
    """Return a line's record type, such as "MID", or "" if it has none."""
    return cells[column].strip().upper() if column < len(cells) else ""


def _is_blank_or_title(cells: list[str], *, is_above_rows: bool) -> bool:
    """Return whether a line is blank, or is above the rows and fills two cells at most."""
    filled = sum(bool(cell.strip()) for cell in cells)
    return filled == 0 or (is_above_rows and filled <= 2)


def _check_footer(line: int | None, cells: list[str], count: int) -> list[Finding]:
    """Return an error unless the cells after "FTR" give `count`."""
    given = ",".join(cell.strip() for cell in cells if cell.strip())
    if (match := _COUNT.fullmatch(given)) and int(match[1]) == count:
        return []
    return [
        Finding.error(
            "footer_count_mismatch",
            f'The FTR line gives "{excerpt(given)}" as the count, but there are {count} MID rows. '
            "Fetch the file again, or correct the count if you changed the rows on purpose.",
            line=line,
            given=excerpt(given),
            expected=str(count),
        )
    ]
