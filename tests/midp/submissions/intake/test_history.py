from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.db.models import Sum
from django.utils import timezone

from midp.statements.governing import Terms
from midp.submissions.effective import effective_between
from midp.submissions.intake.history import import_history
from midp.submissions.models import ReportedValue, Submission
from tests.factories import DAY, codes, report, submit

pytestmark = pytest.mark.usefixtures("starter")


def load(content):
    return import_history(content, "history.csv", clock=timezone.now)


def effective(first, last):
    return list(effective_between(first, last, terms=Terms.load(), now=timezone.now()))


def test_the_published_year_loads_with_its_published_totals(shared, capsys):
    for _ in range(2):
        call_command("import_mid", shared / "data/mid/portal-2024.csv")
    assert "APXMIDP: 36666604.600 MWh, 97 zero periods" in capsys.readouterr().out
    assert ReportedValue.objects.count() == 35_136
    assert list(Submission.objects.values_list("late", flat=True)) == [False, False]
    for provider, total, zeros in [("APXMIDP", "36666604.6", 97), ("N2EXMIDP", "2766.3", 17_528)]:
        values = ReportedValue.objects.filter(report__provider=provider)
        assert values.aggregate(total=Sum("volume"))["total"] == Decimal(total)
        assert values.filter(volume=0).count() == zeros
    year = effective(date(2024, 1, 1), date(2024, 12, 31))
    assert sum(period.market_price is None for period in year) == 95


def test_gaps_stay_gaps():
    load(report(periods=[1]))
    statuses = [period.providers[0].effective.status for period in effective(DAY, DAY)]
    assert statuses == ["submitted"] + ["deemed_zero"] * 47


def test_an_old_file_loaded_again_does_not_undo_a_newer_one():
    load(report())
    assert load(report(values={1: ("60", "500")})).altered == 1
    assert load(report()).submissions == []
    assert effective(DAY, DAY)[0].market_price == 60


def test_history_never_overrides_what_a_provider_sent_itself():
    submit(report(periods=[1]), allow_gaps=True)
    result = load(report(values={1: ("60", "500")}))
    assert (codes(result.findings), result.added) == (["submitted_stands"], 47)
    assert effective(DAY, DAY)[0].market_price == 50


def test_a_faulty_file_loads_nothing_and_the_next_still_loads(tmp_path, capsys):
    (tmp_path / "bad.csv").write_bytes(report(values={2: ("", "5")}))
    (tmp_path / "good.csv").write_bytes(report(periods=[9]))
    with pytest.raises(CommandError, match=r"bad\.csv.*absent\.csv"):
        call_command("import_mid", *(tmp_path / f"{n}.csv" for n in ("bad", "absent", "good")))
    assert "line 3" in capsys.readouterr().err
    assert ReportedValue.objects.get().settlement_period == 9
