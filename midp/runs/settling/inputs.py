"""The inputs that a run would pin if it started now, and the warnings that it would get."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from midp.common.dates import local_text
from midp.common.findings import Conflict, Finding, name_periods
from midp.runs.balancing.loading import standing_balancing
from midp.runs.engine import rules_on
from midp.runs.models import BalancingPeriod, Run, RunType
from midp.runs.settling import publishing
from midp.runs.timetable.due import run_calendar
from midp.statements.governing import Terms
from midp.statements.models import Statement
from midp.submissions.effective import effective_periods, thresholds_on
from midp.submissions.models import DayReport, Feed
from midp.submissions.standing import standing_in
from settlement import calendar
from settlement.decimals import volume_text
from settlement.pricing import parameters


@dataclass(frozen=True)
class RunInputs:
    """What a run pins.

    `thresholds` has each period's, by provider. `reports` and `balancing` are the ids of DayReport
    and BalancingPeriod records.
    """

    statement: Statement
    thresholds: dict[str, list[str]]
    reports: set[int]
    balancing: set[int]
    rules: str
    parameters: dict[str, str]

    @classmethod
    def pinned_by(cls, run: Run) -> "RunInputs":
        """Return the inputs that an existing run pinned."""
        reports, balancing = (
            set(related.values_list("id", flat=True)) for related in (run.reports, run.balancing)
        )
        return cls(run.statement, run.thresholds, reports, balancing, run.rules, run.parameters)

    def figures(self, day: date) -> object:
        """Return the figures that the day's prices depend on, for comparing with another run's.

        They are equal if the numbers are, whichever versions and statement those came from.
        """
        thresholds = {
            provider: dict(enumerate(map(Decimal, by_period), start=1))
            for provider, by_period in self.thresholds.items()
        }
        standing = standing_in(DayReport.objects.filter(id__in=self.reports))
        market_index = {
            (period.settlement_period, each.provider): (each.effective.price, each.effective.volume)
            for period in effective_periods(day, thresholds, standing, due=lambda _: True)
            for each in period.providers
            if each.effective.volume
        }
        periods = BalancingPeriod.objects.filter(id__in=self.balancing)
        balancing = dict(periods.values_list("settlement_period", "data"))
        return market_index, balancing, self.rules, self.parameters


@dataclass(frozen=True)
class RunPreview:
    """What would happen if a run started now.

    `lacking` has the periods with no value, by provider. `awaited` has a warning for each of those
    providers, if `deadline_at` has not passed. `warnings` are those that the run would keep.
    """

    inputs: RunInputs
    lacking: dict[str, list[int]]
    deadline_at: datetime
    awaited: list[Finding]
    warnings: list[Finding]

    @property
    def is_early(self) -> bool:
        """Whether the run would be cut off while a report is awaited and not yet due."""
        return bool(self.awaited)

    @property
    def to_confirm(self) -> list[Finding]:
        """The warnings that a person must agree to before the run starts.

        They include periods that will be deemed zero. That is lawful, so the run keeps no warning
        of it, but a person may prefer to wait.
        """
        deemed = [
            Finding.warning(
                "market_index_missing",
                f"{provider} has sent nothing for {name_periods(periods)}, which will be deemed "
                "zero.",
                clause="T4.4.4B(b)",
                provider=provider,
            )
            for provider, periods in self.lacking.items()
        ]
        already_named = any(each in self.warnings for each in self.awaited)
        return self.warnings + ([] if already_named else deemed)


def preview_run(day: date, run_type: RunType, now: datetime) -> RunPreview:
    """Work out what a run started at `now` would pin and be warned of. Nothing is stored.

    Raises Conflict if the day has not ended, or lacks balancing data or a statement.
    """
    if now < (end := calendar.day_start(day + calendar.DAY)):
        message = f"{day} has not ended. It can be run from {local_text(end)}."
        raise Conflict.because("day_not_ended", message, settlement_date=day)
    terms = Terms.load()
    inputs = _current_inputs(day, terms)
    standing = standing_in(DayReport.between(day, day, Feed.DAILY))
    lacking = {}
    for provider in inputs.thresholds:
        values = standing[provider, day].values
        if periods := [period for period in calendar.periods(day) if period not in values]:
            lacking[provider] = periods
    deadline_at = terms.daily_report_deadline(day)
    # An II run is never published, so it needs no warning that it will not be.
    publishable = run_type != RunType.II
    consequence = " A run cut off before then is never published." if publishable else ""
    awaited = [
        Finding.warning(
            "before_deadline",
            f"{provider}'s report is awaited for {name_periods(periods)}, and is not late until "
            f"{local_text(deadline_at)}.{consequence}",
            clause="T1.5A.2(b)",
            provider=provider,
        )
        for provider, periods in lacking.items()
        if now < deadline_at
    ]
    warnings = [
        *(awaited if publishable else []),
        *_timetable_warnings(day, run_type, terms, calendar.settlement_day(now)),
    ]
    return RunPreview(inputs, lacking, deadline_at, awaited, warnings)


def _current_inputs(day: date, terms: Terms) -> RunInputs:
    """Return the inputs that stand for a day. Raises Conflict if one that it needs is missing."""
    balancing = standing_balancing(day)
    if missing := [period for period in calendar.periods(day) if period not in balancing]:
        raise Conflict.because(
            "balancing_missing",
            f"There is no balancing data for {name_periods(missing)} of {day}. Load it, with "
            "no actions for a period that had none, and start the run again.",
            settlement_date=day,
            settlement_period=missing[0],
            expected=", ".join(map(str, missing)),
        )
    if (statement := terms.statement_on(day)) is None:
        raise Conflict.because(
            "no_statement",
            f"No Market Index Definition Statement governs {day}. BSCCo must record one.",
            clause="T1.5.1",
            settlement_date=day,
        )
    thresholds = {
        provider: [volume_text(by_period[period]) for period in calendar.periods(day)]
        for provider, by_period in thresholds_on(day, terms).items()
    }
    reports = set(DayReport.between(day, day, Feed.DAILY).values_list("id", flat=True))
    rules = rules_on(day)
    return RunInputs(
        statement, thresholds, reports, set(balancing.values()), rules, parameters(rules, day)
    )


def _timetable_warnings(
    day: date, run_type: RunType, terms: Terms, today: date
) -> Iterator[Finding]:
    """Warn if a run would be out of order, would skip an earlier type, or is not yet due."""
    if not (place := publishing.rank(run_type)):  # II and AH have no place among the published.
        return
    runs = Run.objects.filter(publishing.SERVING, settlement_date=day)
    held = set(runs.values_list("run_type", flat=True))
    if later := [each for each in publishing.ORDER[place + 1 :] if each in held]:
        yield Finding.warning(
            "out_of_order",
            f"{day} has had its {later[-1]} run, which stays published. To change the day's "
            f"prices, start a run of type {later[-1]} or later, or an ad hoc run.",
        )
        return
    timetable = run_calendar(terms)
    timetabled = timetable.timings(day)
    earlier = [each for each in publishing.ORDER[1:place] if each in timetabled]
    if skipped := [each for each in earlier if each not in held]:
        yield Finding.warning(
            "earlier_run_missing",
            f"{day} has had no {' or '.join(skipped)} run. Once this one is published, no run "
            "of an earlier type will be.",
        )
    if run_type in timetabled and today < (due_date := timetable.due_date(day, run_type)):
        yield Finding.warning(
            "before_due_date",
            f"The {run_type} run for {day} is not due until {due_date}. This one takes its "
            "place, unless it is made void or cannot be published.",
        )
