"""Types for the JSON forms of a period and of its result. Decimals are strings.

These are for the type checker, which cannot derive them from `records`. Nothing reads or writes a
period by them, and a test keeps their keys the same as the records'.
"""

from typing import NotRequired, Required, TypedDict


class ActionJson(TypedDict, total=False):
    volume: Required[str]
    price: Required[str | None]
    bm_unit: str
    pair: int
    tlm: str
    acceptance: int
    bsad_id: str
    so_flag: bool
    cadl_flag: bool
    stor_flag: bool
    emergency_flag: bool


class DemandControlJson(TypedDict, total=False):
    id: Required[str]
    volume: Required[str]
    system_flag: bool
    cadl_flag: bool


class ProviderJson(TypedDict):
    provider: str
    price: str
    volume: str
    threshold: NotRequired[str]


class PeriodJson(TypedDict, total=False):
    """A period as `Period.as_json` writes it. A key that has its default is left out."""

    settlement_date: Required[str]
    settlement_period: Required[int]
    offers: list[ActionJson]
    bids: list[ActionJson]
    unpriced_offer_volume: str
    unpriced_bid_volume: str
    dmat: str
    lolp: str
    reserve_scarcity_price: str
    stor_window: bool
    demand_control: list[DemandControlJson]
    single_price: str
    bsad: dict[str, str]
    market_index: list[ProviderJson]


class TaggedJson(TypedDict, total=False):
    """The signed volume that each tagging step left of an action, and its final price."""

    after_de_minimis: str
    after_arbitrage: str
    after_niv: str
    after_par: str
    final_price: str | None


class TaggedActionJson(ActionJson, TaggedJson):
    """An action in an explanation."""


class TaggedDemandJson(DemandControlJson, TaggedJson):
    """A demand control event in an explanation."""


class StepJson(TypedDict):
    step: str
    clause: str
    description: str


class WarningJson(TypedDict):
    code: str
    severity: str
    message: str
    clause: NotRequired[str]
    provider: NotRequired[str]


class ResultJson(TypedDict):
    """A priced period as `PricedPeriod.as_json` writes it.

    Each rule set adds its own volumes and costs. The last four keys come only with an explanation.
    """

    settlement_date: str
    settlement_period: int
    rules: str
    sbp: str
    ssp: str
    niv: str
    market_price: str | None
    derivation_code: str
    warnings: list[WarningJson]
    steps: NotRequired[list[StepJson]]
    offers: NotRequired[list[TaggedActionJson]]
    bids: NotRequired[list[TaggedActionJson]]
    demand_control: NotRequired[list[TaggedDemandJson]]
