"""A provider's file as it was received, with what its sender said about it."""

import hashlib
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Self

from midp.access.models import User
from midp.reading.choices import Choices
from midp.submissions.intake import remembered_choices
from midp.submissions.models import Channel


@dataclass(frozen=True)
class Upload:
    """A file that a provider has sent, and the options with which it is to be read and stored."""

    content: bytes
    file_name: str
    sent_by: User
    channel: Channel
    reason: str = ""  # Why it changes values that the portal already holds (T1.5A.6).
    allow_gaps: bool = False  # Make missing periods a warning instead of an error.
    settlement_date: date | None = None  # The day to read, or that of a file with no dates.
    sheet: str = ""
    arrived_at: datetime | None = None  # If None, it counts as arriving when it takes the ledger.
    choices: Choices = field(default_factory=Choices)  # Which columns and clock to read it by.
    remembered: int | None = None  # The id of any remembered choices that `choices` includes.
    remember: bool = False  # Keep the choices for the file's header, if it is accepted.

    @property
    def provider(self) -> str:
        return self.sent_by.organisation_id

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def with_remembered_choices(self) -> Self:
        """Return a copy in which remembered choices fill whatever its own choices leave open.

        Raises Refused if they are for only some of the file's tables.
        """
        if (found := remembered_choices.recall(self.provider, self.content, self.sheet)) is None:
            return self
        choices = self.choices.over(found.kept.choices)
        return replace(self, choices=choices, remembered=found.kept.pk, sheet=found.sheet)
