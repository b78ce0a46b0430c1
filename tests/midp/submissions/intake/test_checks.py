from datetime import date
from decimal import Decimal

from midp.submissions.intake.checks import missing_days, missing_periods, thin_volumes
from midp.submissions.layouts.rows import ReportRow

DAY = date(2024, 5, 7)


def rows(*volumes):
    return [
        ReportRow("APXMIDP", DAY, period, Decimal(50), Decimal(volume))
        for period, volume in enumerate(volumes, start=1)
    ]


def test_a_short_day_is_complete_with_46_periods():
    assert missing_periods("APXMIDP", date(2024, 3, 31), range(1, 47), allow_gaps=False) == []


def test_missing_periods_are_grouped_in_one_error():
    (finding,) = missing_periods("APXMIDP", DAY, {*range(2, 36), 48}, allow_gaps=False)
    assert finding.is_error
    assert "periods 1 and 36-47 are missing" in finding.message


def test_allowing_gaps_makes_a_missing_period_a_warning():
    (finding,) = missing_periods("APXMIDP", DAY, range(1, 48), allow_gaps=True)
    assert (finding.is_error, finding.settlement_period) == (False, 48)


def test_days_that_a_provider_skips_are_grouped():
    present = [("A", date(2024, 5, 1)), ("A", date(2024, 5, 4)), ("B", date(2024, 5, 2))]
    (finding,) = missing_days(present)
    assert (finding.provider, finding.expected) == ("A", "2024-05-02 to 2024-05-03")


def test_only_a_volume_between_zero_and_the_threshold_is_thin():
    (finding,) = thin_volumes(rows("0", "24.999", "25"), lambda row: Decimal(25))
    assert (finding.settlement_period, finding.clause, finding.is_error) == (2, "T1.5A.3", False)


def test_no_volume_is_thin_where_no_threshold_is_known():
    assert thin_volumes(rows("1"), lambda row: None) == []
