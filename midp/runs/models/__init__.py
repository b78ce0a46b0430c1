from midp.runs.models.balancing import BalancingKind, BalancingPeriod, BalancingVersion
from midp.runs.models.indicative import (
    TLM_PLACES,
    Etlmo,
    IndicativePrice,
    IndicativeProgress,
    StaleDay,
)
from midp.runs.models.rules import RuleChoice, rule_choices
from midp.runs.models.runs import PanelDecision, Rerun, Run, RunPeriod, RunStatus, RunType
from midp.runs.models.schedule import BlockedRun, RunSchedule

__all__ = [
    "TLM_PLACES",
    "BalancingKind",
    "BalancingPeriod",
    "BalancingVersion",
    "BlockedRun",
    "Etlmo",
    "IndicativePrice",
    "IndicativeProgress",
    "PanelDecision",
    "Rerun",
    "RuleChoice",
    "Run",
    "RunPeriod",
    "RunSchedule",
    "RunStatus",
    "RunType",
    "StaleDay",
    "rule_choices",
]
