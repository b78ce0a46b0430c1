"""Elexon's published stacks and prices, from Insights downloads or TIBCO archives. No Django."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from midp.common.findings import Finding, Refused, refuse_errors
from midp.reading import cells, limits
from midp.reading.formats import tibco, workbooks
from midp.reading.formats.decoding import decode
from midp.reading.named import NamedTable
from midp.reading.numbers import Quantity
from midp.reading.records import read_records
from midp.reading.tables import SEARCH_DEPTH, Record, letters
from midp.submissions.layouts import headers, read_report
from settlement.decimals import ONE
from settlement.period import FLAGS

MAX_BYTES = 200 * limits.MB
STAGES = ("after_de_minimis", "after_arbitrage", "after_niv", "after_par")

# Each field's name in Insights, and in a TIBCO message.
_PLACE = {"day": ("settlementDate", "SD"), "period": ("settlementPeriod", "SP")}
_ROW = _PLACE | {
    "side": ("bidOfferIndicator", "BO"),
    "sequence": ("sequenceNumber", "SN"),
    "id": ("id", "CI"),
    "acceptance": ("acceptanceId", "NK"),
    "pair": ("bidOfferPairId", "NN"),
    "so_flag": ("soFlag", "SO"),
    "cadl_flag": ("cadlFlag", "CF"),
    "stor_flag": ("storProviderFlag", "PF"),
    "reserve_scarcity_price": ("reserveScarcityPrice", "RSP"),
    "price": ("originalPrice", "IP"),
    "volume": ("volume", "IV"),
    "after_de_minimis": ("dmatAdjustedVolume", "DA"),
    "after_arbitrage": ("arbitrageAdjustedVolume", "AV"),
    "after_niv": ("nivAdjustedVolume", "NV"),
    "after_par": ("parAdjustedVolume", "PV"),
    "final_price": ("finalPrice", "FP"),
    "tlm": ("transmissionLossMultiplier", "TM"),
}
_PRICE = _PLACE | {
    "sbp": ("systemBuyPrice", "PB"),
    "ssp": ("systemSellPrice", "PS"),
    "niv": ("netImbalanceVolume", "NI"),
    "spa": ("sellPriceAdjustment", "A3"),
    "bpa": ("buyPriceAdjustment", "A6"),
}
_ROW_NEEDS = ("day", "period", "id", "volume")
_PRICE_NEEDS = ("day", "period", "sbp", "ssp")
_READERS: dict[str, Any] = {
    "day": lambda cell: cells.read_date(cell.removesuffix("Z")),
    "period": cells.read_period,
    "id": str.strip,
    "side": lambda cell: cell.strip().upper()[:1],
    **dict.fromkeys(("sequence", "acceptance", "pair"), cells.read_integer),
    **dict.fromkeys(FLAGS, cells.read_flag),
}
_ANY_NUMBER = Quantity("figure", 20, 10**12, signed=True)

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
        if scarcity and any(given):
            data["reserve_scarcity_price"] = max(filter(None, given))
        return data


class Publications:
    """Offers, bids, prices and Market Index Data may each come in a file of their own."""

    def __init__(self) -> None:
        self.periods: dict[tuple[date, int], Published] = {}

    def with_stacks(self) -> list[Published]:
        return [each for _, each in sorted(self.periods.items()) if any(each.stacks.values())]

    def read(self, content: bytes) -> None:
        """Raises Refused. What a later file says of a side or a price replaces an earlier's."""
        limits.check_size(len(content), MAX_BYTES)
        if not workbooks.is_workbook(content) and tibco.is_tibco(text := decode(content)):
            self._read_archive(text)
            return
        records, findings = read_records(content, score=_score, max_bytes=MAX_BYTES)
        refuse_errors(findings)
        named = {letters(cell) for _, row in records[:SEARCH_DEPTH] for cell in row}
        if "originalprice" in named:
            self._add_rows(_table(records, _ROW, 0, _ROW_NEEDS))
        elif "systembuyprice" in named:
            self._add_prices(_table(records, _PRICE, 0, _PRICE_NEEDS))
        elif (reading := read_report(content)).rows:
            refuse_errors(reading.findings)
            for provider, day, period, price, volume, _ in reading.rows:
                self._add_market(day, period, provider, price, volume)
        else:
            message = "This is not a published stack, system prices or Market Index Data."
            raise Refused.because("wrong_file_type", message)

    def _read_archive(self, text: str) -> None:
        self._add_rows(_messages(text, "ISPSTACK", _ROW, _ROW_NEEDS))
        self._add_prices(_messages(text, "DISEBSP", _PRICE, _PRICE_NEEDS))
        market = _PLACE | {"id": ("", "MI"), "price": ("", "M1"), "volume": ("", "M2")}
        for row in _messages(text, "MID", market, tuple(market)):
            self._add_market(*(row[key] for key in market))

    def _at(self, day: date, period: int) -> Published:
        return self.periods.setdefault((day, period), Published(day, period))

    def _add_rows(self, rows: Iterator[Row]) -> None:
        begun = set()
        for row in rows:
            side, sequence = _side(row), row["sequence"]
            stack = self._at(row["day"], row["period"]).stacks[side]
            # In an archive, a stack that is published again starts from its first row again.
            if (place := (row["day"], row["period"], side)) not in begun or (
                row["side"] and sequence == 1
            ):
                stack.clear()
                begun.add(place)
            # Downloads that were joined may overlap.
            stack[
                (sequence, row["id"], row["acceptance"], row["pair"]) if sequence else len(stack)
            ] = row

    def _add_prices(self, rows: Iterator[Row]) -> None:
        for row in rows:
            self._at(row["day"], row["period"]).prices = row

    def _add_market(
        self, day: date, period: int, provider: str, price: Decimal, volume: Decimal
    ) -> None:
        self._at(day, period).market[provider] = {
            "provider": provider,
            "price": price,
            "volume": volume,
        }


def is_stack(text: str) -> bool:
    return bool(re.search(r"original ?_?price|SYSTEM\.ISPSTACK", text, re.I))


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
        **{flag: bool(row[flag]) for flag in FLAGS},
    }


def _score(record: Record) -> int:
    known = {name.lower() for name, _ in (_ROW | _PRICE).values()}
    return max(len(known.intersection(map(letters, record[1][:256]))), headers.score(record))


def _messages(
    text: str, subject: str, fields: dict[str, tuple[str, str]], needs: tuple[str, ...]
) -> Iterator[Row]:
    findings: list[Finding] = []
    names = [name for _, name in fields.values()]
    found = tibco.messages(text, subject, {fields[key][1] for key in needs}, findings)
    records: list[Record] = [
        (line, [values.get(name, "") for name in names]) for line, values in found
    ]
    refuse_errors(findings)
    return _table([(None, names), *records], fields, 1, needs) if records else iter(())


def _table(
    records: list[Record], fields: dict[str, tuple[str, str]], dialect: int, needs: tuple[str, ...]
) -> Iterator[Row]:
    table = NamedTable(
        records, {key: names[dialect].lower() for key, names in fields.items()}, needs
    )
    columns = {
        key: table.read(key, _READERS[key], blank=key not in needs)
        for key in fields
        if key in _READERS
    }
    for key in fields.keys() - columns.keys():
        (columns[key],) = table.numbers({key: _ANY_NUMBER}, blank=key not in needs)
    refuse_errors(table.findings)
    return (
        dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)
    )
