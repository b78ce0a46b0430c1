"""Elexon's published stacks and prices, from Insights downloads or TIBCO archives. No Django."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any

from midp.common.findings import Finding, Refused
from midp.reading import cells, limits
from midp.reading.budget import Budget
from midp.reading.file_kinds import WIDEST_HEADER, Column, FileKind
from midp.reading.finding_log import FindingLog, RowOrigin
from midp.reading.formats import tibco, workbooks
from midp.reading.formats.decoding import opening
from midp.reading.numbers import Quantity
from midp.reading.raw_cells import Record, excerpt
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
_MESSAGES = {
    "ISPSTACK": {c.names.rpartition("|")[2].upper(): c.required for c in STACK.columns},
    "DISEBSP": {c.names.rpartition("|")[2].upper(): c.required for c in PRICES.columns},
    "MID": dict.fromkeys(("MI", "SD", "SP", "M1", "M2"), True),
}

Row = dict[str, Any]


@dataclass
class Published:
    """All that the files say of one period."""

    settlement_date: date
    settlement_period: int
    stacks: dict[str, dict[object, Row]] = field(default_factory=lambda: {"offers": {}, "bids": {}})
    prices: Row = field(default_factory=dict)
    market: dict[str, Row] = field(default_factory=dict)

    def rows(self, side: str) -> list[Row]:
        return list(self.stacks[side].values())

    def balancing(self, *, scarcity: bool) -> dict[str, Any]:
        """As a period to price, less its Market Index Data."""
        data: dict[str, Any] = {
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
    """Offers, bids, prices and Market Index Data may each come in a file of their own."""

    def __init__(self) -> None:
        self.periods: dict[tuple[date, int], Published] = {}

    def with_stacks(self) -> list[Published]:
        return [each for _, each in sorted(self.periods.items()) if any(each.stacks.values())]

    def read(self, content: bytes, budget: Budget | None = None) -> list[Finding]:
        """The warnings, or Refused. A later file replaces an earlier's side or price."""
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
                (self._add_stack_rows if kind is STACK else self._add_prices)(table)
        log.refuse_errors()
        return log.findings()

    def _period(self, day: date, period: int) -> Published:
        return self.periods.setdefault((day, period), Published(day, period))

    def _add_stack_rows(self, table: TableReader) -> None:
        begun: dict[tuple[date, int, str], dict[object, RowOrigin]] = {}
        for index, row in _rows(table):
            side, sequence = _side(row), row["sequence"]
            stack = self._period(row["day"], row["period"]).stacks[side]
            place = row["day"], row["period"], side
            # In an archive, a stack that is published again starts from its first row again.
            if place not in begun or (row["side"] and sequence == 1):
                stack.clear()
                begun[place] = {}
            name = row["id"], row["acceptance"], row["pair"]
            key = (sequence, *name) if sequence or row["acceptance"] else len(stack)
            if key in stack:  # Downloads that were joined may overlap.
                said = None if stack[key] == row else (_describe(stack[key]), _describe(row))
                subject = f"{row['day']} period {row['period']}'s row for {excerpt(row['id'])}"
                table.log.repeat(subject, begun[place][key], table.line(index), said)
            stack[key], begun[place][key] = row, table.origin(index)

    def _add_prices(self, table: TableReader) -> None:
        origins: dict[tuple[date, int], RowOrigin] = {}
        for index, row in _rows(table):
            published = self._period(*(place := (row["day"], row["period"])))
            # An archive holds each publication in turn, and the last stands.
            if place in origins and table.heading("sbp") != "PB":
                was, now = (
                    f"SBP {each['sbp']}, SSP {each['ssp']}" for each in (published.prices, row)
                )
                said = None if published.prices == row else (was, now)
                table.log.repeat(
                    "{} period {}".format(*place), origins[place], table.line(index), said
                )
            published.prices, origins[place] = row, table.origin(index)

    def _add_report(self, part: Part, log: FindingLog) -> None:
        own = FindingLog()
        try:
            if part.top[0][1][:1] == ["MI"]:  # In an archive, the last word on a period stands.
                latest = {}
                for line, row in part.records():
                    latest[tuple(row[:3])] = line, row
                    part.tally.skip(line, Skip.REPEAT)  # Unless it gives a row.
                part = part.holding(latest.values())
            reading = assemble_all([table_of(part, own)], own, None, None)
        except Refused as refusal:
            if refusal.findings[0].code != "no_header":
                raise log.refusal(refusal.findings) from None
            message = "This is not a published stack, system prices or Market Index Data."
            raise log.refusal([Finding.error("wrong_file_type", message)]) from None
        log.extend(reading.findings)
        for provider, day, period, price, volume, _ in reading.rows:
            value = {"provider": provider, "price": price, "volume": volume}
            self._period(day, period).market[provider] = value


def score(record: Record) -> int:
    return max(kind.score(record) for kind in (STACK, PRICES, REPORT))


def kind_of(part: Part) -> FileKind:
    for kind, mark in ((STACK, "price"), (PRICES, "sbp"), (PRICES, "ssp")):
        for _, row in part.top:
            if any(
                heading.column.key == mark for _, heading in kind.recognised(row[:WIDEST_HEADER])
            ):
                return kind
    return REPORT


def is_stack(text: str) -> bool:
    return bool(re.search(r"original[ _-]?price|SYSTEM\.ISPSTACK", text, re.I))


def _rows(table: TableReader) -> Iterator[tuple[int, Row]]:
    """The sound rows, in the form in which a period is given to the engine."""
    return table.rows()


def _side(row: Row) -> str:
    """Insights leaves the side to the address, so there the sign tells it."""
    is_offer = row["side"] == "O" if row["side"] else (row["volume"] or row["pair"] or 1) > 0
    return "offers" if is_offer else "bids"


def _action(row: Row) -> Row:
    accepted = row["pair"] is not None
    return {
        **({"bm_unit": row["id"], "pair": row["pair"]} if accepted else {"bsad_id": row["id"]}),
        "acceptance": row["acceptance"] if accepted else None,
        "volume": row["volume"],
        "price": row["price"],
        "tlm": (row["tlm"] or ONE) if accepted else ONE,
        **{flag: bool(row.get(flag)) for flag in FLAGS},
    }


def _describe(row: Row) -> str:
    return f"{row['volume']} MWh at {row['price']}"


def _tibco_parts(budget: Budget, content: bytes, packed: bool) -> list[Part] | None:
    if not workbooks.is_text(content) or not tibco.is_tibco(opening(content)):
        return None
    parts = []
    for subject, fields in _MESSAGES.items():
        findings: list[Finding] = []
        needed = {name for name, required in fields.items() if required}
        records = list(tibco.records(content, subject, list(fields), needed, findings, budget))
        parts.append(Part.of([(None, list(fields)), *records] if records else [], findings))
    return parts
