"""The stored records of balancing data, runs, indicative prices, the timetable and the rules."""

from midp.runs.models.balancing import BalancingKind, BalancingPeriod, BalancingVersion
from midp.runs.models.indicative import (
    TLM_PLACES,
    Etlmo,
    IndicativePrice,
    IndicativeProgress,
    StaleDay,
    UnpricedPeriod,
)
from midp.runs.models.rules import RuleChoice, rule_choices
from midp.runs.models.runs import (
    EarlyCutOff,
    PanelDecision,
    Rerun,
    Run,
    RunPeriod,
    RunStatus,
    RunType,
    Voiding,
)
from midp.runs.models.schedule import BlockedRun, RunSchedule, RunTimetable

__all__ = [
    "TLM_PLACES",
    "BalancingKind",
    "BalancingPeriod",
    "BalancingVersion",
    "BlockedRun",
    "EarlyCutOff",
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
    "RunTimetable",
    "RunType",
    "StaleDay",
    "UnpricedPeriod",
    "Voiding",
    "rule_choices",
]
