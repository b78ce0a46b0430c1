from midp.statements.models.amendment import Amendment
from midp.statements.models.contact import Contact
from midp.statements.models.contract import Contract
from midp.statements.models.document import Document
from midp.statements.models.holiday import Holiday
from midp.statements.models.nomination import Nomination
from midp.statements.models.product import Product
from midp.statements.models.representation import Representation, Withdrawal
from midp.statements.models.review import Review
from midp.statements.models.service_level import ServiceLevel
from midp.statements.models.statement import Statement
from midp.statements.models.step import Step
from midp.statements.models.threshold import Threshold

__all__ = [
    "Amendment",
    "Contact",
    "Contract",
    "Document",
    "Holiday",
    "Nomination",
    "Product",
    "Representation",
    "Review",
    "ServiceLevel",
    "Statement",
    "Step",
    "Threshold",
    "Withdrawal",
]
