"""Reading Elexon's published stacks and prices, from Insights downloads or TIBCO archives.

A stack is the Offers or the Bids of one period, with what tagging left of each. The offline
commands use this module, so it imports no Django.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any

from midp.common.findings import Finding, Refused
from midp.reading import cells, limits
from midp.reading.budget import Budget
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import WIDEST_HEADER, Column, FileKind
from midp.reading.finding_log import FindingLog, RowOrigin
from midp.reading.formats import tibco, workbooks
from midp.reading.formats.decoding import opening
from midp.reading.numbers import Quantity
from midp.reading.raw_cells import Record
from midp.reading.records import Part, read_parts
from midp.reading.table_reader import TableReader
from midp.reading.tally import Skip
from midp.reading.units import MWH, PER_MWH
from midp.submissions.layouts.assembly import assemble_all
from midp.submissions.layouts.headers import REPORT, table_of
from settlement.decimals import ONE
from settlement.period import FLAGS

MAX_BYTES = 200 * limits.MB
STAGES = ("after_de_minimis", "after_arbitrage", "after_niv", "after_par")

_FIGURE = Quantity("figure", 20, 10**12, signed=True)
_figure = partial(Column, read=_FIGURE, blank=True)
_price = partial(_figure, read=_FIGURE._replace(name="price"), unit=PER_MWH)
_volume = partial(_figure, read=_FIGURE._replace(name="volume", is_money=False), unit=MWH)
_integer = partial(Column, read=cells.read_integer, blank=True)
_flag = partial(Column, read=cells.read_flag, blank=True)
_placing = partial(Column, required=True, places=True, carried=True)

# Each column's last name is its field in a TIBCO message.
_PLACE = (
    _placing("day", "settlementDate", f"{cells.DATE_NAMES}|sd", cells.read_day, dated=True),
    _placing("period", "settlementPeriod", f"{cells.PERIOD_NAMES}|sp", cells.read_period),
)
_TIMES = "starttime|createddatetime|publishtime"
STACK = FileKind(
    (
        *_PLACE,
        Column(
            "side",
            "bidOfferIndicator",
            "bidofferindicator|bo",
            lambda c: c.strip().upper()[:1],
            blank=True,
        ),
        _integer("sequence", "sequenceNumber", "sequence(?:number|no)?|sn"),
        Column(
            "id",
            "id",
            "id|ci",
            cells.read_unit_name,
            other_names="bmu(?:nit)?(?:id)?",
            required=True,
        ),
        _integer("acceptance", "acceptanceId", "acceptance(?:id|number)?|nk"),
        _integer("pair", "bidOfferPairId", "(?:bidoffer)?pair(?:id|number)?|nn", hint="pair"),
        _flag("so_flag", "soFlag", "soflag|so", hint="soflag|systemflag"),
        _flag("cadl_flag", "cadlFlag", "cadl(?:flag)?|cf", hint="cadl"),
        _flag("stor_flag", "storProviderFlag", "stor(?:provider)?flag|pf", hint="^stor"),
        _price("reserve_scarcity_price", "reserveScarcityPrice", "reservescarcityprice|rsp"),
        _price("price", "originalPrice", "originalprice|ip"),
        _volume("volume", "volume", "volume|iv", required=True, blank=False),
        _volume("after_de_minimis", "dmatAdjustedVolume", "dmatadjustedvolume|da"),
        _volume("after_arbitrage", "arbitrageAdjustedVolume", "arbitrageadjustedvolume|av"),
        _volume("after_niv", "nivAdjustedVolume", "nivadjustedvolume|nv"),
        _volume("after_par", "parAdjustedVolume", "paradjustedvolume|pv"),
        _price("final_price", "finalPrice", "finalprice|fp"),
        _figure(
            "tlm", "transmissionLossMultiplier", "transmissionlossmultiplier|tlm|tm", hint="loss"
        ),
    ),
    harmless=f"{_TIMES}|repricedindicator|tlmadjusted(?:volume|cost)",
)
PRICES = FileKind(
    (
        *_PLACE,
        _price("sbp", "systemBuyPrice", "systembuyprice|sbp|pb", required=True, blank=False),
        _price("ssp", "systemSellPrice", "systemsellprice|ssp|ps", required=True, blank=False),
        _volume("niv", "netImbalanceVolume", "netimbalancevolume|niv|ni"),
        _price("spa", "sellPriceAdjustment", "sellpriceadjustment|spa|a3", hint="selladj"),
        _price("bpa", "buyPriceAdjustment", "buypriceadjustment|bpa|a6", hint="buyadj"),
    ),
    harmless=f"{_TIMES}|time|runtype|bsaddefaulted|(?:price)?derivationcode|marketprice.*"
    "|reservescarcityprice|replacementprice.*|total.*volume",
)


def _tibco_fields(kind: FileKind) -> dict[str, bool]:
    """Return the TIBCO field of each of a kind's columns, and whether it is required."""
    return {column.names.rpartition("|")[2].upper(): column.required for column in kind.columns}


# The TIBCO messages that are read, by subject.
_MESSAGES = {
    "ISPSTACK": _tibco_fields(STACK),
    "DISEBSP": _tibco_fields(PRICES),
    "MID": dict.fromkeys(("MI", "SD", "SP", "M1", "M2"), True),
}

PublishedRow = dict[str, Any]  # By column key. Each value has the type that its column reads.


@dataclass
class PublishedPeriod:
    """All that the files say of one period.

    `stacks` has each side's rows, `prices` the row of system prices, and `market` the Market Index
    Data by provider.
    """

    settlement_date: date
    settlement_period: int
    stacks: dict[str, dict[object, PublishedRow]] = field(
        default_factory=lambda: {"offers": {}, "bids": {}}
    )
    prices: PublishedRow = field(default_factory=dict)
    market: dict[str, PublishedRow] = field(default_factory=dict)

    def rows(self, side: str) -> list[PublishedRow]:
        return list(self.stacks[side].values())

    def balancing(self, *, scarcity: bool) -> dict[str, object]:
        """Return the period's balancing data in the form that the engine takes.

        `scarcity` says whether the rules have a Reserve Scarcity Price.
        """
        data: dict[str, object] = {
            "settlement_date": self.settlement_date.isoformat(),
            "settlement_period": self.settlement_period,
            **{side: [_action(row) for row in self.rows(side)] for side in self.stacks},
            "bsad": {key: self.prices[key] for key in ("bpa", "spa") if self.prices.get(key)},
        }
        given = [row["reserve_scarcity_price"] for row in self.rows("offers") if row["stor_flag"]]
        # A STOR row has a scarcity price, even of zero, only inside a window.
        if scarcity and (prices := [price for price in given if price is not None]):
            data["reserve_scarcity_price"] = max(prices)
        return data


class Publications:
    """Collects published data by period, from any number of files.

    Offers, Bids, prices and Market Index Data may each come in a file of their own.
    """

    def __init__(self) -> None:
        self.periods: dict[tuple[date, int], PublishedPeriod] = {}

    def with_stacks(self) -> list[PublishedPeriod]:
        """Return the periods that have at least one Offer or Bid, in order."""
        return [each for _, each in sorted(self.periods.items()) if any(each.stacks.values())]

    def read(self, content: bytes, budget: Budget | None = None) -> list[Finding]:
        """Add a file's data and return its warnings, or raise Refused.

        A side or a price that an earlier file gave for the same period is replaced.
        """
        log, budget = FindingLog(), budget or Budget.unlimited()
        archive = partial(_tibco_parts, budget)
        parts = read_parts(
            content, score, log, max_bytes=MAX_BYTES, own_format=archive, budget=budget
        )
        for part in parts:
            if not part.top:  # A side may have no actions.
                log.extend(part.findings)
            elif (kind := kind_of(part)) is REPORT:
                self._add_report(part, log)
            else:
                table = TableReader(part, kind, log)
                table.read_whole()
                if kind is STACK:
                    self._add_stack_rows(table)
                else:
                    self._add_prices(table)
        log.refuse_errors()
        return log.findings()

    def _period(self, day: date, period: int) -> PublishedPeriod:
        return self.periods.setdefault((day, period), PublishedPeriod(day, period))

    def _add_stack_rows(self, table: TableReader) -> None:
        # For each stack that this table has started, where each of its rows came from.
        origins: dict[tuple[date, int, str], dict[object, RowOrigin]] = {}
        for index, row in _rows(table):
            side, sequence = _side(row), row["sequence"]
            stack = self._period(row["day"], row["period"]).stacks[side]
            place = row["day"], row["period"], side
            # In an archive, a stack that is published again starts from its first row again.
            if place not in origins or (row["side"] and sequence == 1):
                stack.clear()
                origins[place] = {}
            # Without either number, two like rows cannot be shown to be one action.
            is_identified = sequence or row["acceptance"]
            identity = sequence, row["id"], row["acceptance"], row["pair"]
            key = identity if is_identified else len(stack)
            if key in stack:  # Downloads that were joined may overlap.
                earlier = stack[key]
                differing = None if earlier == row else (_describe(earlier), _describe(row))
                subject = f"{row['day']} period {row['period']}'s row for {excerpt(row['id'])}"
                table.log.repeat(subject, origins[place][key], table.line(index), differing)
            stack[key] = row
            origins[place][key] = table.origin(index)

    def _add_prices(self, table: TableReader) -> None:
        origins: dict[tuple[date, int], RowOrigin] = {}
        for index, row in _rows(table):
            day, period = row["day"], row["period"]
            published = self._period(day, period)
            # A TIBCO archive, whose heading is PB, holds each publication in turn. The last stands.
            if (day, period) in origins and table.heading("sbp") != "PB":
                differing = None
                if published.prices != row:
                    differing = _describe_prices(published.prices), _describe_prices(row)
                subject = f"{day} period {period}"
                table.log.repeat(subject, origins[day, period], table.line(index), differing)
            published.prices = row
            origins[day, period] = table.origin(index)

    def _add_report(self, part: Part, log: FindingLog) -> None:
        """Add a part that holds Market Index Data, reading it as a provider's report is read."""
        own = FindingLog()
        try:
            _, first_row = part.top[0]
            if first_row[:1] == ["MI"]:  # In a TIBCO archive, a period's last message stands.
                latest = {}
                for line, row in part.records():
                    latest[tuple(row[:3])] = line, row
                    part.tally.skip(line, Skip.REPEAT)  # Unless it gives a row.
                part = part.holding(latest.values())
            parsed = assemble_all([table_of(part, own)], own, None, None)
        except Refused as refusal:
            if refusal.findings[0].code != "no_header":
                raise log.refusal(refusal.findings) from None
            message = "This is not a published stack, system prices or Market Index Data."
            raise log.refusal([Finding.error("wrong_file_type", message)]) from None
        log.extend(parsed.findings)
        for provider, day, period, price, volume, _ in parsed.rows:
            value = {"provider": provider, "price": price, "volume": volume}
            self._period(day, period).market[provider] = value


def score(record: Record) -> int:
    """Rate a record as the header of a stack, of system prices or of Market Index Data."""
    return max(kind.score(record) for kind in (STACK, PRICES, REPORT))


def kind_of(part: Part) -> FileKind:
    """Tell from a part's headings whether it is a stack or prices. Anything else is a report."""
    for kind, telling_key in ((STACK, "price"), (PRICES, "sbp"), (PRICES, "ssp")):
        for _, row in part.top:
            headings = kind.recognised(row[:WIDEST_HEADER])
            if any(heading.column.key == telling_key for _, heading in headings):
                return kind
    return REPORT


def mentions_a_stack(text: str) -> bool:
    """Say whether text has a heading or a TIBCO subject that only a published stack has."""
    return bool(re.search(r"original[ _-]?price|SYSTEM\.ISPSTACK", text, re.I))


def _rows(table: TableReader) -> Iterator[tuple[int, PublishedRow]]:
    """Return the index and values of each row that has no fault, typed as a Row."""
    return table.rows()


def _side(row: PublishedRow) -> str:
    """Return "offers" or "bids". An Insights download does not say which, so the sign decides."""
    if row["side"]:
        return "offers" if row["side"] == "O" else "bids"
    signed = row["volume"] or row["pair"] or 0
    return "bids" if signed < 0 else "offers"


def _action(row: PublishedRow) -> dict[str, object]:
    """Return a stack's row as an action for the engine. A row with no pair is a BSAD item."""
    is_acceptance = row["pair"] is not None
    name = {"bm_unit": row["id"], "pair": row["pair"]} if is_acceptance else {"bsad_id": row["id"]}
    return {
        **name,
        "acceptance": row["acceptance"] if is_acceptance else None,
        "volume": row["volume"],
        "price": row["price"],
        "tlm": (row["tlm"] or ONE) if is_acceptance else ONE,
        **{flag: bool(row.get(flag)) for flag in FLAGS},
    }


def _describe(row: PublishedRow) -> str:
    return f"{row['volume']} MWh at {row['price']}"


def _describe_prices(row: PublishedRow) -> str:
    return f"SBP {row['sbp']}, SSP {row['ssp']}"


def _tibco_parts(budget: Budget, content: bytes, packed: bool) -> list[Part] | None:
    """Read a TIBCO archive as one table for each kind of message. Return None for another file."""
    if not workbooks.is_text(content) or not tibco.is_tibco(opening(content)):
        return None
    parts = []
    for subject, fields in _MESSAGES.items():
        findings: list[Finding] = []
        needed = {name for name, required in fields.items() if required}
        records = list(tibco.records(content, subject, list(fields), needed, findings, budget))
        parts.append(Part.of([(None, list(fields)), *records] if records else [], findings))
    return parts
