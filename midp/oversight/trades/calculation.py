"""Market Index Data from a provider's trades, beside what it submitted (H5.1.3(c)).

Trades are never stored, and so never public.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache

from midp.common.dates import name_days
from midp.common.findings import Finding, Refused
from midp.common.garbage_collection import collector_paused
from midp.common.output.axes import by_period
from midp.common.output.charts import Chart, Series, bar_chart, line_chart
from midp.common.output.quantities import MWH, PER_MWH
from midp.common.output.spreadsheets import Rows, csv_lines
from midp.common.output.tables import Table, TableRow, Tag, sheet
from midp.oversight.report import Report, headings
from midp.oversight.trades.files import TradeFile
from midp.statements.governing import Terms, schedules
from midp.statements.models import Statement
from midp.submissions.models import DayReport, Feed
from midp.submissions.output.day_tables import price_and_volume
from midp.submissions.standing import standing_in
from settlement import calendar
from settlement.market_index import MarketIndex, effective_value
from settlement.methodology import Methodology
from settlement.trades import Index, Reason, Trade, market_index, to_submit, whole_days

LONGEST = 366  # Days.
_UNITS = {
    "weighted_volume": MWH,
    "price": PER_MWH,
    "volume": MWH,
    "submitted_price": PER_MWH,
    "submitted_volume": MWH,
    "draft_price": PER_MWH,
    "draft_volume": MWH,
}
MEANINGS = {
    Reason.COUNTED: "It has a weight in every period of its delivery.",
    Reason.PARTLY_COUNTED: "It has a weight in only some periods of its delivery.",
    Reason.REVERSED: "It was reversed.",
    Reason.NO_STATEMENT: "No statement governs the day of delivery.",
    Reason.UNKNOWN_PRODUCT: "The statement does not list its product. Check the name.",
    Reason.WRONG_LENGTH: "Its delivery is not as long as its product.",
    Reason.TOO_LATE: "It was made after the instant from which timebands count back.",
    Reason.TOO_EARLY: "It was made before the furthest timeband.",
    Reason.ZERO_WEIGHT: "Its product weighs nothing in its timeband.",
}
_PLACE = {"settlement_date": "Settlement Date", "settlement_period": "Settlement Period"}
_REPORT = _PLACE | headings("provider", "price", "volume")


def _choose_days(
    trades: Sequence[Trade], first: date | None, last: date | None
) -> tuple[list[date], list[date]]:
    """Return the days to report, and the days of the range that the trades do not cover whole."""
    asked_for_range = bool(first and last)
    named = {first, last}
    first = first or calendar.settlement_day(min(trade.start_at for trade in trades))
    last = last or calendar.settlement_day(max(trade.end_at for trade in trades) - calendar.PERIOD)
    if not 0 <= (last - first).days < LONGEST:
        message = f"Choose from 1 to {LONGEST} days of delivery, not {first} to {last}."
        raise Refused.because("bad_range", message, column="to")
    span, whole = calendar.days(first, last), whole_days(trades)
    reported = [day for day in span if asked_for_range or day in named or day in whole]
    return reported, [day for day in span if day not in whole]


def _compare(calculated: MarketIndex, sent: MarketIndex | None, threshold: Decimal) -> Tag:
    """Say whether what was sent, once the threshold is applied, is the calculated value."""
    if sent is None:
        return Tag("not_submitted")
    effective = effective_value(sent, threshold)
    if (effective.price, effective.volume) == calculated:
        return Tag("agrees", "success")
    return Tag("differs", "error")


class Calculation:
    """The Market Index Data that a file of trades gives, compared with what was submitted.

    `days` are the Settlement Days reported, and `rows` has a row for each of their periods.
    `partial_days` are the days of the range that the file covers only in part, or not at all.
    """

    @collector_paused()
    def __init__(
        self,
        file: TradeFile,
        provider: str,
        first: date | None = None,
        last: date | None = None,
        draft: Statement | None = None,
    ) -> None:
        """Calculate the days from `first` to `last` that are covered whole, or asked for.

        Giving `first` or `last` asks for that day, and giving both asks for every day between them.
        With a `draft`, the values are also calculated under that version. Raises Refused.
        """
        self.file, self.provider, self.draft = file, provider, draft
        self.terms = Terms.load()
        self.days, self.partial_days = _choose_days(file.trades, first, last)
        for day in self.days:
            if provider not in self.terms.nominated_on(day):
                message = f"No statement nominates {provider} for {day}."
                raise Refused.because("not_nominated", message, clause="T1.5A.10")
        methods = cache(Statement.methodology_data)

        def governing(day: date) -> Methodology | None:
            statement = self.terms.statement_on(day)
            return methods(statement) if statement else None

        self.index = market_index(file.trades, governing)
        self.rows = list(self._rows(self._values_under(draft) if draft else None))

    def daily_report(self) -> bytes:
        """Return the values as a daily report in CSV, ready to submit."""
        return "".join(csv_lines(sheet(_REPORT, self.rows))).encode()

    def warnings(self) -> list[Finding]:
        """Return the file's own warnings, and warnings of the days that it covers only in part.

        A day reported from a part of its trades would be zero in all its other periods.
        """
        found = list(self.file.findings)
        left_out = set(self.partial_days) - set(self.days)
        for days, outcome in (
            (left_out, "It is left out. To report it anyway, give the first and last day."),
            (set(self.partial_days) - left_out, "It is reported as you asked, with zeros."),
        ):
            if days:
                message = (
                    f"The file covers {name_days(days)} only in part, or not at all. {outcome}"
                )
                found.append(Finding.warning("partial_day", message, settlement_date=min(days)))
        return found

    def reasons(self) -> Rows:
        """Yield a header, and then each trade's id with the reason why it did or did not count."""
        yield ["Trade", "Reason"]
        yield from zip(self.file.ids, self.index.reasons, strict=True)

    def report(self) -> Report:
        """Build the report: the trades by reason, each period's values, and charts."""
        counts = Counter(self.index.reasons)
        reasons = [
            {"reason": Tag(reason.value), "trades": counts[reason], "meaning": meaning}
            for reason, meaning in MEANINGS.items()
            if counts[reason]
        ]
        columns = _PLACE | headings("weighted_volume", "price", "volume")
        columns |= headings("submitted_price", "submitted_volume", "comparison")
        if self.draft:
            columns |= headings("draft_price", "draft_volume")
        differing = sum(row["comparison"].value == "differs" for row in self.rows)
        return Report(
            {
                "reasons": Table("Trades", headings("reason", "trades", "meaning"), reasons),
                "periods": Table("Market Index Data", columns, self.rows, units=_UNITS),
            },
            self._charts(),
            [
                f"Periods that differ from what {self.provider} submitted: {differing}.",
                "A period with no trade in the file is zero, so check that it covers whole days.",
                *(finding.message for finding in self.warnings()),
            ],
        )

    def _charts(self) -> list[Chart]:
        labels = by_period(
            [(row["settlement_date"], row["settlement_period"]) for row in self.rows]
        )
        prices = [
            self._price_series("From the trades", "price", "volume"),
            self._price_series("Submitted", "submitted_price", "submitted_volume"),
        ]
        if self.draft:
            prices.append(self._price_series("Under the draft", "draft_price", "draft_volume"))
        volumes = [Series("Volume", [row["volume"] for row in self.rows])]
        return [
            line_chart("Market Index Price", labels, prices, unit="£/MWh"),
            bar_chart("Market Index Volume", labels, volumes, unit="MWh"),
        ]

    def _price_series(self, name: str, price: str, volume: str) -> Series:
        """Plot the column `price`, with a gap wherever the column `volume` is zero or empty."""
        return Series(name, [row[price] if row[volume] else None for row in self.rows])

    def _values_under(self, draft: Statement) -> dict[date, list[MarketIndex]]:
        """Return each day's values under a draft's weights and thresholds. Raises Refused."""
        method, schedule = draft.methodology_data(), schedules(draft).get(self.provider)
        try:
            if schedule is None or method.breaches():
                raise ValueError
            thresholds = {day: schedule.on(day, self.terms.holidays) for day in self.days}
        except ValueError:
            message = (
                f"The statement must nominate {self.provider}, with sound weights and thresholds."
            )
            raise Refused.because("draft_incomplete", message, column="statement") from None
        index: Index = market_index(self.file.trades, lambda _: method)
        return {day: to_submit(index, day, thresholds[day]) for day in self.days}

    def _rows(self, drafted: dict[date, list[MarketIndex]] | None) -> Iterator[TableRow]:
        """Yield each period's calculated value beside the submitted one, and the draft's if any."""
        reports = DayReport.between(self.days[0], self.days[-1], Feed.DAILY)
        standing = standing_in(reports.filter(provider=self.provider))
        for day in self.days:
            thresholds = self.terms.thresholds(self.provider, day)
            for period, value in enumerate(to_submit(self.index, day, thresholds), start=1):
                sent = standing[self.provider, day].values.get(period)
                yield {
                    "settlement_date": day,
                    "settlement_period": period,
                    "provider": self.provider,
                    "weighted_volume": self.index.values.get((day, period), value).volume,
                    **value._asdict(),
                    **price_and_volume("submitted_", sent),
                    "comparison": _compare(value, sent, thresholds[period]),
                    **(price_and_volume("draft_", drafted[day][period - 1]) if drafted else {}),
                }
