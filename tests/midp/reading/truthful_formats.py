"""Saving a table in each format, with whatever is written around it."""

import csv
import io
import json
import re
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time
from decimal import Decimal
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from tests.midp.submissions.layouts.spellings import workbook, zipped


@dataclass
class Page:
    headings: list[str]
    rows: list[list]
    above: list[list] = field(default_factory=list)
    below: list[list] = field(default_factory=list)
    sheet: str = "Data"
    envelope: dict[str, str] = field(default_factory=dict)
    group_by: str | None = None  # The heading under whose values nested rows are gathered.
    number_type: str = "float64"  # In Parquet.

    def lines(self):
        return [*self.above, self.headings, *self.rows, *self.below]

    def records(self):
        return [dict(zip(self.headings, row, strict=True)) for row in self.rows]

    def groups(self):
        """Each value of `group_by`, and the records beneath it."""
        for value, records in groupby(self.records(), lambda record: record.pop(self.group_by)):
            yield value, list(records)


def as_csv(page, random):
    delimiter = random.choice(",,;\t|")
    point = random.choice(".,") if delimiter == ";" else "."
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=delimiter,
        quoting=random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=random.choice(["\n", "\r\n"]),
    )
    lines = page.lines()
    if random.random() < 0.2:
        lines.insert(len(page.above) + 1, ["-----"] * len(page.headings))
    for line in lines:
        writer.writerow(str(c).replace(".", point) if isinstance(c, Decimal) else c for c in line)
    return text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "cp1252", "utf-16"]))


def as_markdown(page, random):
    table = [page.headings, ["---"] * len(page.headings), *page.rows]
    lines = [" ".join(map(str, line)) for line in page.above]
    lines += [f"| {' | '.join(map(str, row))} |" for row in table]
    lines += [" ".join(map(str, line)) for line in page.below]
    return "\n".join(lines).encode()


def as_zip(page, random):
    files = {"report.csv": as_csv(page, random)}
    if random.random() < 0.5:
        files["README.txt"] = b"Made up for a test.\n"
    return zipped(files)


def as_xlsx(page, random):
    margin = [None] * random.choice([0, 0, 1])
    lines = [margin + list(map(_for_a_workbook, line)) for line in page.lines()]
    return workbook({page.sheet: lines}, default_date_format="yyyy-mm-dd hh:mm")


def _for_a_workbook(cell):
    """A workbook's times have no zone."""
    return cell.isoformat() if isinstance(cell, datetime) and cell.tzinfo else cell


def as_parquet(page, random):
    columns = zip(*page.rows, strict=True)
    arrays = [_array(list(cells), page.number_type) for cells in columns]
    file = io.BytesIO()
    write_parquet(Table.from_arrays(arrays, names=page.headings), file)
    return file.getvalue()


def _array(cells, number_type):
    first = cells[0]
    if isinstance(first, datetime):
        seconds = [int(cell.replace(tzinfo=cell.tzinfo or UTC).timestamp()) for cell in cells]
        stamp = DataType.timestamp("ms", tz=first.tzinfo and first.tzinfo.key)
        return Array([each * 1000 for each in seconds], DataType.int64()).cast(stamp)
    if isinstance(first, int):
        return Array(cells, DataType.int64())
    texts = Array(list(map(str, cells)), DataType.string())
    if isinstance(first, date):
        return texts.cast(DataType.date32())
    if isinstance(first, time):
        return texts.cast(DataType.time64("us"))
    if not isinstance(first, Decimal):
        return texts
    if number_type == "decimal":
        return texts.cast(DataType.decimal128(12, 3))
    if number_type == "widened float32":
        return texts.cast(DataType.float32()).cast(DataType.float64())
    return texts.cast(DataType.float32() if number_type == "float32" else DataType.float64())


def as_flat_json(page, random):
    records = page.records()
    columns = {name: [record[name] for record in records] for name in page.headings}
    match random.choice(["array", "lines", "pandas columns", "pandas index", "pandas split"]):
        case "lines":
            return b"\n".join(map(_json, records))
        case "pandas columns":
            return _json({name: dict(enumerate(cells)) for name, cells in columns.items()})
        case "pandas index":
            return _json(dict(enumerate(records)))
        case "pandas split":
            index = list(range(len(records)))
            return _json({"columns": page.headings, "index": index, "data": page.rows})
    return _json(records, random.choice([None, 2]))


def as_nested_json(page, random):
    about = random.choice([page.envelope, {"metadata": page.envelope}])
    if page.group_by is None:
        body = {random.choice(["data", "items", "prices"]): page.records()}
    else:
        days = [{page.group_by: value, "periods": records} for value, records in page.groups()]
        body = {random.choice(["data", "groups"]): days}
    return _json(random.choice([about | body, body | about]), random.choice([None, 2]))


def _json(document, indent=None):
    return json.dumps(document, default=float, indent=indent).encode()


def as_xml(page, random):
    root = Element("Report")
    holder = SubElement(root, "Header") if page.envelope and random.random() < 0.5 else root
    _fill(holder, page.envelope, as_attributes=random.random() < 0.5)
    as_attributes = random.random() < 0.4
    for value, records in page.groups() if page.group_by else [(None, page.records())]:
        group = SubElement(root, "Rows")
        _fill(group, {page.group_by: value} if page.group_by else {}, as_attributes=True)
        for record in records:
            _fill(SubElement(group, "Row"), record, as_attributes=as_attributes)
    if random.random() < 0.7:
        indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _fill(element, record, *, as_attributes):
    for name, cell in record.items():
        if as_attributes:
            element.set(name, str(cell))
        else:
            SubElement(element, name).text = str(cell)


def as_key(heading, style):
    """A heading as a program would name it: "Start Time (UTC)" is startTimeUtc."""
    first, *others = re.findall("[a-z0-9]+", heading.lower())
    if style == "snake":
        return "_".join([first, *others])
    return first + "".join(word.title() for word in others)
