"""The JSON forms of a period and of its result. Decimals are strings."""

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
    """A figure that has its default is left out."""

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
    """With the signed volume that each step left."""

    after_de_minimis: str
    after_arbitrage: str
    after_niv: str
    after_par: str
    final_price: str | None


class TaggedActionJson(ActionJson, TaggedJson):
    pass


class TaggedDemandJson(DemandControlJson, TaggedJson):
    pass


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
    """Each rule set adds its own volumes and costs, and the last four come on request."""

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
