"""The models of submissions. Import them from here."""

from midp.submissions.models.deadlines import (
    Excusal,
    ExcusalWithdrawal,
    Miss,
    RetractedZeroing,
    Watch,
    WatchMove,
    Zeroing,
)
from midp.submissions.models.idd import IddExchange, IddSequenceReset, ResponseCode
from midp.submissions.models.inability import InabilityClosure, InabilityNotice, InabilityWithdrawal
from midp.submissions.models.receipts import (
    Channel,
    DayReport,
    Feed,
    LoadedRows,
    Repeat,
    ReportedValue,
    StoredFile,
    Submission,
)
from midp.submissions.models.uploads import HeldUpload, PriceBand, RememberedChoices

__all__ = [
    "Channel",
    "DayReport",
    "Excusal",
    "ExcusalWithdrawal",
    "Feed",
    "HeldUpload",
    "IddExchange",
    "IddSequenceReset",
    "InabilityClosure",
    "InabilityNotice",
    "InabilityWithdrawal",
    "LoadedRows",
    "Miss",
    "PriceBand",
    "RememberedChoices",
    "Repeat",
    "ReportedValue",
    "ResponseCode",
    "RetractedZeroing",
    "StoredFile",
    "Submission",
    "Watch",
    "WatchMove",
    "Zeroing",
]
