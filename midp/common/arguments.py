"""Reading what a caller gives, where several ways in take the same. No Django."""

import argparse
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

from midp.common.findings import (
    Refused,
)
from settlement.reading import loads


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2024-05-07") from None


def parse_threshold(text: str) -> Decimal:
    try:
        if 0 <= (threshold := Decimal(text)) < 10**9:
            return threshold
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a volume in MWh, such as 25")


def read_json(content: bytes) -> Any:
    try:
        return loads(content)
    except (ValueError, RecursionError) as error:
        raise Refused.because("bad_json", f"This is not valid JSON: {error}.") from None
