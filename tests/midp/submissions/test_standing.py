import pytest

from midp.submissions.models import DayReport
from midp.submissions.standing import StandingDay, standing_in
from tests.factories import DAY
from tests.midp.rows import APX, N2EX, imported, may, sent

pytestmark = pytest.mark.django_db


def held(provider=APX, day=DAY, **options):
    return standing_in(DayReport.objects.all(), **options)[provider, day]


def prices(**options):
    return {period: value.price for period, value in held(**options).values.items()}


def test_a_day_with_nothing_sent_is_empty():
    assert held() == StandingDay(0, {}, {}, set())


def test_a_resubmission_replaces_only_the_periods_that_it_holds():
    first, second = sent([1, 2], price=50, volume=100), sent([2], price=40, volume=200)
    assert held() == StandingDay(
        version=2,
        values={1: (50, 100), 2: (40, 200)},
        submission_ids={1: first.submission_id, 2: second.submission_id},
        own={1, 2},
    )


def test_providers_and_days_are_kept_apart():
    sent([1], price=50)
    sent([1], price=60, provider=N2EX)
    sent([1], price=70, day=may(8))
    assert [prices(), prices(provider=N2EX), prices(day=may(8))] == [{1: 50}, {1: 60}, {1: 70}]


def test_only_the_versions_asked_about_count():
    sent([1], price=50)
    sent([1], price=60)
    assert standing_in(DayReport.objects.filter(version=1))[APX, DAY].values == {1: (50, 500)}


def test_an_import_fills_only_what_the_provider_has_not_sent():
    sent([1], price=50)
    imported([1, 2], price=60)
    assert prices() == {1: 50, 2: 60}
    assert held().own == {1}


def test_an_import_gives_way_to_a_later_import_and_to_the_provider():
    imported([1, 2], price=50)
    imported([1], price=60)
    sent([2], price=70)
    assert prices() == {1: 60, 2: 70}


def test_the_first_runs_took_the_latest_version_whoever_sent_it():
    sent([1], price=50)
    imported([1], price=60)
    assert prices(by_origin=False) == {1: 60}


def test_a_value_that_a_later_arrival_overtook_does_not_stand():
    sent([1], price=50)
    sent([1, 2], price=60, overtaken=[1])
    assert prices() == {1: 50, 2: 60}


def test_versions_count_in_their_own_order_and_not_that_of_their_rows():
    sent([1], price=60, version=2)
    sent([1], price=50, version=1)
    assert prices() == {1: 60}
