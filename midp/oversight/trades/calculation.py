"""Market Index Data from a provider's trades, beside what it submitted (H5.1.3(c)).

Trades are never stored, and so never public.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import cache

from midp.common.dates import name_days
from midp.common.findings import Finding, Refused
from midp.common.garbage_collection import collector_paused
from midp.common.output.axes import by_period
from midp.common.output.charts import Series, bar_chart, line_chart
from midp.common.output.quantities import MWH, PER_MWH
from midp.common.output.spreadsheets import Rows, csv_lines
from midp.common.output.tables import Table, TableRow, Tag, sheet
from midp.oversight.report import Report, headings
from midp.oversight.trades.files import TradeFile
from midp.statements.governing import Terms, schedules
from midp.statements.models import Statement
from midp.submissions.models import DayReport, Feed
from midp.submissions.output.day_tables import amounts
from midp.submissions.standing import standing_in
from settlement import calendar
from settlement.market_index import MarketIndex, effective_value
from settlement.methodology import Methodology
from settlement.trades import Index, Reason, market_index, to_submit, whole_days

LONGEST = 366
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


class Calculation:
    @collector_paused()
    def __init__(
        self,
        file: TradeFile,
        provider: str,
        first: date | None = None,
        last: date | None = None,
        draft: Statement | None = None,
    ) -> None:
        """By default, for every day that the file covers whole."""
        self.file, self.provider, self.draft = file, provider, draft
        self.terms = Terms.load()
        asked = [day for day in (first, last) if day]
        first = first or calendar.settlement_day(min(trade.start_at for trade in file.trades))
        last = last or calendar.settlement_day(max(t.end_at for t in file.trades) - calendar.PERIOD)
        if not 0 <= (last - first).days < LONGEST:
            message = f"Choose from 1 to {LONGEST} days of delivery, not {first} to {last}."
            raise Refused.because("bad_range", message, column="to")
        span, whole = calendar.days(first, last), whole_days(file.trades)
        self.days = [day for day in span if day in whole or day in asked or len(asked) == 2]
        self.partial_days = [day for day in span if day not in whole]
        if strange := [day for day in self.days if provider not in self.terms.nominated_on(day)]:
            message = f"No statement nominates {provider} for {strange[0]}."
            raise Refused.because("not_nominated", message, clause="T1.5A.10")
        methods = cache(Statement.methodology_data)

        def governing(day: date) -> Methodology | None:
            statement = self.terms.statement_on(day)
            return methods(statement) if statement else None

        self.index = market_index(file.trades, governing)
        self.rows = list(self._rows(self._under(draft) if draft else None))

    def daily_report(self) -> bytes:
        return "".join(csv_lines(sheet(_REPORT, self.rows))).encode()

    def warnings(self) -> list[Finding]:
        """A day reported from a part of its trades would be zero in all its other periods."""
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
        yield ["Trade", "Reason"]
        yield from zip(self.file.ids, self.index.reasons, strict=True)

    def report(self) -> Report:
        counts = Counter(self.index.reasons)
        reasons = [
            {"reason": Tag(reason.value), "trades": counts[reason], "meaning": meaning}
            for reason, meaning in MEANINGS.items()
            if counts[reason]
        ]
        sources = {"From the trades": "", "Submitted": "submitted_"}
        columns = _PLACE | headings("weighted_volume", "price", "volume")
        columns |= headings("submitted_price", "submitted_volume", "comparison")
        if self.draft:
            sources["Under the draft"] = "draft_"
            columns |= headings("draft_price", "draft_volume")
        labels = by_period(
            [(row["settlement_date"], row["settlement_period"]) for row in self.rows]
        )
        prices = [
            Series(name, [r[f"{key}price"] if r[f"{key}volume"] else None for r in self.rows])
            for name, key in sources.items()
        ]
        volumes = [Series("Volume", [row["volume"] for row in self.rows])]
        differing = sum(row["comparison"].value == "differs" for row in self.rows)
        return Report(
            {
                "reasons": Table("Trades", headings("reason", "trades", "meaning"), reasons),
                "periods": Table("Market Index Data", columns, self.rows, units=_UNITS),
            },
            [
                line_chart("Market Index Price", labels, prices, unit="£/MWh"),
                bar_chart("Market Index Volume", labels, volumes, unit="MWh"),
            ],
            [
                f"Periods that differ from what {self.provider} submitted: {differing}.",
                "A period with no trade in the file is zero, so check that it covers whole days.",
                *(finding.message for finding in self.warnings()),
            ],
        )

    def _under(self, draft: Statement) -> dict[date, list[MarketIndex]]:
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
        reports = DayReport.between(self.days[0], self.days[-1], Feed.DAILY)
        standing = standing_in(reports.filter(provider=self.provider))
        for day in self.days:
            thresholds = self.terms.thresholds(self.provider, day)
            for period, value in enumerate(to_submit(self.index, day, thresholds), start=1):
                sent = standing[self.provider, day].values.get(period)
                if sent is None:
                    comparison = Tag("not_submitted")
                elif effective_value(sent, thresholds[period])[:2] == value:
                    comparison = Tag("agrees", "success")
                else:
                    comparison = Tag("differs", "error")
                yield {
                    "settlement_date": day,
                    "settlement_period": period,
                    "provider": self.provider,
                    "weighted_volume": self.index.values.get((day, period), value).volume,
                    **value._asdict(),
                    **amounts("submitted_", sent),
                    "comparison": comparison,
                    **(amounts("draft_", drafted[day][period - 1]) if drafted else {}),
                }
