from datetime import UTC, datetime, timedelta

from settlement import calendar
from tests.factories import report


def test_a_portal_catches_up_on_missed_deadlines_and_tells_bscco(bare_portal):
    portal, today = bare_portal, calendar.settlement_day(datetime.now(UTC))
    # More days than one task takes on, so that the sweep has to queue itself again.
    first, last = today - timedelta(days=45), today - timedelta(days=7)
    portal.run("init", "--starter", "--watch-from", first)
    portal.start()
    bscco, provider = portal.api("bscco"), portal.api("midp", "APXMIDP")

    def days_told(kind):
        days, url = [], "notices/?page_size=1000"
        while url:
            page = bscco.get(url).json()
            days += [
                notice["settlement_date"]
                for notice in page["results"]
                if (notice["kind"], notice["provider"]) == (kind, "APXMIDP")
            ]
            url = page["next"]
        return sorted(days)

    portal.wait_for(lambda: str(last) in days_told("daily_report_missing"), "the catch-up")
    expected = [str(day) for day in calendar.days(first, last)]
    for kind in ("daily_report_missing", "period_data_missing"):
        assert [day for day in days_told(kind) if day <= str(last)] == expected

    thin = report(first, {5: ("50", "1")})
    assert provider.post("submissions/", files={"file": ("late.csv", thin)}).json()["late"]
    assert days_told("late_submission") == [str(first)]
    assert portal.wait_for(lambda: days_told("below_threshold"), "the zeroing") == [str(first)]
