from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from midp.access.models import Role
from midp.notices.models import Notice
from midp.statements.models import Holiday
from midp.submissions.intake.history import import_history
from midp.submissions.models import Feed, Miss, Zeroing
from midp.submissions.obligations.sweep import record_zeroings, sweep
from midp.submissions.obligations.watch import current_watch, last_swept_at, watch_from
from tests.factories import DAY, ON_TIME, clock_at, report, signed_in, submit
from tests.midp.statements.factories import approved
from tests.midp.submissions.told import EVERYONE, notices, send, swept, told

pytestmark = pytest.mark.usefixtures("starter")

DEADLINE = "2024-05-08T23:00Z"
TICK = timedelta(microseconds=1)
at = datetime.fromisoformat


def watch(day=DAY):
    watch_from(day, today=day)


def misses(feed, day=DAY, provider="APXMIDP"):
    found = Miss.objects.filter(feed=feed, settlement_date=day, provider=provider)
    return dict(found.values_list("settlement_period", "deadline_at"))


@pytest.mark.parametrize(
    ("day", "deadline", "count"),
    [
        pytest.param(DAY, DEADLINE, 48, id="a weekday"),
        pytest.param(date(2024, 3, 28), "2024-04-02T23:00Z", 48, id="Easter"),
        pytest.param(date(2021, 12, 24), "2021-12-30T00:00Z", 48, id="Christmas at a weekend"),
        pytest.param(date(2025, 3, 30), "2025-03-31T23:00Z", 46, id="clocks forward"),
        pytest.param(date(2024, 10, 27), "2024-10-29T00:00Z", 50, id="clocks back"),
    ],
)
def test_a_report_is_missed_from_the_instant_of_its_deadline(day, deadline, count):
    watch(day)
    swept(at(deadline) - TICK)
    assert misses(Feed.DAILY, day) == {}
    swept(deadline)
    assert misses(Feed.DAILY, day) == dict.fromkeys(range(1, count + 1), at(deadline))
    assert told("daily_report_missing", settlement_date=day) == EVERYONE
    assert len(misses(Feed.PERIOD, day)) == count


def test_each_period_of_the_repeated_hour_is_missed_at_its_own_end_with_one_notice():
    day = date(2024, 10, 27)
    watch(day)
    send(3, at("2024-10-27T00:30Z") - TICK, day=day)
    send(4, "2024-10-27T01:00Z", day=day)
    swept(at("2024-10-27T01:30Z") - TICK)
    assert sorted(misses(Feed.PERIOD, day)) == [1, 2, 4]
    swept("2024-10-27T01:30Z")
    assert misses(Feed.PERIOD, day)[5] == at("2024-10-27T01:30Z")
    assert told("period_data_missing") == EVERYONE


def test_a_one_off_holiday_moves_the_deadline():
    watch()
    Holiday.objects.create(date=date(2024, 5, 8), name="Made up")
    swept(DEADLINE)
    assert misses(Feed.DAILY) == {}
    swept("2024-05-10T09:00Z")
    assert misses(Feed.DAILY)[1] == at("2024-05-09T23:00Z")


def test_a_provider_dropped_at_midnight_still_owes_the_day_before():
    watch()
    approved(date(2024, 5, 8), {"APXMIDP": "25"}, "2024-05-07T22:00Z")
    swept("2024-05-10T09:00Z")
    dropped = Miss.objects.filter(provider="N2EXMIDP")
    assert list(dropped.values_list("settlement_date", flat=True)) == [DAY] * 96
    assert len(misses(Feed.DAILY, date(2024, 5, 8))) == 48


def test_what_a_report_lacked_is_missed_though_it_came_before_the_sweep():
    watch()
    submit(report(periods=range(1, 47)), allow_gaps=True)
    send(47, "2024-05-07T22:10Z")
    submit(report(), DEADLINE)
    swept("2024-05-09T09:00Z")
    assert sorted(misses(Feed.DAILY)) == [47, 48]
    assert sorted(misses(Feed.PERIOD)) == [*range(1, 47), 48]


def test_imported_history_has_no_misses_zeroings_or_notices():
    watch_from(DAY, today=date(2024, 6, 1))
    history = report(values={2: ("50", "1")})
    import_history(history, "history.csv", clock=clock_at("2024-06-01T09:00Z"))
    assert not Notice.objects.filter(settlement_date=DAY).exists()
    swept("2024-06-01T09:00Z")
    assert misses(Feed.DAILY) == {}
    assert not Zeroing.objects.exists()
    assert told("daily_report_missing", settlement_date=DAY) == []


def test_the_watch_starts_today_and_rewinds_without_repeating_itself():
    swept("2024-05-07T23:30Z")
    assert current_watch().from_date == date(2024, 5, 8)
    assert last_swept_at() == at("2024-05-07T23:30Z")
    assert Miss.objects.count() == 2
    watch()
    swept("2024-05-07T23:30Z")
    assert Miss.objects.count() == 2 * 49
    assert told("period_data_missing") == sorted(EVERYONE * 2)


def test_a_long_outage_is_made_up_in_batches_and_an_overtaken_sweep_stops():
    watch(date(2024, 1, 1))
    clock = clock_at("2024-02-01T00:00Z")
    first = sweep(clock=clock)
    assert Miss.objects.count() == 7 * 48 * 2 * 2
    assert not current_watch().caught_up
    sweep(clock=clock)
    assert sweep(clock=clock, after=first) is None
    assert Miss.objects.count() == 14 * 48 * 2 * 2
    swept(clock())
    assert Miss.objects.count() == (31 + 30) * 48 * 2


def test_a_sweep_with_nothing_to_do_reads_none_of_what_is_stored():
    watch()
    submit(report())
    swept("2024-05-20T12:00Z")
    with CaptureQueriesContext(connection) as queries:
        assert sweep(clock=clock_at("2024-05-20T12:01Z")) is None
    assert len(queries) <= 14
    for table in ("submissions_miss", "submissions_reportedvalue", "notices_notice"):
        assert not any(table in query["sql"] for query in queries)


@pytest.mark.django_db(transaction=True)
def test_two_sweeps_at_once_yield_one_notice():
    watch()
    together = Barrier(2)

    def one_sweep(_):
        together.wait()
        try:
            swept(DEADLINE)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(one_sweep, range(2)))
    assert told("daily_report_missing") == EVERYONE
    assert Miss.objects.filter(feed=Feed.DAILY).count() == 2 * 48


def test_only_a_provider_with_an_incomplete_report_is_reminded_and_only_once():
    watch()
    submit(report(periods=range(1, 48)), allow_gaps=True)
    submit(report(provider="N2EXMIDP"), provider="N2EXMIDP")
    swept("2024-05-08T10:59Z")
    assert told("daily_report_due") == []
    swept("2024-05-08T11:00Z")
    swept("2024-05-08T12:00Z")
    reminder = Notice.objects.get(kind="daily_report_due")
    assert (reminder.recipient_id, reminder.settlement_date) == ("APXMIDP", DAY)
    assert "period 48" in reminder.message


def test_monday_brings_reminders_for_the_weekend_and_none_for_deadlines_past():
    watch()
    swept("2024-05-13T15:00Z")
    assert sorted(n.settlement_date.day for n in notices("daily_report_due")) == [10, 11, 12]


def test_a_zeroing_is_recorded_once_with_its_clause_though_the_day_is_not_watched():
    values = {1: ("50", "24.999"), 2: ("50", "25"), 3: ("0", "0")}
    submit(report(values=values))
    submit(report(values=values | {4: ("51", "500")}), reason="A trade was mispriced")
    send(9, ON_TIME, volume="1")
    swept("2025-01-01T00:00Z")
    fields = "feed", "settlement_period", "volume", "threshold", "clause"
    assert sorted(Zeroing.objects.values_list(*fields)) == [
        ("daily", 1, Decimal("24.999"), 25, "T4.4.4B(a)"),
        ("period", 9, 1, 25, "T4.4.4B(a)"),
    ]
    for feed in Feed:
        assert told("below_threshold", settlement_date=DAY, feed=feed) == EVERYONE


def test_a_submitted_zero_raises_nothing():
    submit(report(values={3: ("0", "0")}))
    record_zeroings(clock=clock_at(ON_TIME))
    assert not Zeroing.objects.exists()
    assert told("below_threshold") == []


def test_a_backdated_threshold_zeroes_what_stands_and_not_what_was_replaced():
    submit(report(values={1: ("50", "30"), 2: ("50", "30")}))
    submit(report(periods=[2]), reason="Trades were left out")
    swept(ON_TIME)
    approved(DAY, {"APXMIDP": "40"}, ON_TIME)
    swept(ON_TIME)
    assert list(Zeroing.objects.values_list("settlement_period", "threshold")) == [(1, 40)]


@pytest.mark.parametrize("model", [Miss, Zeroing])
def test_staff_can_read_the_records_and_not_change_them(model):
    submit(report(values={1: ("50", "1")}))
    swept(ON_TIME)
    staff, path = signed_in(Role.BSCCO), f"/admin/submissions/{model._meta.model_name}/"
    one = f"{path}{model.objects.first().pk}/change/"
    assert [staff.get(path).status_code, staff.get(one).status_code] == [200, 200]
    assert staff.post(one).status_code == 403
