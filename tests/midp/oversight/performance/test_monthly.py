from datetime import date

import pytest

from midp.access.models import Role
from midp.audit import trail
from midp.audit.models import Entry, Event
from midp.notices.models import Notice
from midp.oversight.models import IssuedMonth, MonthlyReport
from midp.oversight.performance import monthly
from midp.submissions.obligations.excusals import excuse, withdraw
from midp.submissions.obligations.watch import watch_from
from tests.factories import clock_at, user
from tests.midp.rows import (
    APX,
    LONG_AGO,
    N2EX,
    TICK,
    at,
    contract,
    holiday,
    may,
    sent,
    statement,
    watch,
)

MAY = may(1)
DUE = at("2024-06-03T23:00Z")  # Friday the 31st is due at the end of Monday.
LATER = at("2024-06-10T09:00Z")


@pytest.fixture(autouse=True)
def level(db):
    """APXMIDP owes May's last two days, at £250 for a late report and £1,000 for a missing one."""
    statement(APX, effective=may(30))
    watch(may(30))
    return contract().service_levels.create(
        feed="daily_report", first_date=MAY, target_percent=95, late_credit=250, missing_credit=1000
    )


@pytest.fixture
def worked_out(monkeypatch):
    """The first day of each month whose figures are worked out from now on."""
    months, figures = [], monthly.figures
    monkeypatch.setattr(monthly, "figures", lambda *args: months.append(args[0]) or figures(*args))
    return months


def send(now=LATER):
    monthly.send_performance_reports(clock_at(now))


def issued(provider=APX):
    reports = MonthlyReport.objects.filter(provider=provider).order_by("id")
    return list(reports.values_list("revision", "credits"))


def messages_to(recipient):
    notices = Notice.objects.filter(kind="performance_report", recipient=recipient)
    return list(notices.order_by("id").values_list("message", flat=True))


def received(day, **fields):
    """A report, with the audit entry that a real one has."""
    submission = sent(received_at=LATER, day=day, **fields).submission
    trail.record(Event.SUBMISSION, "Made up", now=LATER, about=submission)


def excused(day):
    days = {"first_date": day, "last_date": day, "feed": "daily"}
    return excuse(provider=APX, reason="Outage", by=user(Role.BSCCO), clock=clock_at(LATER), **days)


def test_a_month_is_issued_once_as_its_last_deadline_passes():
    send(DUE - TICK)
    assert issued() == []
    send(DUE), send()
    report = MonthlyReport.objects.get()
    assert (report.month, report.revision, report.credits, report.issued_at) == (MAY, 1, 2000, DUE)
    entry = Entry.objects.get(event="oversight", model="oversight.monthlyreport")
    assert (entry.provider, entry.recorded_at) == (APX, DUE)


def test_the_report_gives_timeliness_credits_and_service_levels():
    sent(day=may(30))
    excused(may(31))
    send()
    assert MonthlyReport.objects.get().summary.splitlines() == [
        "APXMIDP",
        "Daily report: 1 on time, 0 late, 0 missing, 0 resubmitted.",
        "Period data: 0 on time, 0 late, 96 missing, 0 resubmitted.",
        "Service credits due: £0.00.",
        "",
        "Daily report: 100.000% on time against a target of 95.000%, met.",
        "Daily report: 1 excused.",
    ]


def test_each_provider_is_told_its_own_and_bscco_and_the_auditor_all():
    statement(APX, N2EX, effective=may(30))
    send()
    own, other = (report.summary for report in MonthlyReport.objects.all())
    title = "Performance in May 2024 (B6.1.2(g))."
    number, sha256 = trail.head()
    anchor = f"The audit trail now ends at entry {number}, {sha256}."
    assert (messages_to(APX), messages_to(N2EX)) == ([f"{title}\n\n{own}"], [f"{title}\n\n{other}"])
    assert (
        messages_to("bscco")
        == messages_to("auditor")
        == [f"{title}\n\n{own}\n\n{other}\n\n{anchor}"]
    )
    assert other.endswith("£0.00.")
    assert set(Notice.objects.values_list("key", "link")) == {
        ("2024-05", "/oversight/performance/?from=2024-05-01&to=2024-05-31")
    }


def test_a_late_report_brings_a_revision_only_to_those_concerned():
    statement(APX, N2EX, effective=may(30))
    send()
    received(may(31))
    send()
    assert (issued(), issued(N2EX)) == ([(1, 2000), (2, 1250)], [(1, 0)])
    assert [len(messages_to(each)) for each in (APX, N2EX, "bscco")] == [2, 1, 2]
    assert messages_to(APX)[1].startswith("Revised")
    assert "revision 1, which gave £2000.00" in messages_to(APX)[1]


def test_an_excusal_and_its_withdrawal_each_bring_a_revision():
    send()
    excusal = excused(may(31))
    send()
    withdraw(excusal, "Mistake", by=user(Role.BSCCO), clock=clock_at(LATER))
    send()
    assert issued() == [(1, 2000), (2, 1000), (3, 2000)]
    assert len(messages_to(APX)) == 3


def test_amending_the_rates_brings_a_revision(level):
    send()
    level.missing_credit = 10
    level.save()
    send()
    assert issued() == [(1, 2000), (2, 20)]


def test_an_earlier_month_is_still_revised_once_a_later_one_has_been_issued():
    in_july = at("2024-07-10T09:00Z")
    send(in_july)
    excused(may(31))
    send(in_july)
    assert issued() == [(1, 2000), (1, 30_000), (2, 1000)]


def test_a_receipt_is_known_by_its_own_number_and_not_by_that_of_its_day():
    send()
    received(may(31), id=1_000_000)
    send()
    assert issued() == [(1, 2000), (2, 1250)]


def test_an_earlier_watch_brings_a_revision():
    statement(APX, effective=may(29))
    watch_from(may(30), today=may(30))
    send()
    watch_from(may(29), today=date(2024, 6, 10))
    send()
    assert issued() == [(1, 2000), (2, 3000)]


def test_a_change_that_moves_no_figure_tells_no_one():
    send()
    excused(may(2))
    send()
    assert (issued(), len(messages_to("bscco"))) == ([(1, 2000)], 1)


def test_a_month_is_not_worked_out_again_for_what_cannot_bear_on_it(level, worked_out):
    received(may(31))
    level.save()
    send()
    received(date(2024, 6, 1))
    send()
    assert worked_out == [MAY]
    assert IssuedMonth.objects.get().checked_entry == trail.head()[0]


@pytest.mark.parametrize(
    ("provider", "daily", "period", "due"), [(APX, 2, 96, 2000), (N2EX, 0, 0, 0)]
)
def test_a_report_issued_with_only_its_opening_is_not_revised_while_that_holds(
    provider, daily, period, due
):
    statement(APX, N2EX, effective=may(30))
    opening = [
        provider,
        f"Daily report: 0 on time, 0 late, {daily} missing, 0 resubmitted.",
        f"Period data: 0 on time, 0 late, {period} missing, 0 resubmitted.",
        f"Service credits due: £{due}.00.",
    ]
    fields = {
        "month": MAY,
        "provider_id": provider,
        "revision": 1,
        "issued_at": DUE,
        "credits": due,
    }
    MonthlyReport.objects.create(summary="\n".join(opening), opening_only=True, **fields)
    send()
    assert issued(provider) == [(1, due)]


@pytest.mark.parametrize(("ahead", "reports"), [(0, [(1, 2000)]), (1, [])])
def test_a_worker_gives_way_only_to_one_that_has_seen_more(monkeypatch, ahead, reports):
    figures = monthly.figures

    def overtaken(*args):
        IssuedMonth.objects.create(month=MAY, checked_entry=trail.head()[0] + ahead)
        return figures(*args)

    monkeypatch.setattr(monthly, "figures", overtaken)
    send()
    assert issued() == reports


def test_a_backlog_is_issued_oldest_first_twelve_months_at_a_time(monkeypatch):
    monkeypatch.setattr(monthly, "figures", lambda *_: monthly.Figures([], [], {}))
    watch(date(2023, 5, 15), LONG_AGO)
    send()
    assert len(messages_to("bscco")) == 12
    assert not IssuedMonth.objects.filter(month=MAY).exists()
    send()
    assert len(messages_to("bscco")) == 13


def test_a_month_that_a_holiday_reopens_is_revised_now_and_at_its_new_deadline():
    send(DUE)
    holiday(date(2024, 6, 3), recorded_at=DUE)
    send(DUE + TICK), send(at("2024-06-04T23:00Z"))
    assert issued() == [(1, 2000), (2, 1000), (3, 2000)]
