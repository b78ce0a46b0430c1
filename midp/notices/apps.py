"""The notices app's configuration, which sends account mail through the outbox."""

from django.apps import AppConfig
from django.utils import timezone


class NoticesConfig(AppConfig):
    name = "midp.notices"

    def ready(self) -> None:
        from midp.access.mail import mail_wanted

        mail_wanted.connect(_put_mail_in_outbox)


def _put_mail_in_outbox(address: str, subject: str, body: str, key: str, **_: object) -> None:
    """Write mail that `access` asks for. It uses a signal because it may not import this app."""
    from midp.common.ledger import ledger
    from midp.notices.outbox import send_mail_to

    with ledger(timezone.now) as now:
        send_mail_to(address, subject, body, key=key, now=now)
