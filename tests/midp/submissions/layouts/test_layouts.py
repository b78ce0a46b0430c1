import random
from datetime import date, timedelta
from decimal import Decimal

import pytest

from midp.reading.records import read_records
from midp.submissions.layouts import read_report
from tests.midp.submissions.layouts import spellings
from tests.midp.submissions.layouts.spellings import ROW, TEXTS, WORKBOOKS, values

ROWS = [ROW, (*ROW[:2], 2, Decimal("-7.5"), Decimal(900))]


def errors(content, **scope):
    return [(f.code, f.line) for f in read_report(content, **scope).findings if f.is_error]


def random_rows(chance):
    first = date(2004, 1, 1) + timedelta(chance.randrange(8000))
    return [
        (
            chance.choice(["APXMIDP", "N2EXMIDP"]),
            first + timedelta(chance.randrange(40)),
            period,
            Decimal(chance.randrange(-(10**5), 10 ** chance.randint(1, 6))).scaleb(-2),
            Decimal(chance.randrange(10 ** chance.randint(1, 8))).scaleb(-3),
        )
        for period in chance.sample(range(1, 47), chance.randint(1, 46))
    ]


@pytest.mark.parametrize("write", TEXTS + WORKBOOKS)
def test_rows_written_in_any_layout_are_read_back(write):
    for seed in range(3 if write in WORKBOOKS else 30):
        rows = random_rows(random.Random(seed))
        reading = read_report(write(rows))
        assert values(reading) == rows
        assert not any(finding.is_error for finding in reading.findings)


@pytest.mark.parametrize("write", TEXTS + WORKBOOKS)
def test_a_mutated_file_gives_rows_or_an_error_and_never_an_exception(write):
    chance = random.Random(78)
    for _ in range(6 if write in WORKBOOKS else 200):
        content = bytearray(write(ROWS))
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(content))
            content[at : at + chance.randint(0, 4)] = chance.choices(b'{}[]",:\n\\e9-\xff', k=2)
        reading = read_report(bytes(content))
        assert reading.rows or any(finding.is_error for finding in reading.findings)


@pytest.mark.parametrize("write", [spellings.bmrs, spellings.bmrs_under_header])
class TestLegacyBmrs:
    @pytest.mark.parametrize("footer", [b"FTR,3", b"FTR", b"FTR,two"])
    def test_a_wrong_count_is_refused(self, write, footer):
        assert errors(write(ROWS).replace(b"FTR,2", footer)) == [("footer_count_mismatch", 4)]

    @pytest.mark.parametrize("footer", [b"", b"FTR,2.0,,,,"])
    def test_the_footer_may_be_absent_or_padded(self, write, footer):
        reading = read_report(write(ROWS).replace(b"FTR,2", footer))
        assert (values(reading), reading.findings) == (ROWS, [])

    def test_joined_files_are_counted_one_by_one(self, write):
        reading = read_report(write(ROWS[:1]) + write(ROWS[1:]))
        assert (values(reading), reading.findings) == (ROWS, [])

    def test_a_record_of_another_type_is_refused(self, write):
        content = write(ROWS) + b"SSB,APXMIDP,20240507,3,1,2\n"
        assert errors(content) == [("unknown_record", 5)]


def test_legacy_rows_may_be_saved_as_a_workbook():
    cells = [["MID", "APXMIDP", 20240507, *ROW[2:]], ["FTR", 1]]
    assert values(read_report(spellings.workbook({"A": cells}))) == [ROW]


def test_legacy_rows_may_be_pasted():
    assert values(read_report(spellings.bmrs(ROWS).replace(b",", b"\t"))) == ROWS


@pytest.mark.parametrize("text", [b"1\t41.25\t501.15\n", b"2024-05-07\t1\tAPXMIDP\t501.15\t41.25"])
def test_columns_pasted_without_headings_are_not_guessed(text):
    assert errors(text, provider="APXMIDP", settlement_date=ROW[1]) == [("no_header", 1)]


@pytest.mark.parametrize(
    ("old", "new"), [(b"900}", b"9"), (b",M2=900", b""), (b"=900", b"=9,M2=1")]
)
def test_a_broken_tibco_message_is_refused_at_its_line(old, new):
    assert errors(spellings.tibco(ROWS).replace(old, new)) == [("unreadable_line", 4)]


def test_a_tibco_archive_of_other_subjects_has_no_rows():
    assert errors(spellings.tibco(ROWS).replace(b".MID", b".MIDX")) == [("no_rows", None)]


@pytest.mark.parametrize(
    "price", [b"null", b"NaN", b"-Infinity", b"true", b"[1]", b'{"a":1}', b"1e999999", b"7.501"]
)
@pytest.mark.parametrize(
    ("write", "line"),
    [(spellings.json_array, 3), (spellings.insights_json, 2), (spellings.json_lines, 2)],
)
def test_a_json_value_that_is_no_price_is_refused_where_it_stands(write, line, price):
    reading = read_report(write(ROWS).replace(b"-7.5", price))
    assert values(reading) == [ROW]
    assert [(f.is_error, f.line, f.column) for f in reading.findings] == [(True, line, "price")]


def test_a_json_exponent_is_written_out():
    assert values(read_report(spellings.json_array([ROW]).replace(b"41.25", b"4.125E1"))) == [ROW]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b'[{"price":1,"price":2}]', "repeated_key"),
        (b'{"data":[{"price":1},{"pri', "bad_json"),
        (b'{"data":[[1,2]]}', "bad_json_shape"),
        (b'{"data":[]}', "no_rows"),
        (b"[" * 21 + b"]" * 21, "json_too_deep"),
        (b"<!DOCTYPE html><p>Sign in", "wrong_file_type"),
    ],
)
def test_an_unusable_download_is_refused_by_its_cause(content, code):
    assert [found for found, _ in errors(content)] == [code]


def test_a_title_in_brackets_is_not_json():
    assert values(read_report(b"[Draft]\n" + spellings.pasted(ROWS))) == ROWS


def test_records_of_another_subject_are_found_by_their_own_score():
    def score(record):
        return len({"id", "mwh"} & set(record[1]))

    book = spellings.workbook({"A": [["x"]], "B": [["id", "mwh"], ["T1", 1.5]]})
    for content in [book, b"id;mwh\nT1;1.5", b'[{"id":"T1","mwh":1.5}]']:
        records, findings = read_records(content, score=score)
        assert ([cells for _, cells in records], findings) == ([["id", "mwh"], ["T1", "1.5"]], [])
