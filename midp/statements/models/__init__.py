"""The models of standing data: statements and their parts, contracts, documents and holidays."""

from midp.statements.models.contract import Amendment, Contact, Contract, ServiceLevel
from midp.statements.models.document import Document
from midp.statements.models.governance import Representation, Review, Step, Withdrawal
from midp.statements.models.holiday import Holiday
from midp.statements.models.parts import Nomination, Product, Threshold
from midp.statements.models.statement import Statement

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
