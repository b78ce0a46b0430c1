"""A Settlement Period to price, and its JSON form."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, cast

from settlement.decimals import ONE, ZERO, exact_text
from settlement.market_index import EffectiveValue, MarketIndex, effective_value
from settlement.reading import MISSING
from settlement.shapes import ActionJson, PeriodJson

FLAGS = ("so_flag", "cadl_flag", "stor_flag", "emergency_flag")
SCARCITY_KEYS = ("lolp", "reserve_scarcity_price")
# The sign that each figure must have unless it is zero, or 0 for either.
UNPRICED_SIGNS = {"unpriced_offer_volume": 1, "unpriced_bid_volume": -1}
OPTIONAL_SIGNS = dict.fromkeys(("dmat", *SCARCITY_KEYS), 1) | {"single_price": 0}
BSAD_SIGNS = {"ebva": 1, "sbva": 1, "esva": -1, "ssva": -1}


def _json(record: "Action | Bsad | ProviderData | DemandControl") -> dict[str, Any]:
    defaults = record._field_defaults
    return {
        key: exact_text(value) if isinstance(value, Decimal) else value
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
    emergency_flag: bool = False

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
            f"{buy} is {exact_text(bought)} MWh and {sell} is {exact_text(sold)} MWh, "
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
            f"{cost_name} is {exact_text(cost)} but {volume_name} is zero, so the cost is not priced."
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


class DemandControl(NamedTuple):
    """Demand that was cut on instruction, which is priced as if bought at VoLL (T3.15)."""

    id: str
    volume: Decimal
    system_flag: bool = False
    cadl_flag: bool = False


_NO_BSAD = Bsad()


@dataclass(frozen=True)
class Period:
    settlement_date: date
    settlement_period: int
    offers: tuple[Action, ...] = ()
    bids: tuple[Action, ...] = ()
    unpriced_offer_volume: Decimal = ZERO
    unpriced_bid_volume: Decimal = ZERO
    dmat: Decimal | None = None
    bsad: Bsad = _NO_BSAD
    market_index: tuple[ProviderData, ...] = ()
    lolp: Decimal | None = None  # Loss of load probability
    reserve_scarcity_price: Decimal | None = None
    stor_window: bool | None = None
    demand_control: tuple[DemandControl, ...] = ()
    single_price: Decimal | None = None  # The Panel's (T1.7)

    @property
    def in_stor_window(self) -> bool:
        if self.stor_window is not None:
            return self.stor_window
        return self.lolp is not None or self.reserve_scarcity_price is not None

    def as_json(self) -> PeriodJson:
        """The canonical form: equal periods give equal JSON, which parse_period reads back."""
        unpriced = {key: getattr(self, key) for key in UNPRICED_SIGNS}
        optional = {key: getattr(self, key) for key in OPTIONAL_SIGNS}
        data = {
            "settlement_date": self.settlement_date.isoformat(),
            "settlement_period": self.settlement_period,
            "offers": [_json(offer) for offer in self.offers],
            "bids": [_json(bid) for bid in self.bids],
            **{key: exact_text(volume) for key, volume in unpriced.items() if volume},
            **{key: exact_text(value) for key, value in optional.items() if value is not None},
            "bsad": _json(self.bsad),
            "market_index": [_json(entry) for entry in self.market_index],
            "demand_control": [_json(event) for event in self.demand_control],
        }
        window = {} if self.stor_window is None else {"stor_window": self.stor_window}
        return cast(PeriodJson, {key: value for key, value in data.items() if value} | window)
