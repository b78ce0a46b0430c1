"""Serializers that describe a period and its result in the OpenAPI document.

They check nothing: the engine does that.
"""

from functools import partial
from typing import Any

from rest_framework import serializers

from midp.common.api.base import FindingSerializer
from midp.runs.balancing.directions import DIRECTIONS
from settlement.period import FLAGS, Bsad

_figure = partial(serializers.CharField, required=False)
_flag = partial(serializers.BooleanField, required=False)
_P78_FIGURES = "tcq tqpao tqpab tebva tesva tsbva tssva ttquao ttquab uebva uebca uesva uesca"
_LATER_FIGURES = "replacement_price replacement_price_reference_volume reserve_scarcity_price"


class ActionSerializer(serializers.Serializer[Any]):
    """A BM Unit's acceptance, with `bm_unit` and `pair`; or a BSAD item, with `bsad_id`."""

    volume = serializers.CharField(help_text="MWh. A Bid's is negative.")
    price = serializers.CharField(allow_null=True, help_text="£/MWh.")
    bm_unit = serializers.CharField(required=False)
    pair = serializers.IntegerField(required=False)
    tlm = _figure()
    acceptance = serializers.IntegerField(required=False, allow_null=True)
    bsad_id = serializers.CharField(required=False)
    direction = serializers.ChoiceField(
        DIRECTIONS, required=False, help_text="Indicative data only."
    )

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {flag: _flag() for flag in FLAGS}


class DemandControlSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    volume = serializers.CharField()
    system_flag = _flag()
    cadl_flag = _flag()


class BsadSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {name: _figure() for name in Bsad._fields}


class ProviderDataSerializer(serializers.Serializer[Any]):
    provider = serializers.CharField()
    price = serializers.CharField()
    volume = serializers.CharField()
    threshold = _figure()


class BalancingPeriodSerializer(serializers.Serializer[Any]):
    """Decimals go out as strings, and may come in as JSON numbers too."""

    settlement_date = serializers.DateField(required=False)
    settlement_period = serializers.IntegerField()
    offers = ActionSerializer(many=True, required=False)
    bids = ActionSerializer(many=True, required=False)
    unpriced_offer_volume = _figure()
    unpriced_bid_volume = _figure()
    dmat = _figure()
    bsad = BsadSerializer(required=False)
    lolp = _figure()
    reserve_scarcity_price = _figure()
    stor_window = _flag()
    demand_control = DemandControlSerializer(many=True, required=False)
    single_price = _figure()


class PeriodSerializer(BalancingPeriodSerializer):
    settlement_date = serializers.DateField()
    market_index = ProviderDataSerializer(many=True, required=False)


class BalancingDataSerializer(serializers.Serializer[Any]):
    settlement_date = serializers.DateField(required=False)
    periods = BalancingPeriodSerializer(many=True)


# The volume of an action that is left after each tagging step.
class _TaggedVolumes(serializers.Serializer[Any]):
    after_de_minimis = serializers.CharField()
    after_arbitrage = serializers.CharField()
    after_niv = serializers.CharField()
    after_par = _figure()
    final_price = _figure(allow_null=True)


class TaggedActionSerializer(ActionSerializer, _TaggedVolumes):
    """With the signed volume that each step left."""


class TaggedDemandControlSerializer(DemandControlSerializer, _TaggedVolumes):
    pass


class StepSerializer(serializers.Serializer[Any]):
    step = serializers.CharField()
    clause = serializers.CharField()
    description = serializers.CharField()


class PriceResultSerializer(serializers.Serializer[Any]):
    """Each rule set adds its own figures. The steps and the actions come when asked for."""

    settlement_date = serializers.DateField()
    settlement_period = serializers.IntegerField()
    rules = serializers.CharField()
    sbp = serializers.CharField(help_text="System Buy Price, £/MWh.")
    ssp = serializers.CharField(help_text="System Sell Price, £/MWh.")
    niv = serializers.CharField(help_text="Net Imbalance Volume, MWh.")
    market_price = serializers.CharField(allow_null=True)
    derivation_code = serializers.CharField()
    warnings = FindingSerializer(many=True)
    steps = StepSerializer(many=True, required=False)
    offers = TaggedActionSerializer(many=True, required=False)
    bids = TaggedActionSerializer(many=True, required=False)
    demand_control = TaggedDemandControlSerializer(many=True, required=False)

    def get_fields(self) -> dict[str, Any]:
        own = {name: _figure() for name in _P78_FIGURES.split()}
        later = {name: _figure(allow_null=True) for name in _LATER_FIGURES.split()}
        return super().get_fields() | own | later
