"""Send one delivery as an email."""

from email.utils import parseaddr
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage

from midp.access.mail import with_link
from midp.notices.delivery.errors import Rejected, Undelivered, Unreachable
from midp.notices.models import Delivery


def send(delivery: Delivery) -> None:
    """Hand a delivery to the mail server, or raise a kind of Undelivered."""
    subject, body = _subject_and_body(delivery)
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
        failure = Rejected if _is_permanent(error) else Undelivered
        raise failure(f"The mail server refused the message: {error}") from error
    except OSError as error:
        raise Unreachable(f"The mail could not be handed over: {error}") from error


def _subject_and_body(delivery: Delivery) -> tuple[str, str]:
    """Return the text of a notice, or of mail to one person, with any link filled in."""
    if notice := delivery.notice:
        link = f"\n\n{settings.BASE_URL}{notice.link}" if notice.link else ""
        return str(notice), notice.message + link
    body = with_link(delivery.body, delivery.key, delivery.address)
    if body is None:
        raise Rejected("The account no longer has this address, or is inactive.")
    return delivery.subject, body


def _is_permanent(error: SMTPRecipientsRefused | SMTPDataError) -> bool:
    """Return whether every SMTP code in a refusal says that trying again would not help."""
    if isinstance(error, SMTPRecipientsRefused):
        return all(code >= 500 for code, _ in error.recipients.values())
    return error.smtp_code >= 500
