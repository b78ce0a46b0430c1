"""A file is refused before its memory is spent, and only a large one waits for another."""

import gzip
import io
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import date
from unittest import mock

import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet
from django.core.files.uploadedfile import SimpleUploadedFile

from midp.common.findings import Finding, Refused
from midp.oversight.trades.files import read_trades
from midp.reading import large_files, limits
from midp.reading.budget import Budget
from midp.reading.finding_log import FindingLog
from midp.reading.formats import parquet_footer, workbooks
from midp.reading.limits import MB
from midp.runs.balancing.files import load_file
from midp.runs.balancing.stacks import Publications
from midp.submissions.layouts import read_report, read_value
from tests.midp.submissions.layouts import spellings
from tests.midp.submissions.layouts.spellings import HEADER, ROW, zipped

DAY = [(*ROW[:2], period, *ROW[3:]) for period in range(1, 49)]
CSV_HEADER = ",".join(HEADER).encode() + b"\n"
CSV_ROW = b"APXMIDP,2024-05-07,1,41.25,501.15\n"
SMALL_BUDGET = 8 * MB
ACROSS = b"Date,Measure," + b",".join(b"%d" % period for period in range(1, 49)) + b"\n"
OTHER_SUBJECT = spellings.tibco([ROW]).splitlines(keepends=True)[0]
STACK = (
    b"settlementDate,settlementPeriod,id,originalPrice,volume\n" + b"2024-05-07,1,U,5,5\n" * 5000
)


def parquet(rows, names=HEADER):
    columns = zip(names, zip(*rows, strict=True), strict=True)
    texts = {name: Array(list(map(str, cells)), DataType.string()) for name, cells in columns}
    file = io.BytesIO()
    write_parquet(Table.from_pydict(texts), file)
    return file.getvalue()


def errors(content):
    return [each.code for each in read_report(content).findings if each.is_error]


def many(pattern, count):
    return b"".join(pattern % number for number in range(count))


@contextmanager
def allocating_under(size):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < size
    finally:
        tracemalloc.stop()


@pytest.fixture
def small_budget(monkeypatch):
    errors(gzip.compress(spellings.pasted(DAY)))  # What it imports is no part of a file's memory.
    monkeypatch.setattr(limits, "READING_MEMORY", SMALL_BUDGET)


EXPANDING = {
    "bytes": lambda: CSV_HEADER + b"\n" * 20 * MB,
    "rows": lambda: CSV_HEADER + CSV_ROW * 50_000,
    "wide rows": lambda: CSV_HEADER + (b"ab," * 2000 + b"\n") * 1000,
    "one quoted row": lambda: CSV_HEADER + b'"a\n",' * 400_000,
    "padded rows": lambda: b"Period,Price,Volume" + b",x" * 3000 + b"\n1" * 3000,
    "periods across": lambda: ACROSS + b"2024-05-07,Price\n" * 100_000,
    "BMRS": lambda: b"HDR,MARKET INDEX DATA\n" + b"MID,AB,20240507,11,12,13\n" * 100_000,
    "IDD": lambda: b"AAA|\n" + b"ab\n" * 500_000,
    "TIBCO": lambda: spellings.tibco([ROW]) * 20_000,
    "JSON objects": lambda: b"[" + b"{}," * 30_000 + b"{}]",
    "JSON list": lambda: b'[{"a":[' + b"1," * 50_000 + b"{}]}]",
    "JSON names": lambda: (
        b'[{"date":1,"period":1,"price":1,"%b":{%b"z":1}}]'
        % (b"n" * 50_000, many(b'"%d":1,', 2000))
    ),
    "JSON outer fields": lambda: (
        b'{%b"data":[%b{"date":1,"period":1,"price":1}]}'
        % (many(b'"k%d":1,', 1000), b'{"date":1,"period":1,"price":1},' * 2000)
    ),
    "XML elements": lambda: b"<r>" + b"<a><b/></a>" * 100_000 + b"</r>",
    "XML attributes": lambda: b"<r><a " + many(b'a%d="1" ', 150_000) + b"/></r>",
    "XML names": lambda: (
        b"<r><%b %b>1</%b></r>" % (b"n" * 50_000, many(b'a%d="1" ', 2000), b"n" * 50_000)
    ),
}


@pytest.mark.parametrize("name", EXPANDING)
def test_a_file_is_refused_before_its_memory_is_spent(small_budget, name):
    content = EXPANDING[name]()
    content = content if name == "IDD" else gzip.compress(content, 1)
    with allocating_under(1.5 * SMALL_BUDGET):
        assert errors(content) == ["file_too_large"]


def test_rows_that_are_placed_by_their_times_need_more_room(small_budget):
    header, row = b"Start Time,Provider,Price,Volume\n", b"2024-05-07T00:00Z,APXMIDP,1,1\n"
    assert errors(header + row * 12_000) == ["file_too_large"]


def test_numbers_that_all_differ_need_more_room(small_budget):
    rows = b"".join(b"APXMIDP,2024-05-07,1,%d,%d.5\n" % (n, n) for n in range(10_000))
    assert errors(CSV_HEADER + rows) == ["file_too_large"]


def test_a_long_list_of_files_is_refused_before_it_is_opened(small_budget):
    content = zipped({f"{number}/": b"" for number in range(15_000)})
    with allocating_under(MB):
        assert errors(content) == ["file_too_large"]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_files_of_an_archive_share_its_memory(small_budget, pack):
    member = pack(CSV_HEADER + CSV_ROW + b"\n" * 2 * MB)
    assert errors(zipped({"1.csv": member})) == []
    assert errors(zipped({f"{n}.csv": member for n in range(5)})) == ["file_too_large"]


@pytest.mark.parametrize("write", [spellings.pasted, spellings.xlsx, parquet])
@pytest.mark.parametrize(
    ("limit", "value", "codes"),
    [
        ("MAX_ROWS", 60, ["too_many_rows"]),
        ("MAX_CELLS", 300, ["too_many_columns"]),
    ],
)
def test_the_files_of_an_archive_share_rows_and_cells(monkeypatch, write, limit, value, codes):
    monkeypatch.setattr(limits, limit, value)
    assert errors(write(DAY)) == []
    assert errors(zipped({"1": write(DAY), "2": write(DAY)})) == codes


def test_the_workbooks_of_an_archive_share_what_they_may_unpack_to(monkeypatch):
    book = zipped(spellings.unzipped(spellings.xlsx(DAY)) | {"xl/pad.bin": bytes(MB)})
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 2 * MB)
    assert errors(book) == []
    assert errors(zipped({"1.xlsx": book, "2.xlsx": book})) == ["workbook_too_large"]


def test_a_workbooks_process_gets_only_what_the_archive_has_left():
    budget = Budget()
    budget.spend(300 * MB)
    with mock.patch.object(workbooks, "_run", wraps=workbooks._run) as run:
        workbooks.choose_sheets(spellings.xlsx(DAY), len, None, budget)
    caps = run.call_args.args[1]
    assert caps.memory + caps.unpacked_bytes <= limits.READING_MEMORY - 300 * MB


def test_parquet_declares_its_size():
    declared = parquet_footer.declared_size(parquet(DAY))
    assert (declared.rows, declared.columns) == (48, 5)
    assert declared.unpacked_bytes > 0


def test_a_damaged_footer_raises_nothing():
    content = parquet([[1]], ["Price"])
    for at in range(len(content)):
        for byte in (b"\x00", b"\x19", b"\xff"):
            parquet_footer.declared_size(content[:at] + byte + content[at + 1 :])


def test_parquet_is_refused_by_its_footer_without_being_decoded(small_budget):
    with mock.patch("subprocess.run") as run:
        assert errors(parquet([ROW] * 20_000)) == ["file_too_large"]
    run.assert_not_called()


def test_a_tibco_archive_is_never_held_as_text():
    size = 16 * MB
    others = OTHER_SUBJECT * (size // len(OTHER_SUBJECT))
    content = gzip.compress(others + "\N{GRINNING FACE}\n".encode() + spellings.tibco([ROW]), 1)
    with allocating_under(1.5 * size):
        (row,) = read_report(content).rows
    assert row.line == others.count(b"\n") + 3


@pytest.mark.parametrize("start", [CSV_HEADER, OTHER_SUBJECT])
def test_an_endless_line_is_refused(start):
    (finding,) = read_report(start + b"a" * 3 * MB + b"\n").findings
    assert (finding.code, finding.expected) == ("file_too_large", "lines of at most 2 MB")


def test_json_may_be_one_long_line():
    assert errors(b"[" + b" " * 3 * MB + spellings.json_array(DAY)[1:].replace(b"\n", b"")) == []


def test_trades_have_the_same_budget(small_budget):
    header = b"Id,Time,Product,Delivery Start,Delivery End,MW,Price\n"
    with pytest.raises(Refused, match="file_too_large"):
        read_trades(header + b"1,2,3,4,5,6,7\n" * 50_000)


@pytest.mark.parametrize(
    "content",
    [
        b'{"periods":[' + b"{}," * 50_000 + b"{}]}",
        b"Period,Item,BM Unit,Pair,Price,Volume\n" + b"1,offer,U,1,5,5\n" * 5000,
        STACK,
    ],
    ids=["JSON", "table", "stack"],
)
def test_balancing_data_has_the_same_budget(small_budget, content):
    with pytest.raises(Refused, match="file_too_large"):
        load_file(date(2024, 5, 7), gzip.compress(content), sent_by=None, clock=None, kind=None)


def test_a_command_reads_published_stacks_without_a_budget(small_budget):
    assert Publications().read(STACK) == []


def test_the_reason_for_a_refusal_is_listed_past_the_cap_on_findings(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FINDINGS", 2)
    log = FindingLog([Finding.warning("repeated_row", "")] * 3)
    found = log.refusal(limits.too_much_memory().findings).findings
    assert [each.code for each in found] == ["repeated_row", "file_too_large", "too_many_findings"]


class Waited(Exception):
    pass


@pytest.fixture
def turn_is_taken(monkeypatch):
    """Inside a request that raises Waited where it would wait."""
    monkeypatch.setattr(large_files, "_turn", mock.Mock(**{"acquire.side_effect": Waited}))
    with large_files.one_large_file_at_a_time():
        yield


@pytest.mark.parametrize("write", [*spellings.TEXTS, *spellings.WORKBOOKS, parquet])
def test_a_days_report_never_waits(turn_is_taken, write):
    assert len(read_report(write(DAY)).rows) == 48


def test_a_small_archive_never_waits(turn_is_taken):
    files = {"1.xlsx": spellings.xlsx(DAY), "2.csv.gz": gzip.compress(spellings.pasted(DAY))}
    assert len(read_report(zipped(files)).rows) == 48


def test_a_periods_value_never_waits_as_it_may_hold_the_ledger(turn_is_taken):
    assert read_value("2024-05-07", "1", "1" * 13 * MB, "1", provider="APXMIDP").findings


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(CSV_HEADER + b"\n" * 20 * MB),
        lambda: gzip.compress(CSV_HEADER + CSV_ROW * 6000),
        lambda: spellings.ods([ROW], repeat=100_000),
        lambda: parquet([["x" * 50_000]] * 100, ["Price"]),
    ],
    ids=["bytes", "rows", "repeated rows", "dictionary"],
)
def test_a_small_file_that_unpacks_to_much_waits(turn_is_taken, make):
    content = make()
    assert len(content) < MB
    with pytest.raises(Waited):
        read_report(content)


def test_a_large_upload_waits_before_it_is_read(turn_is_taken):
    file = SimpleUploadedFile("r.csv", bytes(3 * MB))
    with pytest.raises(Waited):
        limits.read_upload(file)
    assert file.tell() == 0


def test_the_turn_is_kept_until_the_outermost_request_ends():
    has_turn = threading.Event()

    @large_files.one_large_file_at_a_time()
    def another():
        large_files.take_turn()
        has_turn.set()

    with ThreadPoolExecutor(1) as pool, suppress(Refused), large_files.one_large_file_at_a_time():
        with large_files.one_large_file_at_a_time():
            large_files.take_turn()
            large_files.take_turn()
        pool.submit(another)
        assert not has_turn.wait(0.2)
        raise limits.too_much_memory()
    assert has_turn.is_set()


def test_a_command_takes_no_turn():
    large_files.take_turn()
    assert not large_files._turn.locked()
