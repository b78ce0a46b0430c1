"""Give what is already stored the records that the new tables keep, and vouch for all of it."""

import re
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import migrations
from django.utils import timezone

from midp.audit.trail import digest, entry_hash
from settlement import calendar

# As they were declared when this was written.
ONE_BY_ONE = {
    "statements.contract": "provider_id reference first_date last_date termination_date",
    "statements.servicelevel": "contract_id feed first_date target_percent late_credit missing_credit",
    "statements.holiday": "date",
    "statements.historicalholiday": "id date history_date history_type",
    "runs.rulechoice": "from_date rules",
    "runs.etlmo": "from_date delivering offtaking",
    "runs.runschedule": "run_type enabled from_date start_time",
    "runs.paneldecision": "run_id reference decision_date notification_date timetable recorded_by_id recorded_at",
    "runs.earlycutoff": "run_id providers deadline_at",
    "oversight.monthlyreport": "month provider_id revision issued_at credits summary opening_only",
}
IN_BATCHES = {
    "submissions.miss": "id provider_id feed settlement_date settlement_period deadline_at recorded_at",
    "submissions.zeroing": "id submission_id provider_id feed settlement_date settlement_period price volume threshold clause recorded_at",
    "runs.indicativeprice": "id settlement_date settlement_period version calculated_at balancing_id statement_id market_index etlmo_plus etlmo_minus parameters result",
}
BATCH = 1000


def notices_by_feed(apps: Any, schema_editor: Any) -> None:
    Notice = apps.get_model("notices", "Notice")
    kinds = ["below_threshold", "daily_report_missing", "period_data_missing", "late_submission"]
    for notice in Notice.objects.filter(kind__in=kinds).iterator():
        notice.feed = "period" if "'s period data for" in notice.message else "daily"
        notice.key += f":{notice.feed}"
        notice.save(update_fields=["feed", "key"])
    Notice.objects.filter(kind__in=["daily_report_due", "run_without_data"]).update(feed="daily")
    for feed, words in (("daily", "in its daily report"), ("period", "in its period data")):
        Notice.objects.filter(kind="resubmission", message__contains=words).update(feed=feed)


def finished_runs(apps: Any, schema_editor: Any) -> None:
    Run = apps.get_model("runs", "Run")
    ReportedValue = apps.get_model("submissions", "ReportedValue")
    Run.objects.exclude(finished_at=None).update(revision=1)
    changes = list(apps.get_model("statements", "HistoricalHoliday").objects.order_by("history_id"))
    for run in Run.objects.iterator():
        day = run.settlement_date
        known = {each.id: each for each in changes if each.history_date <= run.cut_off_at}
        holidays = {each.date for each in known.values() if each.history_type != "-"}
        deadline_at = calendar.daily_report_deadline(day, holidays)
        if run.cut_off_at >= deadline_at:
            continue
        held = ReportedValue.objects.filter(report__in=run.reports.all()).values(
            "settlement_period"
        )
        awaited = [
            provider
            for provider in run.thresholds
            if held.filter(report__provider=provider).distinct().count()
            < calendar.period_count(day)
        ]
        if awaited:
            apps.get_model("runs", "EarlyCutOff").objects.create(
                run=run, providers=awaited, deadline_at=deadline_at
            )


def monthly_reports(apps: Any, schema_editor: Any) -> None:
    for notice in apps.get_model("notices", "Notice").objects.filter(kind="performance_report"):
        month = date.fromisoformat(f"{notice.key}-01")
        apps.get_model("oversight", "IssuedMonth").objects.get_or_create(month=month)
        if notice.recipient.role == "midp":
            apps.get_model("oversight", "MonthlyReport").objects.create(
                month=month,
                provider_id=notice.recipient_id,
                revision=1,
                issued_at=notice.created_at,
                credits=Decimal(re.findall(r"£(\d+\.\d\d)", notice.message)[-1]),
                summary=notice.message.partition("\n\n")[2],
                opening_only=True,
            )


def vouch(apps: Any, schema_editor: Any) -> None:
    Entry = apps.get_model("audit", "Entry")
    now = timezone.now()

    def append(label: str, record: object, content: object) -> None:
        number, previous = Entry.objects.values_list("number", "sha256").first() or (0, "")
        name = str(apps.get_model(label)._meta.verbose_name).capitalize()
        entry = Entry(
            number=number + 1,
            recorded_at=now,
            event="administration",
            description=f"{name} {record} was entered in the trail as it stood.",
            model=label,
            record=str(record),
            content_sha256=digest(content),
        )
        entry.sha256 = entry_hash(entry, previous)
        entry.save()

    for watch in apps.get_model("submissions", "Watch").objects.all():
        apps.get_model("submissions", "WatchMove").objects.create(
            from_date=watch.from_date, moved_at=now
        )
        # Swept again, for the misses that an import of a few rows hid.
        watch.daily_swept_date = watch.period_swept_at = None
        watch.save()
        append("submissions.watch", watch.pk, [[watch.from_date], [[watch.from_date, now]]])
    for label, fields in ONE_BY_ONE.items():
        for pk, *values in (
            apps.get_model(label).objects.order_by("pk").values_list("pk", *fields.split())
        ):
            append(label, pk, [values, None])
    for label, fields in IN_BATCHES.items():
        rows, last = apps.get_model(label).objects.order_by("pk").values_list(*fields.split()), 0
        while batch := list(rows.filter(pk__gt=last)[:BATCH]):
            last = batch[-1][0]
            append(label, f"{batch[0][0]}-{last}", batch)


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0002_more_events"),
        ("notices", "0003_feed"),
        ("oversight", "0002_monthly_reports"),
        ("runs", "0006_publishing"),
        ("statements", "0002_governance"),
        ("submissions", "0006_excusals"),
    ]

    operations = [
        migrations.RunPython(step)
        for step in (notices_by_feed, finished_runs, monthly_reports, vouch)
    ]
