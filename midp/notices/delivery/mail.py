"""Sending one delivery as an email."""

from email.utils import parseaddr
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage

from midp.access.mail import with_link
from midp.notices.delivery.errors import Rejected, Undelivered, Unreachable
from midp.notices.models import Delivery


def send(delivery: Delivery) -> None:
    subject, body = delivery.subject, delivery.body
    if notice := delivery.notice:
        subject, body = str(notice), notice.message
        if notice.link:
            body += f"\n\n{settings.BASE_URL}{notice.link}"
    elif (linked := with_link(body, delivery.key, delivery.address)) is None:
        raise Rejected("The account no longer has this address, or is inactive.")
    else:
        body = linked
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    headers = {
        "Message-ID": f"<{delivery.message_id}@{domain}>",
        "Auto-Submitted": "auto-generated",
    }
    one_line = " ".join(subject.split())
    try:
        EmailMessage(
            f"[MIDP Portal] {one_line}", body, to=[delivery.address], headers=headers
        ).send()
    except (SMTPRecipientsRefused, SMTPDataError) as error:
        answers = getattr(error, "recipients", {"": error.args}).values()
        failure = Rejected if all(code >= 500 for code, *_ in answers) else Undelivered
        raise failure(f"The mail server refused the message: {error}") from error
    except OSError as error:
        raise Unreachable(f"The mail could not be handed over: {error}") from error
