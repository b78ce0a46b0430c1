"""Each kind of file, through each container and locale, and past each safeguard."""

import csv
import gzip
import io
import json
from datetime import UTC, date, datetime
from decimal import Decimal
from random import Random

import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from midp.common.findings import Refused
from midp.oversight.trades.files import read_trades
from midp.reading import limits
from midp.runs.balancing.stacks import Publications
from midp.runs.balancing.tables import BalancingTable
from midp.submissions.layouts import read_report
from tests.midp.submissions.layouts.spellings import workbook, zipped

DAY = date(2024, 5, 7)


def figures(seed):
    """Prices and volumes, the first of which shows the decimal mark beyond doubt."""
    random = Random(seed)
    drawn = [(random.randint(-200_000, 200_000), random.randint(1, 9_000_000)) for _ in range(7)]
    return [(Decimal(p).scaleb(-2), Decimal(v).scaleb(-3)) for p, v in [(4125, 1008125), *drawn]]


def report(content):
    reading = read_report(content)
    if any(finding.is_error for finding in reading.findings):
        raise Refused(reading.findings)
    return [row[3:5] for row in reading.rows], reading.findings


def balancing(content):
    table = BalancingTable(DAY, content)
    offers = [offer for period in table.periods for offer in period.get("offers", [])]
    return [(offer["price"], offer["volume"]) for offer in offers], table.log.findings()


def trades(content):
    file = read_trades(content)
    return [(trade.price, trade.mw) for trade in file.trades], file.findings


def stack(content):
    publications = Publications()
    findings = publications.read(content)
    rows = [row for each in publications.with_stacks() for row in each.rows("offers")]
    return [(row["price"], row["volume"]) for row in rows], findings


TIMES = ["2024-05-07T08:10:00Z", "2024-05-07T10:00:00Z", "2024-05-07T11:00:00Z"]
KINDS = {
    report: ("Date,Period,Provider,Price,Volume", lambda n: [str(DAY), n, "APXMIDP"]),
    balancing: (
        "Date,Period,Item,BMU,Pair,Acceptance,Price,Volume",
        lambda n: [str(DAY), n, "offer", "T_A-1", 1, 500 + n],
    ),
    trades: ("Time,Start,End,Id,Product,Price,MW", lambda n: [*TIMES, f"t{n}", "1-hour"]),
    stack: (
        "settlementDate,settlementPeriod,sequenceNumber,id,originalPrice,volume",
        lambda n: [str(DAY), n, 1, "T_A-1"],
    ),
}
every_kind = pytest.mark.parametrize("read", KINDS)


def table(read, seed=0):
    header, start = KINDS[read]
    return [header.split(","), *([*start(n), *pair] for n, pair in enumerate(figures(seed), 1))]


def delimited(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode()


def locale(group, mark, minus="-"):
    marks = str.maketrans({",": group, ".": mark, "-": minus})

    def write(rows):
        styled = [[f"{c:,}".translate(marks) if type(c) is Decimal else c for c in r] for r in rows]
        return delimited(styled, ";")

    return write


def as_json(value):
    return json.dumps(value, default=float).encode()


def columns(rows):
    return {name: cells for name, *cells in zip(*rows, strict=True)}


def parquet(rows):
    types = {str: DataType.string(), int: DataType.int64(), Decimal: DataType.float64()}
    arrays = {
        name: Array([float(c) if type(c) is Decimal else c for c in cells], types[type(cells[0])])
        for name, cells in columns(rows).items()
    }
    file = io.BytesIO()
    write_parquet(Table.from_pydict(arrays), file)
    return file.getvalue()


def xml(form):
    def write(rows):
        cells = ("".join(map(form[1].format, rows[0], row)) for row in rows[1:])
        return f"<Rows>{''.join(map(form[0].format, cells))}</Rows>".encode()

    return write


WRITERS = {
    "English": locale(",", "."),
    "German": locale(".", ","),
    "French": locale("\u202f", ","),
    "Swedish": locale("\u00a0", ",", "\u2212"),
    "Swiss": locale("'", "."),
    "scientific": locale(" ", "."),
    "gzip": lambda rows: gzip.compress(delimited(rows)),
    "zip": lambda rows: zipped(
        {"a.csv": delimited(rows[:4]), "b.csv": locale(" ", ",")([rows[0], *rows[4:]])}
    ),
    "sheets": lambda rows: workbook({"A": rows[:4], "B": [rows[0], *rows[4:]]}),
    "title": lambda rows: delimited([["Made up"], [], *rows]),
    "parquet": parquet,
    "elements": xml(("<Row>{}</Row>", "<{0}>{1}</{0}>")),
    "attributes": xml(("<Row{}/>", ' {0}="{1}"')),
    "records": lambda rows: as_json([dict(zip(rows[0], r, strict=True)) for r in rows[1:]]),
    "pandas": lambda rows: as_json({k: dict(enumerate(v)) for k, v in columns(rows).items()}),
    "split": lambda rows: as_json({"columns": rows[0], "data": rows[1:]}),
}


@every_kind
@pytest.mark.parametrize("writer", WRITERS)
def test_what_is_written_is_read_back(read, writer):
    for seed in range(1 if writer in ("sheets", "parquet") else 5):
        assert read(WRITERS[writer](table(read, seed))) == (figures(seed), [])


def with_column(heading, cell):
    return lambda rows: [[*rows[0], heading], *([*row, cell] for row in rows[1:])]


def dated(spelling):
    def change(rows):
        return [[str(c).replace("2024-05-07T", f"{spelling} ") for c in row] for row in rows]

    return lambda rows: [[spelling if c == str(DAY) else c for c in row] for row in change(rows)]


def under_figures(rows, *cells):
    return [*[""] * (len(rows[0]) - 2), *cells]


@every_kind
@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda rows: [*rows, ["Total", *under_figures(rows, 9, 9)[1:]]], "line_skipped"),
        (lambda rows: [*rows, rows[1]], "repeated_row"),
        (with_column("Comment", "fine"), "column_ignored"),
        (dated("07/05/2024"), "date_read_day_first"),
    ],
)
def test_what_is_left_out_or_guessed_is_said(read, change, code):
    values, findings = read(delimited(change(table(read))))
    assert (values, [finding.code for finding in findings]) == (figures(0), [code])


@every_kind
@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda rows: [rows[1], *rows], "row_above_header"),
        (lambda rows: [*rows, [*rows[1][:-1], 5]], "conflicting_rows"),
        (lambda rows: [*rows[:-1], [*rows[-1], 5]], "too_many_cells"),
        (lambda rows: [*rows[:-1], [*rows[-1][:-1], "1,25"]], "ambiguous_number"),
        (lambda rows: [under_figures(rows, "EUR/MWh", ""), *rows], "wrong_unit"),
        (lambda rows: [rows[0], under_figures(rows, "", "kWh"), *rows[1:]], "wrong_unit"),
        (lambda rows: [["Prices in EUR"], *rows], "wrong_unit"),
        (with_column("Currency", "EUR"), "wrong_unit"),
        (with_column("Settled Price", "12.34"), "column_disagrees"),
    ],
)
def test_what_could_be_misread_is_refused(read, change, code):
    with pytest.raises(Refused) as refusal:
        read(delimited(change(table(read))))
    assert {finding.code for finding in refusal.value.findings if finding.is_error} == {code}


@every_kind
def test_findings_are_capped_and_folded(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FINDINGS", 7)
    header, *rows = table(read)
    with pytest.raises(Refused) as refusal:
        read(delimited([header, *([*row[:-1], "x"] for row in rows)]))
    assert [f.code for f in refusal.value.findings] == ["bad_number"] * 7 + ["too_many_findings"]
    assert "and 2 more bad_number, on lines 7-8" in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (gzip.compress(bytes(limits.MAX_BYTES + 1), 1), "file_too_large"),
        (zipped({f"{n}.csv": "" for n in range(1001)}), "file_too_large"),
        (gzip.compress(b"Date,Period" * 99)[:-9], "unreadable_archive"),
        (gzip.compress(gzip.compress(b"Date")), "wrong_file_type"),
        (b"PAR1 and no more", "unreadable_parquet"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "bad_xml"),
        (b"<a><b>", "bad_xml"),
        (b"BZh91AY", "wrong_file_type"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unsound_container_is_refused_by_its_cause(content, code):
    assert [finding.code for finding in read_report(content).findings] == [code]


def test_a_finding_names_its_file_and_a_stray_file_is_named():
    rows = table(report)
    content = zipped({"a.csv": delimited([*rows, rows[1]]), "read me.txt": "Hello"})
    found = [(f.code, f.message[:10]) for f in read_report(content).findings]
    assert found == [("repeated_row", 'In "a.csv"'), ("file_ignored", 'In "read m')]


def test_the_buyers_and_the_sellers_rows_are_one_trade():
    header, row, *_ = table(trades)
    file = read_trades(delimited([[*header, "Side"], [*row, "BUY"], [*row, "SELL"]]))
    assert ([t.start_at for t in file.trades], file.findings) == (
        [datetime(2024, 5, 7, 10, tzinfo=UTC)],
        [],
    )


@pytest.mark.parametrize(
    ("read", "heading"), [(trades, "Revrsed"), (trades, "Trade Status"), (balancing, "Loss factor")]
)
def test_a_misspelt_column_that_would_change_the_result_is_an_error(read, heading):
    with pytest.raises(Refused, match=heading):
        read(delimited(with_column(heading, "1")(table(read))))


ONLY_OFFERS = "Period,Item,BM Unit,Pair,Volume,Offer Price\n1,offer,T_A-1,1,100,80\n"


def test_offers_alone_need_only_an_offer_price_column():
    assert balancing(ONLY_OFFERS.encode()) == ([(80, 100)], [])


def test_each_side_of_balancing_data_needs_a_price_column():
    text = ONLY_OFFERS
    for wrong in (text + "1,bid,T_A-1,-1,-5,\n", text.replace("Offer Price", "Rate")):
        with pytest.raises(Refused, match="no Price"):
            balancing(wrong.encode())


def test_a_table_gives_the_rest_of_section_t():
    text = (
        "Period,Item,BM Unit,Pair,Id,Volume,Price,Value,Emergency Flag,System Flag\n"
        "1,offer,T_A-1,1,,100,80,,yes,\n1,demand control,,,DC-1,20,,,,yes\n"
        "1,STOR window,,,,,,no,,\n1,single price,,,,,,75,,\n"
    )
    (period,) = BalancingTable(DAY, text.encode()).periods
    assert period["offers"][0]["emergency_flag"] is True
    assert period["demand_control"] == [{"id": "DC-1", "volume": 20, "system_flag": True}]
    assert (period["stor_window"], period["single_price"]) == (False, 75)


@pytest.mark.parametrize(
    ("read", "old", "new", "sentence"),
    [
        (trades, "MW\r", "Quantity (MWh)\r", "The quantity must be in MW, but"),
        (balancing, "Volume", "Volume (kWh)", "The volume must be in MWh, but"),
        (stack, "originalPrice", "originalPrice (EUR)", "The price must be in £/MWh, but"),
        (report, "41.25", "x", "Write the price in digits, or 0 if nothing traded."),
        (trades, "41.25", "x", "Write the price in digits."),
        (balancing, "1008.125", "x", "Write the volume in digits."),
        (trades, "1008.125", "-5", "Give the quantity without a sign."),
    ],
)
def test_a_message_names_a_value_as_its_kind_of_file_would(read, old, new, sentence):
    with pytest.raises(Refused) as refusal:
        read(delimited(table(read)).replace(old.encode(), new.encode()))
    assert sentence in refusal.value.findings[0].message
