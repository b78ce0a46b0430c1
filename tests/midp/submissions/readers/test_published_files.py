from datetime import date
from decimal import Decimal

from midp.submissions.readers import read_report


def rows_of(shared, name):
    reading = read_report((shared / "data" / "mid" / name).read_bytes())
    assert reading.findings == []
    return reading.rows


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
