"""Each file is checked by a real `validate` that may use no more than 1 GB."""

import json
import struct
import subprocess
import sys
from pathlib import Path

import pytest

from midp.common.findings import Refused
from midp.reading import limits
from midp.reading.records import read_records
from midp.submissions.layouts import read_report
from tests.midp.submissions.layouts import spellings
from tests.midp.submissions.layouts.spellings import HEADER, ROW, unzipped, zipped

SHEET = "xl/worksheets/sheet2.xml"
CAPPED = (
    "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)); "
    "from portal.offline.validate import main; sys.exit(main(sys.argv[1:]))"
)


def refusals(path):
    command = [sys.executable, "-c", CAPPED, str(path), "--json"]
    result = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True)
    assert (result.returncode, result.stderr) == (1, b"")
    report = json.loads(result.stdout)
    assert report["rows"] == []
    return [finding["code"] for finding in report["findings"]]


def declaring(size):
    """A workbook whose last part says that it unpacks to `size`."""
    content = bytearray(zipped(unzipped(spellings.xlsx([ROW])) | {"xl/pad.xml": bytes(2**22)}))
    struct.pack_into("<I", content, content.rfind(b"PK\x01\x02") + 24, size)
    return content


def stray_cell():
    return spellings.workbook(
        {"A": [HEADER, ROW]}, lambda book: book.worksheets()[0].write("XFD1048576", 1)
    )


def entities():
    parts = unzipped(spellings.xlsx([ROW]))
    declared = b'?><!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]>'
    return zipped(parts | {SHEET: parts[SHEET].replace(b"?>", declared)})


@pytest.mark.parametrize(
    ("make", "code"),
    [
        (lambda: b"Period,Price,Volume\n" + b"1,2,3\n" * 1_000_001, "too_many_rows"),
        (lambda: b"Period,Price,Volume" + b",x" * 9000 + b"\n1" * 9000, "too_many_columns"),
        (lambda: b"[" * 10_000_000, "json_too_deep"),
        (lambda: declaring(251 * 2**20), "workbook_too_large"),
        (lambda: declaring(10), "unreadable_workbook"),
        (stray_cell, "workbook_too_large"),
        (entities, "unreadable_workbook"),
    ],
    ids=["rows", "columns", "depth", "bomb", "false size", "stray cell", "entities"],
)
def test_a_file_past_a_limit_is_refused(tmp_path, make, code):
    (tmp_path / "file").write_bytes(make())
    assert refusals(tmp_path / "file") == [code]


def test_repeats_in_an_ods_file_cannot_exhaust_memory(tmp_path):
    wide = b'<table:table-cell table:number-columns-repeated="16000" office:value="1"/>'
    (tmp_path / "file").write_bytes(spellings.ods([[wide]], repeat=1_000_000))
    assert refusals(tmp_path / "file") in (["workbook_too_large"], ["unreadable_workbook"])


def test_a_file_larger_than_memory_is_not_read_to_its_end(tmp_path):
    with (tmp_path / "file").open("wb") as file:
        file.truncate(2**31)
    assert refusals(tmp_path / "file") == ["file_too_large"]


def test_a_caller_may_set_its_own_byte_limit():
    assert read_records(b"a,b", score=len, max_bytes=3) == ([(1, ["a", "b"])], [])
    with pytest.raises(Refused, match="file_too_large"):
        read_records(b"a,b", score=len, max_bytes=2)


def test_a_file_of_nonsense_is_refused_without_testing_each_line_as_a_note(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNREADABLE_LINES", 3)
    lines = ["Date,Period,Price,Volume", *["x1,y2,3,4"] * 5, "Total,,3,4"]
    findings = read_report("\n".join(lines).encode(), provider="APXMIDP").findings
    assert {finding.line for finding in findings if finding.is_error} >= {2, 3, 4, 5, 6, 7}
