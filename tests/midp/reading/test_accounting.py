"""Each record ends as a row, as a skip with a reason, or as an error, in every kind of file."""

from dataclasses import replace

import pytest

from midp.common.findings import Refused
from midp.oversight.trades.files import read_trades
from midp.reading.finding_log import FindingLog
from midp.reading.table_reader import read_tables
from midp.runs.balancing.tables import BALANCING, BalancingTable
from midp.submissions.layouts import read_report
from tests.factories import DAY, codes
from tests.midp.reading.test_every_kind import (
    balancing,
    delimited,
    every_kind,
    figures,
    report,
    stack,
    table,
    trades,
    under_figures,
)
from tests.midp.submissions.layouts.spellings import workbook, zipped


def error_codes(read, rows):
    with pytest.raises(Refused) as refusal:
        read(delimited(rows))
    return {finding.code for finding in refusal.value.findings if finding.is_error}


def test_a_file_is_refused_if_any_step_loses_a_record():
    def lose_line_3(headings, body, part):
        return headings, (record for record in body if record[0] != 3)

    careless = replace(BALANCING, reshape=lose_line_3)
    with pytest.raises(Refused) as refusal:
        list(read_tables(delimited(table(balancing)), careless, FindingLog()))
    assert [(each.code, each.line) for each in refusal.value.findings] == [("records_lost", 3)]


@every_kind
def test_rule_lines_and_a_querys_footer_are_skipped_without_a_warning(read):
    header, *rows = table(read)
    rule = ["-" * len(heading) for heading in header]
    assert read(delimited([header, rule, *rows, ["===="], ["(8 rows affected)"]])) == (
        figures(0),
        [],
    )


@every_kind
def test_a_footer_that_counts_other_rows_is_warned_of(read):
    assert codes(read(delimited([*table(read), ["(9 rows)"]]))[1]) == ["footer_count_mismatch"]


@every_kind
@pytest.mark.parametrize("label", ["Min", "Max", "Daily total", "Weighted average"])
def test_a_summary_is_skipped_and_named(read, label):
    rows = table(read)
    values, findings = read(delimited([*rows, [label, *under_figures(rows, 9, 9)[1:]]]))
    assert (values, [(f.code, f.line) for f in findings]) == (figures(0), [("line_skipped", 10)])


@every_kind
@pytest.mark.parametrize("comment", ["Average of two", "Total", "Note: late", "Source data"])
@pytest.mark.parametrize("comment_first", [False, True])
def test_no_comment_turns_a_faulty_row_into_a_note(read, comment, comment_first):
    header, *rows = table(read)
    rows[3][1] = "x"
    rows = [[*header, "Comment"], *([*row, comment] for row in rows)]
    if comment_first:
        rows = [[row[-1], *row[:-1]] for row in rows]
    assert error_codes(read, rows) & {"bad_period", "bad_instant"}


@every_kind
def test_a_line_that_was_cut_short_is_no_note(read):
    assert error_codes(read, [*table(read), ["2024-05-0"]])


@every_kind
def test_a_second_header_in_another_order_is_refused(read):
    header, *rows = table(read)
    swapped = [*header[:-2], header[-1], header[-2]]
    assert error_codes(read, [header, *rows[:4], swapped, *rows[4:]]) == {"second_header"}


@every_kind
def test_a_header_that_is_repeated_in_capitals_is_skipped(read):
    header, *rows = table(read)
    shouted = [heading.upper() for heading in header]
    assert read(delimited([header, *rows[:4], shouted, *rows[4:]])) == (figures(0), [])


def with_states(read, heading, usual, third):
    header, *rows = table(read)
    return [[*header, heading], *([*r, third if n == 2 else usual] for n, r in enumerate(rows))]


VOIDING = [
    ("Active Flag", "Y", "N"),
    ("is_valid", "true", "false"),
    ("Deleted", "", "1"),
    ("Status", "Final", "Withdrawn"),
    ("RecordState", "ACTIVE", "superseded"),
]


@pytest.mark.parametrize("read", [report, balancing, stack])
@pytest.mark.parametrize("column", VOIDING)
def test_a_row_that_its_state_voids_is_left_out_and_named(read, column):
    values, findings = read(delimited(with_states(read, *column)))
    assert values == figures(0)[:2] + figures(0)[3:]
    assert [(f.code, f.line, f.column) for f in findings] == [("line_skipped", 4, column[0])]


@pytest.mark.parametrize("column", VOIDING)
def test_a_trade_that_its_state_voids_is_reversed(column):
    file = read_trades(delimited(with_states(trades, *column)))
    assert [trade.reversed for trade in file.trades] == [n == 2 for n in range(8)]


@every_kind
@pytest.mark.parametrize(
    "column",
    [
        ("Status", "Final", "Pending"),
        ("State", "1", "0"),
        ("Active", "Y", ""),
        ("Remark", "", "void"),
    ],
)
def test_a_state_that_is_unclear_is_an_error(read, column):
    assert error_codes(read, with_states(read, *column)) == {"bad_status"}


def test_a_date_is_carried_down_from_a_row_that_is_void():
    text = "Date,Period,Price,Volume,Active\n2024-05-07,1,5,50,N\n,2,6,60,Y\n"
    (row,) = read_report(text.encode(), provider="A").rows
    assert (str(row.settlement_date), row.settlement_period) == ("2024-05-07", 2)


@pytest.mark.parametrize(
    ("line", "found"),
    [("49,,", []), ("49,0,0", ["no_such_period"]), ("48,,", ["empty_value"] * 2)],
)
def test_only_a_period_that_the_day_lacks_may_be_left_empty(line, found):
    text = f"Date,Period,Price,Volume\n2024-05-07,1,5,50\n2024-05-07,{line}\n"
    assert codes(read_report(text.encode(), provider="A").findings) == found


@pytest.mark.parametrize("name", ["~$a.xlsx", ".~lock.a.xlsx#", "Thumbs.db", "desktop.ini"])
def test_a_stray_file_in_an_archive_is_skipped(name):
    content = zipped({"a.xlsx": workbook({"A": table(report)}), name: b"\x05Admin \x00\x05\x00"})
    values, findings = report(content)
    assert (values, codes(findings)) == (figures(0), ["file_ignored"])


@every_kind
def test_a_block_that_is_titled_as_void_is_refused(read):
    header, *rows = table(read)
    blocks = [header, *rows[:4], ["Cancelled rows"], header, *rows[4:]]
    assert error_codes(read, blocks) == {"bad_status"}


@pytest.mark.parametrize("name", ["Cancelled", "Reversals"])
def test_a_sheet_that_is_named_as_void_is_refused(name):
    header, *rows = table(report)
    content = workbook({"Live": [header, *rows[:4]], name: [header, *rows[4:]]})
    assert codes(read_report(content).findings) == ["bad_status"]


@every_kind
@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Deleted At", "2024-05-08 09:00"),
        ("Remark", "Cancelled - do not use"),
        ("Kind", "Reversal"),
    ],
)
def test_whatever_may_void_a_row_is_never_passed_over(read, heading, cell):
    header, first, *rest = table(read)
    rows = [[*header, heading], [*first, cell], *([*row, ""] for row in rest)]
    assert error_codes(read, rows) == {"bad_status"}


@pytest.mark.parametrize(("read", "position"), [(balancing, 3), (stack, 3)])
def test_a_subtotal_does_not_pass_for_a_bm_unit(read, position):
    rows = table(read)
    rows[-1][position] = "Total"
    assert error_codes(read, rows) == {"bad_unit_name"}


def test_a_thumbnail_file_in_a_zip_is_skipped():
    content = zipped(
        {"a.csv": delimited(table(report)), "Thumbs.db": b"\xd0\xcf\x11\xe0" + bytes(99)}
    )
    assert codes(report(content)[1]) == ["file_ignored"]


def test_a_row_that_has_lost_its_commas_is_no_note():
    assert "bad_item" in error_codes(balancing, [*table(balancing), ["", "", "EBCA 1200"]])


def test_a_period_whose_only_offer_was_not_accepted_has_no_actions():
    header, first, second, *_ = table(balancing)
    rows = [[*header, "Accepted"], [*first, "Y"], [*second, "N"]]
    assert BalancingTable(DAY, delimited(rows)).periods[1] == {"settlement_period": 2}
