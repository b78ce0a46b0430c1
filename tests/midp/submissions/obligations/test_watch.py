from datetime import date, timedelta

import pytest

from midp.audit.models import Entry
from midp.submissions.models import Watch, WatchMove
from midp.submissions.obligations.watch import (
    LONGEST_GRACE,
    SWEEP_STALE_AFTER,
    WatchHistory,
    current_watch,
    last_swept_at,
    started_watch,
    watch_from,
)
from settlement import calendar
from tests.factories import DAY, clock_at
from tests.midp.rows import AFTER, BEFORE, DEADLINE, LONG_AGO, TICK, at, may, watch

pytestmark = pytest.mark.django_db


def moves():
    return list(WatchMove.objects.values_list("from_date", "moved_at"))


def progress():
    fields = "daily_swept_date", "period_swept_at", "reminded_date", "caught_up"
    return Watch.objects.values_list(*fields).get()


@pytest.fixture
def swept():
    watch_from(DAY, today=DAY)
    Watch.objects.update(
        daily_swept_date=may(8), period_swept_at=AFTER, reminded_date=may(9), caught_up=True
    )
    return progress()


def test_nothing_is_watched_until_the_watch_starts():
    assert not WatchHistory().covers(DAY, DEADLINE)
    assert (WatchHistory().started_at, WatchHistory().first_date) == (None, calendar.LAST_DAY)
    assert (current_watch(), last_swept_at()) == (None, None)


@pytest.mark.parametrize("moved_at", [DEADLINE - TICK, DEADLINE, AFTER])
def test_the_watch_covers_its_first_day_onwards_whenever_it_was_set(moved_at):
    watch(DAY, moved_at)
    assert [WatchHistory().covers(may(day), DEADLINE) for day in (6, 7, 8)] == [False, True, True]
    assert WatchHistory().was_live(DAY, DEADLINE) == (moved_at < DEADLINE)


def test_a_later_date_removes_no_deadline_that_has_passed():
    watch(DAY)
    watch(may(20), DEADLINE)
    assert WatchHistory().covers(DAY, DEADLINE)
    assert not WatchHistory().covers(DAY, DEADLINE + TICK)


def test_the_watch_started_with_its_first_move_and_reaches_its_earliest_date():
    watch(may(7), LONG_AGO)
    watch(may(1), BEFORE)
    watch(may(20), AFTER)
    assert (WatchHistory().started_at, WatchHistory().first_date) == (LONG_AGO, may(1))


def test_with_no_day_given_it_watches_from_today_and_then_stays():
    assert watch_from(None, today=DAY) == DAY
    assert watch_from(None, today=may(20)) == DAY
    assert watch_from(DAY, today=may(20)) == DAY
    assert moves() == [(DAY, at("2024-05-06T23:00Z"))]


def test_a_watch_started_with_no_instant_dates_from_the_start_of_its_day():
    started_watch(DAY)
    assert moves() == [(DAY, at("2024-05-06T23:00Z"))]


def test_each_move_is_kept_and_is_in_the_audit_trail():
    watch_from(may(3), today=DAY, clock=clock_at(BEFORE))
    assert watch_from(may(1), today=DAY, clock=clock_at(AFTER)) == may(1)
    assert current_watch().from_date == may(1)
    assert moves() == [(may(3), BEFORE), (may(1), AFTER)]
    moved, started = Entry.objects.filter(event="deadline", model="submissions.watch")
    assert (started.recorded_at, moved.recorded_at) == (BEFORE, AFTER)
    assert "2024-05-03" in started.description
    assert "2024-05-01" in moved.description


def test_an_earlier_date_rewinds_the_sweep(swept):
    watch_from(may(6), today=may(20))
    assert progress() == (None, None, None, False)


def test_a_later_date_does_not_rewind_the_sweep(swept):
    watch_from(may(8), today=may(20))
    assert progress() == swept


def test_a_move_does_not_hide_that_the_watch_had_been_altered():
    watch_from(DAY, today=DAY)
    Watch.objects.update(from_date=may(20))
    watch_from(may(21), today=may(21))
    assert Entry.objects.filter(event="tampering").count() == 1


def test_the_time_of_the_last_sweep_is_known():
    watch_from(DAY, today=DAY)
    Watch.objects.update(swept_at=AFTER)
    assert last_swept_at() == AFTER


def test_a_sweep_is_stale_after_five_minutes():
    assert timedelta(minutes=5) == SWEEP_STALE_AFTER


def test_the_longest_grace_outlasts_easter_and_a_week_of_holidays():
    day, week = date(2024, 3, 28), calendar.days(date(2024, 4, 2), date(2024, 4, 8))
    assert calendar.daily_report_deadline(day, week) <= calendar.day_start(day) + LONGEST_GRACE


def test_as_of_an_instant_only_the_moves_made_by_then_count():
    watch(moved_at=AFTER)
    assert [WatchHistory(as_of).covers(DAY, DEADLINE) for as_of in (AFTER - TICK, AFTER)] == [
        False,
        True,
    ]
