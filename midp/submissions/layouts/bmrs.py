"""Legacy BMRS files: MID records, with an optional HDR, column header and FTR."""

import re
from dataclasses import replace

from midp.common.findings import Finding
from midp.reading.budget import FINDING
from midp.reading.raw_cells import SEARCH_DEPTH, Record, excerpt
from midp.reading.records import Part
from midp.submissions.layouts.columns import ROW_PER_PERIOD

_HEADINGS = ["Record Type", "Provider", "Settlement Date", "Settlement Period", "Price", "Volume"]
_COUNT = re.compile(r"([0-9]{1,9})(?:\.0+)?")


def score(record: Record) -> int:
    """A MID record names no field, but fixes the place of five."""
    cells = record[1]
    fits = len(cells) >= len(_HEADINGS) and _record_type(cells, 0) == "MID"
    return 5 if fits and cells[1].strip()[:1].isalpha() and re.search(r"\d", cells[2]) else 0


def unwrap(part: Part) -> Part:
    """Check and drop HDR and FTR, and supply a header. Other layouts come back as they are."""
    top, findings = part.top[:SEARCH_DEPTH], part.findings
    header = next((cells for line, cells in top if ROW_PER_PERIOD.score((line, cells)) > 2), None)
    names = [re.sub("[^a-z]", "", cell.lower()) for cell in header or []]
    if "recordtype" not in names and not any(map(score, top)):
        return part
    column = names.index("recordtype") if "recordtype" in names else 0

    kept: list[Record] = [] if header else [(None, list(_HEADINGS))]
    titles: list[Record] = []
    count, begun = 0, False
    for line, cells in part.budget.making_room(part.records()):
        kind = _record_type(cells, column)
        if kind == "FTR":
            part.budget.spend(FINDING)
            findings += _check_footer(line, cells[column + 1 :], count)
            count = 0
            part.tally.frame(line)
        elif kind == "HDR":
            count = 0
            titles.append((line, [cell for cell in cells[column + 1 :] if not cell.isdigit()]))
        elif kind == "MID":
            count, begun = count + 1, True
            kept.append((line, cells))
        elif header and (not kind or not begun or cells == header):
            count += begun and not kind and any(cell.strip() for cell in cells[column:])
            kept.append((line, cells))
        elif sum(bool(cell.strip()) for cell in cells) <= (0 if begun else 2):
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
    return cells[column].strip().upper() if column < len(cells) else ""


def _check_footer(line: int | None, cells: list[str], count: int) -> list[Finding]:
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
