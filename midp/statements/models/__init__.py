from midp.statements.models.contract import Contract
from midp.statements.models.holiday import Holiday
from midp.statements.models.nomination import Nomination
from midp.statements.models.statement import Statement
from midp.statements.models.threshold import Threshold

__all__ = ["Contract", "Holiday", "Nomination", "Statement", "Threshold"]
