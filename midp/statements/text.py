"""A statement as plain text: the copy that is sent out (T1.5.7), and what is compared."""

from decimal import Decimal

from midp.common.findings import name_periods
from midp.statements.models import Statement, Threshold
from settlement.methodology import Methodology


def statement_text(statement: Statement) -> str:
    """Return the whole version as text: its title, its approval or status, and its content."""
    lines = ["Market Index Definition Statement", str(statement)]
    if statement.is_approved:
        lines += [
            f"Effective from {statement.effective_date}",
            f"The Authority's approval: {statement.approval_reference}",
        ]
    else:
        lines.append(f"{statement.get_status_display()}, not approved")
    return "\n".join([*lines, "", *content_lines(statement), ""])


def content_lines(statement: Statement) -> list[str]:
    """Return the version's providers, methodology and thresholds as lines of text."""
    method = statement.methodology_data()
    bands = ", ".join(timeband_ranges(method))
    return [
        "Market Index Data Providers (T1.5.2(a))",
        *(nomination.provider_id for nomination in statement.nominations.all()),
        "",
        "Methodology (T1.5.2(b))",
        *statement.methodology.splitlines(),
        "",
        f"Timebands count back from: {statement.get_timeband_origin_display()}",
        f"Timebands, in hours: {bands}",
        "Products, with their weight in each timeband:",
        *(
            f"{name} ({_number_text(hours)} h): {', '.join(map(_number_text, weights))}"
            for name, hours, weights in method.products
        ),
        "",
        "Individual Liquidity Thresholds (T1.5.2(c))",
        *map(_threshold_line, statement.thresholds.all()),
    ]


def timeband_ranges(method: Methodology) -> list[str]:
    """Return each timeband's range of hours as text, such as "4-8"."""
    return [f"{_number_text(start)}-{_number_text(end)}" for start, end in method.timebands]


def _threshold_line(threshold: Threshold) -> str:
    if day := threshold.rule.single_date:
        days = f"override on {day}"
    else:
        days = threshold.get_day_type_display()
        if threshold.first_date:
            days += f" from {threshold.first_date}"
        if threshold.last_date:
            days += f" up to and including {threshold.last_date}"
    first, last = threshold.first_period, threshold.last_period
    if last:
        periods = name_periods(range(first, last + 1))
    else:
        periods = "all periods" if first == 1 else f"period {first} onwards"
    return f"{threshold.provider_id}: {_number_text(threshold.volume)} MWh; {days}; {periods}"


def _number_text(number: Decimal) -> str:
    """Write a number with no trailing zeros and no exponent."""
    return f"{number.normalize():f}"
