"""The file behind a receipt, or as much of it as a reader may see."""

from midp.common.output.spreadsheets import csv_lines
from midp.submissions.models import Channel, ReportedValue, Submission

_COLUMNS = {
    "report__settlement_date": "Settlement Date",
    "settlement_period": "Settlement Period",
    "report__provider_id": "Provider",
    "price": "Price",
    "volume": "Volume",
}


def is_withheld(receipt: Submission, reader_provider: str | None) -> bool:
    """Return whether a receipt's file is kept from the reader: an import is, from any provider.

    An imported file may hold every provider's rows, trades below the threshold among them.
    `reader_provider` is None for a reader who is not a provider.
    """
    return bool(reader_provider) and receipt.channel == Channel.IMPORT


def file_for(receipt: Submission, reader_provider: str | None) -> tuple[str, bytes]:
    """Return the name and bytes of a receipt's file, or if that is withheld, of its rows as CSV."""
    if not is_withheld(receipt, reader_provider):
        return receipt.file_name, bytes(receipt.file.content)
    values = ReportedValue.objects.filter(report__submission=receipt)
    rows = values.order_by("report__settlement_date", "settlement_period").values_list(*_COLUMNS)
    text = "".join(csv_lines([list(_COLUMNS.values()), *rows]))
    return f"{receipt.provider_id}-rows-of-receipt-{receipt.pk}.csv", text.encode()
