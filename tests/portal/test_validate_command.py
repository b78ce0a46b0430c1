import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

from portal.offline.validate import main
from tests.midp.submissions.layouts.spellings import HEADER, ROW, workbook


@pytest.fixture
def validate(capsys):
    def run(path, *options):
        status = main([str(path), "--json", *options])
        return status, json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def uploads(shared):
    return shared / "cases" / "uploads"


@pytest.fixture
def one_period(tmp_path):
    path = tmp_path / "report.csv"
    path.write_text("Period,Price,Volume\n1,41.25,30\n")
    return [str(path), "--provider", "APXMIDP", "--date", "2024-05-07"]


@pytest.mark.parametrize(
    ("name", "status", "rows", "findings"),
    [
        ("clean", 0, 48, []),
        ("two-digit-year", 0, 48, []),
        ("long-day-with-48", 1, 48, [("missing_periods", None)]),
        ("short-day-with-48", 1, 46, [("no_such_period", 47), ("no_such_period", 48)]),
        ("right-count-wrong-periods", 1, 47, [("no_such_period", 49), ("missing_periods", 24)]),
        ("repeated-row", 0, 48, [("repeated_row", 14)]),
        ("conflicting-row", 1, 48, [("conflicting_rows", 14)]),
        ("start-time-an-hour-out", 1, 48, [("start_time_mismatch", n) for n in range(1, 49)]),
        ("edge-values", 0, 48, [("below_threshold", 1)]),
    ],
)
def test_each_worked_upload_gives_its_result(validate, uploads, name, status, rows, findings):
    exit_status, report = validate(uploads / f"{name}.csv")
    assert (exit_status, len(report["rows"])) == (status, rows)
    assert [(f["code"], f.get("settlement_period")) for f in report["findings"]] == findings


@pytest.mark.parametrize(
    ("name", "day"), [("clean", "2024-05-07"), ("two-digit-year", "2010-05-07")]
)
def test_rows_go_out_with_fixed_places(validate, uploads, name, day):
    _, report = validate(uploads / f"{name}.csv")
    assert report["rows"][0] == {
        "settlement_date": day,
        "settlement_period": 1,
        "provider": "APXMIDP",
        "price": "41.25",
        "volume": "501.150",
    }


def test_a_conflict_names_both_lines(validate, uploads):
    message = validate(uploads / "conflicting-row.csv")[1]["findings"][0]["message"]
    assert "line 15" in message
    assert "line 50" in message


def test_an_incomplete_day_fails_unless_gaps_are_allowed(validate, one_period):
    assert validate(*one_period)[0] == 1
    assert validate(*one_period, "--allow-gaps")[0] == 0


def test_a_thin_volume_is_shown_as_submitted(validate, one_period):
    _, report = validate(*one_period, "--threshold", "30.001")
    assert report["rows"][0]["volume"] == "30.000"
    assert report["findings"][-1]["code"] == "below_threshold"


def test_the_text_output_ends_with_a_summary(one_period, capsys):
    main(one_period)
    assert capsys.readouterr().out.endswith("1 row for APXMIDP, 2024-05-07: 1 error, 0 warnings.\n")


def test_an_absent_file_is_a_finding(validate, tmp_path):
    status, report = validate(tmp_path / "absent.csv")
    assert (status, report["findings"][0]["code"]) == (1, "unreadable_file")


@pytest.mark.parametrize("option", ["--threshold=NaN", "--threshold=-1", "--date=Tuesday"])
def test_a_bad_option_is_a_usage_error(one_period, option):
    with pytest.raises(SystemExit, match="2"):
        main([*one_period, option])


def test_validating_does_not_load_django(one_period):
    script = (
        "import sys; from portal.offline.validate import main; "
        "main(sys.argv[1:]); sys.exit('django' in sys.modules)"
    )
    command = [sys.executable, "-c", script, *one_period]
    result = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")


def test_findings_go_out_as_csv(one_period, capsys):
    assert main([*one_period, "--csv"]) == 1
    findings = csv.DictReader(capsys.readouterr().out.lstrip("\ufeff").splitlines())
    assert [(f["code"], f["provider"]) for f in findings] == [("missing_periods", "APXMIDP")]


def test_a_sheet_can_be_named(validate, tmp_path):
    path = tmp_path / "report.xlsx"
    path.write_bytes(workbook({"A": [HEADER, (*ROW[:3], 9, 99)], "B": [HEADER, ROW]}))
    assert validate(path, "--sheet=B")[1]["rows"][0]["price"] == "41.25"
