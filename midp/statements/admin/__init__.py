"""Standing data in Django admin. Importing a module registers its pages."""

from midp.statements.admin import contract, document, holiday, review, statement

__all__ = ["contract", "document", "holiday", "review", "statement"]
