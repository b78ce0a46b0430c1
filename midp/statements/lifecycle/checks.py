"""What must hold of a statement's content and effective date (T1.5.1 to T1.5.3)."""

from collections.abc import Iterator
from datetime import date

from midp.common.findings import Finding, name_periods
from midp.statements.governing import COMMENCEMENT_DATE, Terms, schedules
from midp.statements.models import Statement
from settlement.calendar import LAST_DAY
from settlement.thresholds import CoverageFault


def check_content(statement: Statement) -> Iterator[Finding]:
    """Yield the faults of a version that do not depend on its effective date."""
    nominated = schedules(statement)
    if not nominated:
        yield Finding.error(
            "no_provider_nominated", "Nominate at least one provider.", clause="T1.5.2(a)"
        )
    for provider_id in sorted({t.provider_id for t in statement.thresholds.all()} - {*nominated}):
        yield Finding.error(
            "threshold_without_nomination",
            f"{provider_id} has a threshold but is not nominated. "
            "Nominate it, or remove its thresholds.",
            clause="T1.5.2(a)",
            provider=provider_id,
        )
    if not statement.methodology.strip():
        yield Finding.error("methodology_missing", "Write the methodology.", clause="T1.5.2(b)")
    for breach in statement.methodology_data().breaches():
        yield Finding.error(breach.code, breach.message, clause=breach.clause)


def check_effective_date(statement: Statement, day: date, terms: Terms) -> Iterator[Finding]:
    """Yield the reasons why the version cannot govern from `day`, faulty thresholds included."""
    if not COMMENCEMENT_DATE <= day <= LAST_DAY:
        yield Finding.error(
            "effective_date_out_of_range",
            f"Give an effective date from {COMMENCEMENT_DATE} to {LAST_DAY}.",
            given=str(day),
        )
        return
    # No version has an end, so once the commencement date is governed every later day is.
    if day > COMMENCEMENT_DATE and terms.statement_on(COMMENCEMENT_DATE) is None:
        yield Finding.error(
            "days_ungoverned",
            f"No version would govern the days before {day}. The first version must be "
            f"effective from the commencement date, {COMMENCEMENT_DATE}.",
            clause="T1.5.1",
        )
    yield from check_thresholds(statement, day)


def check_thresholds(statement: Statement, first_date: date) -> Iterator[Finding]:
    """Yield the gaps and overlaps in each nominated provider's thresholds from a date on."""
    for provider_id, schedule in schedules(statement).items():
        for fault in schedule.faults(first_date):
            yield from _coverage_findings(provider_id, fault)


def check_contracts(statement: Statement, day: date, terms: Terms) -> Iterator[Finding]:
    """Yield a warning for each nominated provider that has no contract for the day.

    It is not an error, because the contract follows the nomination.
    """
    for nomination in statement.nominations.all():
        if not terms.has_contract(nomination.provider_id, day):
            yield Finding.warning(
                "contract_missing",
                f"Version {statement.version} nominates {nomination.provider_id}, which has no "
                f"contract for {day}. It cannot submit data without one.",
                clause="T1.5A.7",
                provider=nomination.provider_id,
                settlement_date=day,
            )


def _coverage_findings(provider_id: str, fault: CoverageFault) -> Iterator[Finding]:
    when = f"{fault.day:%A} {fault.day}"
    if fault.only_if_holiday:
        when += ", were it declared a holiday"
    for code, periods, problem, remedy in (
        ("threshold_uncovered", fault.uncovered, "no threshold", "Add one; it may be zero."),
        ("threshold_ambiguous", fault.ambiguous, "overlapping thresholds", "Leave only one."),
    ):
        if periods:
            yield Finding.error(
                code,
                f"{provider_id} has {problem} for {name_periods(periods)}, "
                f"first on {when}. {remedy}",
                clause="T1.5.2(c)",
                provider=provider_id,
                settlement_date=fault.day,
            )
