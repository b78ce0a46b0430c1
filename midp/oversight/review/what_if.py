"""Work out what another threshold, or a draft statement, would have done. Nothing is stored."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from django.template.defaultfilters import pluralize

from midp.common.findings import Refused
from midp.common.output.quantities import PER_MWH, system_price
from midp.common.output.tables import Table, TableRow, number
from midp.oversight.report import headings
from midp.runs.engine import price_with_market
from midp.runs.settling.execute import pinned_market
from midp.runs.settling.publishing import published_runs
from midp.statements.governing import Terms, schedules
from midp.statements.models import Statement
from midp.submissions.effective import EffectivePeriod, Thresholds, effective_between, thresholds_on
from settlement import calendar

LOWER_THRESHOLD = (
    "A lower threshold cannot be judged from this data. Where its volume was under the threshold "
    "of the day, the provider had already sent zero (T1.5A.3), so what traded is not known here."
)


class Proposal(NamedTuple):
    """A change to try. A threshold, if given, replaces every threshold, the statement's too."""

    threshold: Decimal | None = None
    statement: Statement | None = None


def _providers_with_volume(period: EffectivePeriod) -> set[str]:
    return {each.provider for each in period.providers if each.effective.volume}


class WhatIf:
    """The effect that a proposal would have had on a range of days.

    `periods` has a row for each period in which different providers would count. `runs` has one for
    each published period whose system prices would move, and is None if the analysis is for one
    provider. `newly_zeroed` counts, by provider, the values that would become zero.
    """

    def __init__(
        self,
        proposal: Proposal,
        first: date,
        last: date,
        provider: str | None,
        *,
        terms: Terms,
        now: datetime,
    ) -> None:
        self.proposal, self.terms, self.provider = proposal, terms, provider
        self.draft = schedules(proposal.statement) if proposal.statement else None
        self.newly_zeroed: Counter[str] = Counter()
        self.periods = list(self._changed_periods(first, last, now))
        # A run's inputs are not for providers to see.
        self.runs = None if provider else list(self._changed_prices(first, last))

    def thresholds(self, day: date) -> Thresholds:
        """Return the day's thresholds under the proposal. Raises Refused for a faulty draft."""
        found = thresholds_on(day, self.terms)
        if self.draft is not None:
            try:
                found = {
                    name: each.on(day, self.terms.holidays) for name, each in self.draft.items()
                }
            except ValueError as error:
                message = f"In this statement, {error}. Correct its thresholds first."
                raise Refused.because("draft_incomplete", message, column="statement") from None
        if self.proposal.threshold is None:
            return found
        # A provider tries only its own, or a lower threshold would show it a rival's thin trades.
        proposed = dict.fromkeys(calendar.periods(day), self.proposal.threshold)
        return {
            name: proposed if self.provider in (None, name) else own for name, own in found.items()
        }

    def headline(self) -> str:
        """Sum up the effect in a sentence or two."""
        count, zeroed = len(self.periods), self.newly_zeroed.total()
        if not count:
            return "No period would change."
        lost = sum(row["proposed_market_price"] is None for row in self.periods)
        words = (
            f"{count:,} period{pluralize(count)} would change, with {zeroed:,} "
            f"value{pluralize(zeroed)} newly zeroed and {lost:,} left with no market price."
        )
        if self.runs is not None:
            words += f" Published system prices would move in {len(self.runs):,}."
        return words

    def notes(self) -> list[str]:
        """Return the limits of this analysis, to be shown with it."""
        notes = [LOWER_THRESHOLD]
        if self.draft is not None:
            notes.append("A draft's products and weights can be tried only on a file of trades.")
        return notes

    def tables(self) -> dict[str, Table]:
        """Return the table of changed periods and, unless for one provider, of changed prices."""
        place = {"settlement_date": "Settlement Day", "settlement_period": "Period"}
        market = headings("newly_zeroed", "newly_counted", "market_price", "proposed_market_price")
        tables = {
            "changed_periods": Table(
                "What if: periods that change",
                place | market,
                self.periods,
                "None would.",
                units={"market_price": PER_MWH, "proposed_market_price": PER_MWH},
            )
        }
        if self.runs is not None:
            prices = {"run": "Run", "sbp": "SBP", "proposed_sbp": "Proposed SBP"}
            prices |= {"ssp": "SSP", "proposed_ssp": "Proposed SSP"}
            empty = "None would move in the published run of any day that has one."
            tables["changed_prices"] = Table(
                "What if: prices that move",
                place | prices,
                self.runs,
                empty,
                units=dict.fromkeys(["sbp", "proposed_sbp", "ssp", "proposed_ssp"], PER_MWH),
            )
        return tables

    def _changed_periods(self, first: date, last: date, now: datetime) -> Iterator[TableRow]:
        """Yield the periods in which different providers would count, and fill `newly_zeroed`."""
        periods = partial(effective_between, first, last, terms=self.terms, now=now)
        for actual, proposed in zip(periods(), periods(thresholds=self.thresholds), strict=True):
            was, would = _providers_with_volume(actual), _providers_with_volume(proposed)
            self.newly_zeroed.update(was - would)
            changed = was ^ would
            if changed and self.provider in (None, *changed):
                yield {
                    "settlement_date": actual.settlement_date,
                    "settlement_period": actual.settlement_period,
                    "newly_zeroed": ", ".join(sorted(was - would)),
                    "newly_counted": ", ".join(sorted(would - was)),
                    "market_price": system_price(actual.market_price),
                    "proposed_market_price": system_price(proposed.market_price),
                }

    def _changed_prices(self, first: date, last: date) -> Iterator[TableRow]:
        """Yield the published periods whose system prices would move.

        Each day's published run is priced again from the inputs that it pinned, under its own
        rules.
        """
        for run in published_runs(first, last).values():
            proposed = pinned_market(run, self.thresholds(run.settlement_date))
            for actual, market in zip(pinned_market(run), proposed, strict=True):
                if actual.market_price == market.market_price:
                    continue
                period = market.settlement_period
                was = run.periods.get(settlement_period=period).result
                would = price_with_market(
                    run.balancing.get(settlement_period=period).data,
                    market,
                    run.rules,
                    recorded=run.parameters,
                    revision=run.revision,
                )
                if (was["sbp"], was["ssp"]) != (would["sbp"], would["ssp"]):
                    yield {
                        "settlement_date": run.settlement_date,
                        "settlement_period": period,
                        "run": run.pk,
                        "sbp": number(was["sbp"]),
                        "ssp": number(was["ssp"]),
                        "proposed_sbp": number(would["sbp"]),
                        "proposed_ssp": number(would["ssp"]),
                    }
