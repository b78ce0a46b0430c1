"""The ways in which a delivery fails. The class decides whether and when it is tried again."""

from datetime import timedelta


class Undelivered(Exception):
    """This attempt failed, for a reason that staff can read."""


class Unreachable(Undelivered):
    """The mail server or receiver is not answering, so its other deliveries would fail too."""


class Rejected(Undelivered):
    """Trying again would get the same answer."""


class Gone(Rejected):
    """The receiver wants no more calls."""


class Throttled(Undelivered):
    """The receiver wants no calls for a time."""

    def __init__(self, reason: str, pause: timedelta) -> None:
        super().__init__(reason)
        self.pause = pause
