from datetime import datetime

import pytest

from midp.submissions.layouts import read_report
from tests.midp.submissions.layouts import spellings
from tests.midp.submissions.layouts.spellings import HEADER, ROW, unzipped, values, workbook, zipped

OTHER = (*ROW[:3], 50, 500)
TWO = {"Draft": [HEADER, OTHER], "Final": [HEADER, ROW]}


def only_finding(content, **scope):
    reading = read_report(content, **scope)
    assert reading.rows == []
    (finding,) = reading.findings
    return finding


def with_formula(result):
    def adjust(book):
        book.worksheets()[0].write_formula("D2", "=165/4", None, result)

    return workbook({"A": [HEADER, ROW]}, adjust)


def test_several_fitting_sheets_are_named():
    finding = only_finding(workbook(TWO))
    assert (finding.code, finding.expected) == ("sheet_ambiguous", '"Draft", "Final"')


def test_a_sheet_is_chosen_by_name():
    assert values(read_report(workbook(TWO), sheet="final")) == [ROW]


def test_naming_a_sheet_that_is_not_there_is_an_error():
    assert only_finding(workbook(TWO), sheet="Other").code == "no_such_sheet"


def test_a_hidden_sheet_gives_way_to_a_visible_one():
    content = workbook(TWO, lambda book: book.worksheets()[1].hide())
    assert values(read_report(content)) == [OTHER]


def test_an_empty_workbook_is_refused():
    assert only_finding(workbook({"A": []})).code == "empty_file"


def test_dates_are_read_in_the_1904_system_and_beside_a_start_time():
    rows = [[*HEADER, "Start time"], [*ROW, datetime.fromisoformat("2024-05-06T23:00")]]
    reading = read_report(workbook({"A": rows}, date_1904=True))
    assert (values(reading), reading.findings) == ([ROW], [])


def test_a_formula_is_read_as_its_result():
    assert values(read_report(with_formula(41.25))) == [ROW]


@pytest.mark.parametrize(
    ("result", "given"),
    [("#N/A", "#N/A"), (0, "=formula never calculated"), ("", "=formula never calculated")],
)
def test_a_formula_without_a_result_is_never_zero(result, given):
    finding = only_finding(with_formula(result))
    assert (finding.line, finding.column, finding.given) == (2, "Price", given)


def test_a_zero_that_a_spreadsheet_calculated_is_zero():
    parts = unzipped(with_formula(0))
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b' fullCalcOnLoad="1"', b"")
    assert read_report(zipped(parts)).rows[0].price == 0


def test_an_ods_error_is_never_zero():
    cell = (
        b'<table:table-cell table:formula="of:=1/0" office:value-type="float" office:value="0">'
        b"<text:p>#DIV/0!</text:p></table:table-cell>"
    )
    assert only_finding(spellings.ods([(*ROW[:3], cell, 5)])).given == "#DIV/0!"


def test_a_boolean_is_no_number_and_its_line_is_the_sheets_row():
    finding = only_finding(spellings.xlsx([(*ROW[:3], True, 5)]))
    assert (finding.line, finding.given) == (4, "TRUE")


def test_a_number_cell_is_not_swayed_by_decimal_commas_in_text_cells():
    reading = read_report(spellings.xlsx([(*ROW[:3], "41,25", ROW[4])]))
    assert values(reading) == [ROW]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (zipped({"word/document.xml": "<a/>"}), "wrong_file_type"),
        (zipped({"inner.zip": zipped({"a.csv": spellings.pasted([ROW])})}), "wrong_file_type"),
        (spellings.xlsx([ROW])[:900], "unreadable_workbook"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "workbook_protected"),
    ],
    ids=["document", "archive", "cut short", "encrypted"],
)
def test_a_file_that_cannot_be_opened_is_refused_by_its_cause(content, code):
    assert only_finding(content).code == code
