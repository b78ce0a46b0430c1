from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command

from midp.submissions.layouts import read_report
from midp.submissions.models import ReportedValue
from portal.offline.validate import main as validate
from tests.midp.submissions.layouts.spellings import values


def rows_of(shared, name):
    reading = read_report((shared / "data" / "mid" / name).read_bytes())
    assert reading.findings == []
    return reading.rows


def values_of(shared, name):
    return values(read_report((shared / "data" / "mid" / name).read_bytes()))


def volumes(rows, provider):
    return [row.volume for row in rows if row.provider == provider]


def test_the_portal_file_for_2024_has_its_published_totals(shared):
    rows = rows_of(shared, "portal-2024.csv")
    apx, n2ex = volumes(rows, "APXMIDP"), volumes(rows, "N2EXMIDP")
    assert len(rows) == 35_136
    assert (sum(apx), apx.count(0)) == (Decimal("36666604.6"), 97)
    assert (sum(n2ex), n2ex.count(0)) == (Decimal("2766.3"), 17_528)


def test_the_resaved_2016_file_lacks_one_providers_day(shared):
    rows = rows_of(shared, "portal-2016-resaved.csv")
    assert len(rows) == 35_088
    assert {r.provider for r in rows if r.settlement_date == date(2016, 9, 23)} == {"N2EXMIDP"}


def test_the_resaved_2018_file_has_its_zero_and_thin_periods(shared):
    rows = rows_of(shared, "portal-2018-resaved.csv")
    both = [volumes(rows, "APXMIDP"), volumes(rows, "N2EXMIDP")]
    assert len(rows) == 35_040
    assert [each.count(0) for each in both] == [74, 17_427]
    assert [sum(0 < volume < 100 for volume in each) for each in both] == [399, 87]


def test_the_2020_workbook_has_its_traded_zero_price(shared):
    rows = rows_of(shared, "portal-2020.xlsx")
    traded = {(r.settlement_date, r.settlement_period) for r in rows if r.volume and not r.price}
    assert len(rows) == 35_136
    assert (date(2020, 4, 19), 28) in traded


def test_the_legacy_files_agree_with_the_2018_file_except_on_8_june(shared):
    year = set(values_of(shared, "portal-2018-resaved.csv"))
    days = [values_of(shared, f"bmrs-2018-{day}.csv") for day in ("11-15", "10-31-gaps", "06-08")]
    assert [(len(rows), len(set(rows) - year)) for rows in days] == [(96, 0), (84, 0), (96, 47)]


def test_the_insights_download_has_the_long_day_and_one_period_more(shared):
    held = Counter(row[:2] for row in values_of(shared, "insights-2026-10-25.json"))
    assert held == {
        ("APXMIDP", date(2026, 10, 25)): 50,
        ("N2EXMIDP", date(2026, 10, 25)): 48,
        ("APXMIDP", date(2026, 10, 26)): 1,
        ("N2EXMIDP", date(2026, 10, 26)): 1,
    }


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("data/mid/portal-2020.xlsx", 35_136),
        ("data/mid/bmrs-2018-11-15.csv", 96),
        ("data/mid/bmrs-2018-10-31-gaps.csv", 84),
        ("data/mid/bmrs-2018-06-08.csv", 96),
        ("data/mid/insights-2026-10-25.json", 100),
        ("data/mid/insights-2026-pandas.csv", 9_252),
        ("data/mid/pandas-no-provider.csv", 117),
        ("cases/uploads/MI000000000001", 48),
    ],
)
def test_each_layout_validates_and_imports_alike(shared, name, count, capsys, time_machine):
    time_machine.move_to("2026-12-01T00:00Z")
    options = ["--provider=APXMIDP"] if "no-provider" in name else []
    assert validate([str(shared / name), "--allow-gaps", *options]) == 0
    assert f"Read {count:,} rows" in capsys.readouterr().out
    call_command("import_mid", shared / name, *options)
    assert ReportedValue.objects.count() == count
