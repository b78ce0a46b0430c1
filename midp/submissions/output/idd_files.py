"""The IDD downloads that the pages and the API both offer."""

from datetime import date, datetime

from django.core.exceptions import PermissionDenied
from django.http import FileResponse

from midp.access.models import User
from midp.common.output.downloads import file_download
from midp.submissions.models import IddExchange
from midp.submissions.output.idd_export import export_day

LAST_SEQUENCE = 999_999_999  # The highest sequence number that an export may be given.


def response_download(exchange: IddExchange) -> FileResponse:
    """Return the response to an IDD file as a download."""
    return file_download(f"response-{exchange.pk}.txt", exchange.response.encode())


def day_download(
    reader: User, provider: str, when: date, sequence: int, now: datetime
) -> FileResponse:
    """Return a provider's day as an IDD download. A provider may export only its own."""
    # The file shows trades below the threshold, which a rival may not see.
    if reader.provider_id and reader.provider_id != provider:
        raise PermissionDenied
    content = export_day(provider, when, sequence=sequence, now=now)
    return file_download(f"{provider}-{when}.idd", content)
