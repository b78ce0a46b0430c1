"""Parsers for command-line arguments and JSON, which several ways in share. No Django."""

import argparse
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

from midp.common.findings import Refused
from settlement.reading import loads


def iso_date(text: str) -> date:
    """Parse a command-line argument as a date."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2024-05-07") from None


def parse_threshold(text: str) -> Decimal:
    """Parse a command-line argument as a liquidity threshold in MWh."""
    try:
        threshold = Decimal(text)
        if 0 <= threshold < 10**9:
            return threshold
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a volume in MWh, such as 25")


def read_json(content: bytes) -> Any:
    """Parse JSON with Decimals in place of floats, or raise Refused."""
    try:
        return loads(content)
    except (ValueError, RecursionError) as error:
        raise Refused.because("bad_json", f"This is not valid JSON: {error}.") from None
