from concurrent.futures import ThreadPoolExecutor

import pytest
from kombu import Connection

from portal.serving.embedded_queue import Transport


@pytest.fixture
def connect(tmp_path):
    return lambda: Connection(transport=Transport, transport_options={"folder": tmp_path})


def send(connect, bodies):
    with connect() as connection:
        for body in bodies:
            connection.Producer().publish(body, routing_key="work")


def receive(connect):
    with connect() as connection:
        messages = iter(lambda: connection.default_channel.basic_get("work", no_ack=True), None)
        return [message.payload for message in messages]


def test_messages_outlast_their_sender_and_arrive_in_order(connect):
    send(connect, range(20))
    assert receive(connect) == list(range(20))
    assert receive(connect) == []


def test_each_message_goes_to_just_one_of_several_workers(connect):
    send(connect, range(100))
    with ThreadPoolExecutor(4) as pool:
        shares = list(pool.map(receive, [connect] * 4))
    assert sorted(body for share in shares for body in share) == list(range(100))


def test_a_message_cut_short_by_a_power_failure_does_not_block_the_rest(connect, tmp_path):
    send(connect, [1])
    (tmp_path / "work" / "0.json").write_text('{"bo')
    assert receive(connect) == [1]
