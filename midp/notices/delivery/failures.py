class Undelivered(Exception):
    """This attempt failed, for a reason that staff can read."""


class Unreachable(Undelivered):
    """The mail server or receiver is not answering, so its other deliveries would fail too."""
