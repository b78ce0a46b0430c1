"""A trade's times, however its file divides them among cells, headings and titles."""

from datetime import datetime

import pytest

from midp.common.findings import Refused
from midp.oversight.trades.files import read_trades
from tests.factories import codes

HEADER = "Id,Product,MW,Price"
TRADE = "1,1-hour,100,62.50"
IN_UTC = ("2024-05-07T20:10:00Z", "2024-05-07T21:00:00Z", "2024-05-07T22:00:00Z")


def read(headings, times, title="", **options):
    return read_trades(f"{title}\n{HEADER},{headings}\n{TRADE},{times}\n".encode(), **options)


def instants(file):
    (trade,) = file.trades
    return trade.traded_at, trade.start_at, trade.end_at


@pytest.mark.parametrize(
    ("title", "headings", "times"),
    [
        ("", "Time,Start,End", "1715112600000,1715115600000,1715119200000"),
        ("", "Time,Start,End", "2024-05-07T20:10Z,2024-05-07T23:00+02:00,2024-05-07T24:00+02:00"),
        ("", "Trade Date,Time (UTC),Start,End", f"2024-05-07,20:10:00,{IN_UTC[1]},{IN_UTC[2]}"),
        (
            "All times are UK time",
            "Date,Time,Delivery Date,Start,End",
            "7-May-24,21:10,7-May-24,22:00,23:00",
        ),
        ("", "Time,Start,End,TZ", "2024-05-07 22:10,2024-05-07 23:00,2024-05-08 00:00,Europe/Oslo"),
    ],
)
def test_a_trades_instants_are_put_together(title, headings, times):
    file = read(headings, times, title)
    assert (instants(file), file.findings) == (tuple(map(datetime.fromisoformat, IN_UTC)), [])


def test_an_epoch_keeps_its_fraction_of_a_second():
    file = read("Time,Start,End", "1715112600250,1715115600000,1715119200000")
    assert instants(file)[0] == datetime.fromisoformat("2024-05-07T20:10:00.250Z")


def test_assumptions_about_cet_and_a_late_delivery_are_warned_of():
    times = "2024-05-07 22:10,2024-05-07,23:00,00:00"
    file = read("Time,Delivery Date,Start,End", times, "Times in CET")
    assert instants(file) == tuple(map(datetime.fromisoformat, IN_UTC))
    assert set(codes(file.findings)) == {"time_assumed"}


@pytest.mark.parametrize(
    ("title", "headings", "times", "code"),
    [
        ("", "Time,Start,End", f"2024-05-07 20:10,{IN_UTC[1]},{IN_UTC[2]}", "bad_instant"),
        ("", "Time (UTC),Start,End", f"20:10,{IN_UTC[1]},{IN_UTC[2]}", "bad_instant"),
        ("", "Time (UK),Start,End", f"2024-10-27 01:10,{IN_UTC[1]},{IN_UTC[2]}", "bad_instant"),
        (
            "In CET",
            "Time (UTC),Start,End",
            f"2024-05-07 20:10,{IN_UTC[1]},{IN_UTC[2]}",
            "contradiction",
        ),
        ("Trades for 9 May 2024", "Time,Start,End", ",".join(IN_UTC), "contradiction"),
        (
            "Execution times are UTC",
            "Time,Start,End",
            f"2024-05-07 20:10,2024-05-07 21:00,{IN_UTC[2]}",
            "bad_instant",
        ),
        ("N2EX trades", "Time,Start,End", ",".join(IN_UTC), "contradiction"),
        ("", "Time,Start,End,Exchange", ",".join([*IN_UTC, "Nord Pool"]), "column_disagrees"),
    ],
)
def test_a_trade_that_could_be_misplaced_is_refused(title, headings, times, code):
    with pytest.raises(Refused) as refusal:
        read(headings, times, title, provider="APXMIDP")
    assert codes(refusal.value.findings) == [code]


def test_a_buy_and_a_sell_that_differ_only_in_their_ids_are_warned_of():
    times = ",".join(IN_UTC)
    file = read("Time,Start,End,Side", f"{times},BUY\n2,1-hour,100,62.50,{times},SELL")
    assert (len(file.trades), codes(file.findings)) == (2, ["possible_repeat"])


def test_a_buy_and_a_sell_at_different_prices_are_not_warned_of():
    times = ",".join(IN_UTC)
    file = read("Time,Start,End,Side", f"{times},BUY\n2,1-hour,100,62.51,{times},SELL")
    assert file.findings == []


def test_a_title_may_give_trading_and_delivery_each_their_zone():
    title = "Trade times are UTC; delivery times are UK local time"
    file = read("Time,Start,End", "2024-05-07 20:10,2024-05-07 22:00,2024-05-07 23:00", title)
    assert instants(file) == tuple(map(datetime.fromisoformat, IN_UTC))
