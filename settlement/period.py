"""A Settlement Period to price, and its JSON form."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import repeat
from operator import itemgetter
from typing import Any, NamedTuple, cast

from settlement import calendar
from settlement.decimals import ONE, ZERO, plain
from settlement.market_index import EffectiveValue, MarketIndex, effective_value
from settlement.reading import MISSING, Fault, Reader, are_integers, are_names, loads, plain_numbers
from settlement.shapes import ActionJson, PeriodJson

__all__ = [
    "FLAGS",
    "SCARCITY_KEYS",
    "Action",
    "Bsad",
    "Fault",
    "InvalidPeriod",
    "Period",
    "ProviderData",
    "loads",
    "parse_period",
]

FLAGS = ("so_flag", "cadl_flag", "stor_flag")
SCARCITY_KEYS = ("lolp", "reserve_scarcity_price")


class InvalidPeriod(ValueError):
    """A period cannot be priced, for each of these reasons."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def _json(record: "Action | Bsad | ProviderData") -> dict[str, Any]:
    defaults = record._field_defaults
    return {
        key: plain(value) if isinstance(value, Decimal) else value
        for key, value in record._asdict().items()
        if value != defaults.get(key, MISSING)
    }


class Action(NamedTuple):
    """An accepted Offer or Bid. The fields after tlm belong to rules later than P78."""

    volume: Decimal
    price: Decimal | None
    bm_unit: str | None = None
    pair: int | None = None
    tlm: Decimal = ONE
    acceptance: int | None = None
    bsad_id: str | None = None
    so_flag: bool = False
    cadl_flag: bool = False
    stor_flag: bool = False

    def as_json(self) -> ActionJson:
        return cast(ActionJson, _json(self))


class Bsad(NamedTuple):
    """Balancing Services Adjustment Data (Q6.3.2)."""

    ebva: Decimal = ZERO
    ebca: Decimal = ZERO
    sbva: Decimal = ZERO
    esva: Decimal = ZERO
    esca: Decimal = ZERO
    ssva: Decimal = ZERO
    bpa: Decimal = ZERO
    spa: Decimal = ZERO

    def inconsistencies(self) -> list[str]:
        """What fails V2.5.3: a net volume is a purchase or a sale, never both."""
        return [
            f"{buy} is {plain(bought)} MWh and {sell} is {plain(sold)} MWh, "
            f"but one of the two {kind} volume adjustments must be zero."
            for kind, buy, bought, sell, sold in (
                ("energy", "EBVA", self.ebva, "ESVA", self.esva),
                ("system", "SBVA", self.sbva, "SSVA", self.ssva),
            )
            if bought and sold
        ]

    def costs_without_volume(self) -> list[str]:
        """Costs that have no price per MWh, and so no place in a stack."""
        return [
            f"{cost_name} is {plain(cost)} but {volume_name} is zero, so the cost is not priced."
            for cost_name, cost, volume_name, volume in (
                ("EBCA", self.ebca, "EBVA", self.ebva),
                ("ESCA", self.esca, "ESVA", self.esva),
            )
            if cost and not volume
        ]


class ProviderData(NamedTuple):
    """Market Index Data as submitted, with the provider's Individual Liquidity Threshold."""

    provider: str
    price: Decimal
    volume: Decimal
    threshold: Decimal = ZERO

    @property
    def effective(self) -> EffectiveValue:
        return effective_value(MarketIndex(self.price, self.volume), self.threshold)


@dataclass(frozen=True)
class Period:
    settlement_date: date
    settlement_period: int
    offers: tuple[Action, ...] = ()
    bids: tuple[Action, ...] = ()
    unpriced_offer_volume: Decimal = ZERO
    unpriced_bid_volume: Decimal = ZERO
    dmat: Decimal | None = None
    bsad: Bsad = field(default_factory=Bsad)
    market_index: tuple[ProviderData, ...] = ()
    lolp: Decimal | None = None  # Loss of load probability
    reserve_scarcity_price: Decimal | None = None

    def as_json(self) -> PeriodJson:
        """The canonical form: equal periods give equal JSON, which parse_period reads back."""
        unpriced = {key: getattr(self, key) for key in _UNPRICED_SIGNS}
        optional = {key: getattr(self, key) for key in _OPTIONAL_SIGNS}
        data = {
            "settlement_date": self.settlement_date.isoformat(),
            "settlement_period": self.settlement_period,
            "offers": [_json(offer) for offer in self.offers],
            "bids": [_json(bid) for bid in self.bids],
            **{key: plain(volume) for key, volume in unpriced.items() if volume},
            **{key: plain(value) for key, value in optional.items() if value is not None},
            "bsad": _json(self.bsad),
            "market_index": [_json(entry) for entry in self.market_index],
        }
        return cast(PeriodJson, {key: value for key, value in data.items() if value})


_PERIOD_KEYS = frozenset(Period.__dataclass_fields__)
_ACTION_KEYS = frozenset(Action._fields)
_P78_ACTION_KEYS = frozenset({"bm_unit", "pair", "volume", "price", "tlm"})
_REQUIRED = itemgetter("bm_unit", "pair", "volume", "price")
_BSAD_KEYS = frozenset(Bsad._fields)
_PROVIDER_KEYS = frozenset(ProviderData._fields)
_UNPRICED_SIGNS = {"unpriced_offer_volume": 1, "unpriced_bid_volume": -1}
_OPTIONAL_SIGNS = dict.fromkeys(("dmat", *SCARCITY_KEYS), 1)
_BSAD_SIGNS = {"ebva": 1, "sbva": 1, "esva": -1, "ssva": -1}


def parse_period(data: Mapping[str, Any]) -> Period:
    """Read a period, or raise InvalidPeriod with every fault in it."""
    read = Reader()
    if read.fields(data, "", _PERIOD_KEYS) is None:
        raise InvalidPeriod(read.faults)
    day = read.day(data.get("settlement_date", MISSING), "settlement_date")
    number = read.integer(data.get("settlement_period", MISSING), "", "settlement_period")
    last = calendar.period_count(day) if day else 50
    if number is not None and not 1 <= number <= last:
        expected = f"a period from 1 to {last}" + (f" on {day}" if day else "")
        read.refuse("no_such_period", "", "settlement_period", number, expected)
    contents: dict[str, Any] = {
        "offers": _actions(read, data, "offers", 1),
        "bids": _actions(read, data, "bids", -1),
        **{
            key: read.number(data[key], "", key, sign)
            for key, sign in (_UNPRICED_SIGNS | _OPTIONAL_SIGNS).items()
            if key in data
        },
        "bsad": _bsad(read, data),
        "market_index": _market_index(read, data),
    }
    if contents.get("lolp", ZERO) > ONE:
        read.refuse("out_of_range", "", "lolp", data["lolp"], "a probability from 0 to 1")
    if read.faults or day is None or number is None:
        raise InvalidPeriod(read.faults)
    return Period(day, number, **contents)


def _actions(read: Reader, data: Mapping[str, Any], side: str, sign: int) -> tuple[Action, ...]:
    items = read.items(data.get(side, ()), side)
    return _plain_actions(items, sign) or tuple(
        _action(read, item, f"{side}[{index}]", sign)
        for index, item in enumerate(items)
        if read.fields(item, f"{side}[{index}]", _ACTION_KEYS) is not None
    )


def _plain_actions(items: Sequence[Any], sign: int) -> tuple[Action, ...] | None:
    """Read by columns, which is several times quicker. Any doubt is left to _action."""
    if set(map(type, items)) != {dict} or not _P78_ACTION_KEYS.issuperset(set().union(*items)):
        return None
    try:
        units, pairs, given_volumes, given_prices = zip(*map(_REQUIRED, items), strict=True)
    except KeyError:
        return None
    volumes, prices = plain_numbers(given_volumes), plain_numbers(given_prices)
    tlms = plain_numbers([item.get("tlm", "1") for item in items])
    if not (volumes and prices and tlms and are_names(units) and are_integers(pairs)):
        return None
    if min(tlms) <= 0 or (min(volumes) < 0 if sign > 0 else max(volumes) > 0):
        return None
    later = map(repeat, list(Action._field_defaults.values())[3:])
    rows = zip(volumes, prices, units, pairs, tlms, *later, strict=False)
    return tuple(map(tuple.__new__, repeat(Action), rows))


def _action(read: Reader, item: Mapping[str, Any], path: str, sign: int) -> Action:
    unit = pair = None
    if "bsad_id" not in item:
        unit = read.name(item.get("bm_unit", MISSING), path, "bm_unit")
        pair = read.integer(item.get("pair", MISSING), path, "pair")
    volume = read.number(item.get("volume", MISSING), path, "volume", sign)
    if (price := item.get("price", MISSING)) is not None:
        price = read.number(price, path, "price")
    tlm = read.positive(item["tlm"], path, "tlm") if "tlm" in item else ONE
    return Action(volume, price, unit, pair, tlm, **_later(read, item, path))


def _later(read: Reader, item: Mapping[str, Any], path: str) -> dict[str, Any]:
    """The fields of an action that only rules later than P78 know."""
    fields: dict[str, Any] = {key: read.flag(item[key], path, key) for key in FLAGS if key in item}
    if item.get("acceptance") is not None:
        fields["acceptance"] = read.integer(item["acceptance"], path, "acceptance")
    if "bsad_id" in item:
        name = item["bsad_id"]
        if type(name) is int:
            name = str(read.integer(name, path, "bsad_id"))
        fields["bsad_id"] = read.name(name, path, "bsad_id")
        for key in ("bm_unit", "pair"):
            if key in item:
                read.refuse("conflicting_keys", path, key, item[key], f"no {key} beside a bsad_id")
    return fields


def _bsad(read: Reader, data: Mapping[str, Any]) -> Bsad:
    given = read.fields(data.get("bsad", {}), "bsad", _BSAD_KEYS) or {}
    return Bsad(
        **{
            key: read.number(value, "bsad", key, _BSAD_SIGNS.get(key, 0))
            for key, value in given.items()
            if key in _BSAD_KEYS
        }
    )


def _market_index(read: Reader, data: Mapping[str, Any]) -> tuple[ProviderData, ...]:
    entries: dict[str, ProviderData] = {}
    for index, item in enumerate(read.items(data.get("market_index", ()), "market_index")):
        path = f"market_index[{index}]"
        if read.fields(item, path, _PROVIDER_KEYS) is None:
            continue
        provider = read.name(item.get("provider", MISSING), path, "provider")
        if provider and provider in entries:
            read.refuse(
                "duplicate_provider", path, "provider", provider, "a provider not yet listed"
            )
        entries[provider] = ProviderData(
            provider,
            read.number(item.get("price", MISSING), path, "price"),
            read.number(item.get("volume", MISSING), path, "volume", 1),
            read.number(item.get("threshold", "0"), path, "threshold", 1),
        )
    return tuple(entries.values())
