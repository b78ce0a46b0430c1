"""A Settlement Period to price, and the records inside it.

Each field here declares a key of the period's JSON: its name, its kind (see `fields`) and its
default. Reading and writing follow from these declarations.

Volumes are in MWh and prices in £/MWh. Volumes bought are positive, and volumes sold negative.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated, NamedTuple, cast

from settlement.decimals import ONE, ZERO, exact_text
from settlement.fields import (
    AboveZero,
    Actions,
    BsadId,
    Day,
    DecimalNumber,
    EventId,
    Flag,
    Name,
    Nested,
    WholeNumber,
    fields_of,
    in_order_of_kinds,
    signs_of,
)
from settlement.market_index import EffectiveValue, MarketIndex, effective_value
from settlement.reading import MISSING
from settlement.shapes import ActionJson, PeriodJson


class Action(NamedTuple):
    """An accepted Offer or Bid, or from P217 on an item of BSAD.

    It has either a `bm_unit` and a `pair`, or a `bsad_id`. The rules up to P205 refuse a null
    price, a `bsad_id` and any flag that is true.
    """

    volume: Annotated[Decimal, DecimalNumber()]
    price: Annotated[Decimal | None, DecimalNumber(nullable=True, repeats=True)]
    bm_unit: Annotated[str | None, Name()] = None
    pair: Annotated[int | None, WholeNumber()] = None  # The Bid-Offer Pair's number.
    tlm: Annotated[Decimal, AboveZero(repeats=True)] = ONE  # Transmission Loss Multiplier.
    acceptance: Annotated[int | None, WholeNumber(nullable=True)] = None  # Changes no price.
    bsad_id: Annotated[str | None, BsadId()] = None
    so_flag: Annotated[bool, Flag()] = False  # Taken to manage the system, not to balance energy.
    cadl_flag: Annotated[bool, Flag()] = False  # Under the Continuous Acceptance Duration Limit.
    stor_flag: Annotated[bool, Flag()] = False  # Short Term Operating Reserve.
    emergency_flag: Annotated[bool, Flag()] = False

    def as_json(self) -> ActionJson:
        """Return the action as JSON, without the keys that have their defaults."""
        return cast(ActionJson, _record_json(self))


class Bsad(NamedTuple):
    """Balancing Services Adjustment Data (Q6.3.2): what was traded outside Offers and Bids."""

    ebva: Annotated[Decimal, DecimalNumber(sign=1)] = ZERO  # Energy volume bought.
    ebca: Annotated[Decimal, DecimalNumber()] = ZERO  # Its cost, in £.
    sbva: Annotated[Decimal, DecimalNumber(sign=1)] = (
        ZERO  # System volume bought, which has no price.
    )
    esva: Annotated[Decimal, DecimalNumber(sign=-1)] = ZERO  # Energy volume sold.
    esca: Annotated[Decimal, DecimalNumber()] = ZERO  # Its cost, in £.
    ssva: Annotated[Decimal, DecimalNumber(sign=-1)] = (
        ZERO  # System volume sold, which has no price.
    )
    bpa: Annotated[Decimal, DecimalNumber()] = ZERO  # Added to a main price that Offers set.
    spa: Annotated[Decimal, DecimalNumber()] = ZERO  # Added to a main price that Bids set.

    def inconsistencies(self) -> list[str]:
        """Describe each breach of V2.5.3: a net volume is a purchase or a sale, never both."""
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
        """Describe each cost that has no volume, and so no price per MWh to be ranked at."""
        return [
            f"{cost_name} is {exact_text(cost)} but {volume_name} is zero, "
            "so the cost is not priced."
            for cost_name, cost, volume_name, volume in (
                ("EBCA", self.ebca, "EBVA", self.ebva),
                ("ESCA", self.esca, "ESVA", self.esva),
            )
            if cost and not volume
        ]


class ProviderData(NamedTuple):
    """Market Index Data as submitted, with the provider's Individual Liquidity Threshold."""

    provider: Annotated[str, Name()]
    price: Annotated[Decimal, DecimalNumber()]
    volume: Annotated[Decimal, DecimalNumber(sign=1)]
    threshold: Annotated[Decimal, DecimalNumber(sign=1)] = ZERO

    @property
    def effective(self) -> EffectiveValue:
        """What the data counts for once the threshold is applied (T4.4.4B)."""
        return effective_value(MarketIndex(self.price, self.volume), self.threshold)


class DemandControl(NamedTuple):
    """Demand that was cut on instruction, which is priced as if bought at VoLL (T3.15)."""

    id: Annotated[str, EventId()]
    volume: Annotated[Decimal, DecimalNumber(sign=1)]
    system_flag: Annotated[bool, Flag()] = False  # Has the effect of an action's `so_flag`.
    cadl_flag: Annotated[bool, Flag()] = False


_NO_BSAD = Bsad()


@dataclass(frozen=True)
class Period:
    """Everything needed to price one Settlement Period.

    The constructor checks nothing. Use `period.parse_period` for input from outside.
    """

    settlement_date: Annotated[date, Day()]
    settlement_period: Annotated[int, WholeNumber()]
    offers: Annotated[tuple[Action, ...], Actions(sign=1)] = ()
    bids: Annotated[tuple[Action, ...], Actions(sign=-1)] = ()
    unpriced_offer_volume: Annotated[Decimal, DecimalNumber(sign=1)] = ZERO  # TQUAO.
    unpriced_bid_volume: Annotated[Decimal, DecimalNumber(sign=-1)] = ZERO  # TQUAB.
    dmat: Annotated[Decimal | None, DecimalNumber(sign=1)] = None  # Replaces the rule set's DMAT.
    bsad: Annotated[Bsad, Nested()] = _NO_BSAD
    market_index: Annotated[tuple[ProviderData, ...], Nested()] = ()
    lolp: Annotated[Decimal | None, DecimalNumber(sign=1)] = None  # Loss of load probability.
    reserve_scarcity_price: Annotated[Decimal | None, DecimalNumber(sign=1)] = None
    stor_window: Annotated[bool | None, Flag()] = None
    demand_control: Annotated[tuple[DemandControl, ...], Nested()] = ()
    single_price: Annotated[Decimal | None, DecimalNumber()] = None  # Set by the Panel (T1.7).

    @property
    def in_stor_window(self) -> bool:
        """Whether it is in a STOR Availability Window. If unstated, a scarcity figure means so."""
        if self.stor_window is not None:
            return self.stor_window
        return self.lolp is not None or self.reserve_scarcity_price is not None

    def as_json(self) -> PeriodJson:
        """Return the period as JSON that `parse_period` reads back.

        Equal periods give equal JSON. A key that has its default is left out.
        """
        data = {}
        for key, field in PERIOD_FIELDS.items():
            value = getattr(self, key)
            is_default = value == field.default or value == []
            if not is_default:
                data[key] = _value_json(value)
        return cast(PeriodJson, data)


ACTION_FIELDS = fields_of(Action)
BSAD_FIELDS = fields_of(Bsad)
PROVIDER_FIELDS = fields_of(ProviderData)
DEMAND_FIELDS = fields_of(DemandControl)
# This is the order in which a period's keys are written, and in which their faults are listed.
PERIOD_FIELDS = in_order_of_kinds(
    fields_of(Period), (Day, WholeNumber, Actions, DecimalNumber, Nested, Flag)
)

FLAGS = tuple(key for key, field in ACTION_FIELDS.items() if isinstance(field.kind, Flag))
SCARCITY_KEYS = ("lolp", "reserve_scarcity_price")
SIDE_SIGNS = {
    key: field.kind.sign for key, field in PERIOD_FIELDS.items() if isinstance(field.kind, Actions)
}

# The sign that each figure must have unless it is zero, or 0 for either.
UNPRICED_SIGNS = signs_of(PERIOD_FIELDS, default=ZERO)
OPTIONAL_SIGNS = signs_of(PERIOD_FIELDS, default=None)
BSAD_SIGNS = {key: sign for key, sign in signs_of(BSAD_FIELDS, default=ZERO).items() if sign}


def _record_json(record: Action | Bsad | ProviderData | DemandControl) -> dict[str, object]:
    defaults = record._field_defaults
    return {
        key: exact_text(value) if isinstance(value, Decimal) else value
        for key, value in record._asdict().items()
        if value != defaults.get(key, MISSING)
    }


def _value_json(value: object) -> object:
    """Return the JSON for the value of one of a period's fields."""
    if isinstance(value, Decimal):
        return exact_text(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Bsad):
        return _record_json(value)
    if isinstance(value, tuple | list):
        return [_record_json(record) for record in value]
    return value
