import io
from datetime import date
from decimal import Decimal

import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from midp.submissions.layouts import read_report
from tests.factories import codes

LONDON_MIDNIGHT = 1_715_036_400  # 2024-05-06T23:00:00Z
BEYOND_YEAR_9999 = Array([5_000_000], DataType.int32()).cast(DataType.date32())


def read(**replaced):
    columns = {
        "Date": Array(["2024-05-07"], DataType.string()),
        "Period": Array([1], DataType.int64()),
        "Price": Array([61.26], DataType.float64()),
        "Volume": Array([913.625], DataType.float64()),
    }
    file = io.BytesIO()
    write_parquet(Table.from_pydict(columns | replaced), file)
    return read_report(file.getvalue(), provider="APXMIDP")


def instants(seconds, zone):
    return Array([seconds * 1000], DataType.int64()).cast(DataType.timestamp("ms", tz=zone))


@pytest.mark.parametrize("zone", ["Europe/London", "UTC"])
def test_midnight_in_london_is_its_london_date(zone):
    reading = read(Date=instants(LONDON_MIDNIGHT, zone))
    assert ([row.settlement_date for row in reading.rows], codes(reading.findings)) == (
        [date(2024, 5, 7)],
        [],
    )


def test_a_float32_is_its_shortest_decimal():
    reading = read(
        Price=Array([61.26], DataType.float32()), Volume=Array([8913.65], DataType.float32())
    )
    assert [row[3:5] for row in reading.rows] == [(Decimal("61.26"), Decimal("8913.65"))]
    assert reading.findings == []


def test_a_float32_that_was_widened_is_still_the_decimal_that_was_meant():
    widened = Array([8913.65], DataType.float32()).cast(DataType.float64())
    assert [row.volume for row in read(Volume=widened).rows] == [Decimal("8913.65")]


def test_a_float32_too_large_for_its_places_is_warned_of():
    reading = read(Volume=Array([20_000.123], DataType.float32()))
    assert codes(reading.findings) == ["float32_imprecise"]


def test_an_unreadable_column_that_is_not_needed_is_ignored():
    reading = read(Expiry=BEYOND_YEAR_9999)
    assert (len(reading.rows), codes(reading.findings)) == (1, ["column_ignored"])


def test_an_unreadable_column_that_is_needed_is_an_error():
    assert codes(read(Date=BEYOND_YEAR_9999).findings) == ["bad_date"]
