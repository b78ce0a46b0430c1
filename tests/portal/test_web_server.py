"""The web server on a real socket, in front of an application that stands in for Django."""

import errno
import json
import socket
import threading
import time
from datetime import datetime
from http.client import HTTPResponse, IncompleteRead

import pytest
from django.utils import timezone
from waitress.buffers import TempfileBasedBuffer

from midp.common import costs
from midp.common.arrival import STAMP
from midp.common.costs import MB, Cost
from portal.serving.admission import with_admission_control
from portal.serving.web import server
from portal.serving.web.pools import LIMITS
from tests.factories import codes
from tests.journeys.harness import wait_for
from tests.journeys.slow_clients import ALL_HISTORY, connect, head

UPLOAD = "POST /api/v1/submissions/"


class Site:
    """Answers with its stamp and the body. A request with `X-Wait` first waits to be let go."""

    def __init__(self):
        self.let_go, self.waiting, self.written = threading.Event(), [], 0

    def __call__(self, environ, start_response):
        if "HTTP_X_WAIT" in environ:
            self.waiting.append(environ["HTTP_X_WAIT"])
            self.let_go.wait(60)
        start_response("200 OK", [("X-Stamp", environ[STAMP].isoformat())])
        return self.body(environ)

    def body(self, environ):
        yield environ["wsgi.input"].read()
        yield from (bytes(MB) for _ in range(int(environ.get("HTTP_X_MEGABYTES", 0))))
        self.written += 1

    def send(self, request_line, *headers, body=b"", length=None):
        connection = connect(self.port)
        self.connections.append(connection)
        announced = f"Content-Length: {len(body) if length is None else length}"
        connection.sendall(head(request_line, announced, *headers).encode() + body)
        return connection


@pytest.fixture
def site():
    made, stopping = Site(), threading.Event()
    listener = socket.create_server(("127.0.0.1", 0))
    made.port, made.connections, made.stopping = listener.getsockname()[1], [], stopping
    made.server = server.Server(with_admission_control(made), listener)
    thread = threading.Thread(target=made.server.run_until, args=[stopping])
    thread.start()
    yield made
    made.let_go.set(), stopping.set()
    for connection in made.connections:
        connection.close()
    thread.join()


def answer(connection, method="GET"):
    response = HTTPResponse(connection, method=method)
    response.begin()
    return response


def refusal(connection):
    response = answer(connection)
    return response.status, *codes(json.load(response)["findings"])


def test_slow_uploads_hold_no_thread(site):
    for _ in range(40):
        site.send(UPLOAD, body=b"half", length=8)
    assert answer(site.send(UPLOAD, body=b"whole")).read() == b"whole"


def test_a_request_is_stamped_by_its_last_byte_and_before_any_queue(site):
    for _ in range(LIMITS[Cost.RECEIVING].threads_per_sender):
        site.send(UPLOAD, "X-Wait: yes")
    queued = site.send(UPLOAD, body=b"half", length=8)
    time.sleep(0.1)
    last_byte_at = timezone.now()
    queued.sendall(b"rest")
    answer(site.send("GET /healthz")).read()  # By now the server has read what came before.
    let_go_at = timezone.now()
    site.let_go.set()
    assert last_byte_at <= datetime.fromisoformat(answer(queued).headers["X-Stamp"]) < let_go_at


def test_one_senders_uploads_leave_threads_for_another_and_keep_their_order(site):
    many = []
    for number in range(40):
        many.append(site.send(UPLOAD, "Authorization: Token one", f"X-Wait: {number}"))
        answer(site.send("GET /healthz")).read()
    assert answer(site.send(UPLOAD, "Authorization: Token two")).status == 200
    assert sorted(site.waiting) == ["0", "1", "2"]
    site.let_go.set()
    assert {answer(each).status for each in many} == {200}


@pytest.mark.parametrize(
    ("request_line", "cost"),
    [
        ("POST /sign-in/", Cost.PASSWORD),
        ("POST /api/v1/check/", Cost.UNPACKING),
        (ALL_HISTORY, Cost.LONG_READ),
        ("GET /api/v1/oversight/review/", Cost.REPORT),
    ],
)
def test_heavy_work_waits_in_a_queue_of_its_own_until_that_is_full(site, request_line, cost):
    threads, queue, _ = LIMITS[cost]
    taken = [site.send(request_line, "X-Wait: yes") for _ in range(threads + queue)]
    for other in (UPLOAD, "GET /", "GET /healthz"):
        assert answer(site.send(other)).status == 200
    turned_away = answer(site.send(request_line))
    assert (turned_away.status, turned_away.headers["Retry-After"]) == (503, "5")
    assert len(wait_for(lambda: site.waiting[threads - 1 :] and site.waiting)) == threads
    site.let_go.set()
    assert {answer(each).status for each in taken} == {200}
    wait_for(lambda: answer(site.send(request_line)).status == 200, "the queue to empty")


def test_a_stalled_upload_gets_408_but_a_steady_one_may_take_longer(site, monkeypatch):
    monkeypatch.setattr(server, "STALLED_REQUEST_SECONDS", 2)
    stalled, steady = (site.send(UPLOAD, length=20) for _ in range(2))
    for _ in range(20):
        time.sleep(0.2)
        steady.sendall(b"x")
    assert refusal(stalled) == (408, "request_stalled")
    assert answer(steady).read() == b"x" * 20


def test_stalled_headers_get_408(site, monkeypatch):
    monkeypatch.setattr(server, "STALLED_REQUEST_SECONDS", 0.1)
    with connect(site.port) as stalled:
        stalled.sendall(b"GET / HTTP/1.1\r\nHost: loc")
        assert answer(stalled).status == 408


def test_an_idle_connection_is_closed(site, monkeypatch):
    monkeypatch.setattr(server, "STALLED_REQUEST_SECONDS", 0.1)
    with connect(site.port) as idle:
        assert idle.recv(1) == b""


def test_a_slow_download_frees_its_thread_and_is_dropped_only_if_it_stalls(site, monkeypatch):
    monkeypatch.setattr(server, "STALLED_ANSWER_SECONDS", 2)
    _, steady = (site.send(ALL_HISTORY, "X-Megabytes: 14") for _ in range(2))
    wait_for(lambda: site.written == 2, "both answers to be written with no one reading")
    response, size = answer(steady), 0
    for _ in range(20):  # Far less in that time than the kernel would buffer by itself.
        time.sleep(0.2)
        size += len(response.read(50_000))
    wait_for(lambda: len(site.server.active_channels) == 1, "the stalled one to be dropped")
    assert size + len(response.read()) == 14 * MB


def test_a_body_that_is_too_large_is_read_to_its_end_and_refused(site, monkeypatch):
    monkeypatch.setattr(costs, "LARGEST_BODY", MB)
    assert answer(site.send(UPLOAD, body=bytes(MB))).read() == bytes(MB)
    assert refusal(site.send(UPLOAD, body=bytes(8 * MB))) == (400, "file_too_large")


def test_head_has_no_body(site):
    response = site.send("HEAD /", "X-Megabytes: 1", "Connection: close").makefile("rb").read()
    headers, _, body = response.partition(b"\r\n\r\n")
    assert (headers[:12], body) == (b"HTTP/1.1 200", b"")


@pytest.mark.parametrize("body", [b"", b"whole"])
def test_a_request_that_expects_to_continue_is_answered_with_or_without_a_body(site, body):
    assert answer(site.send(UPLOAD, "Expect: 100-continue", body=body)).read() == body


def test_a_blank_line_after_a_request_draws_no_second_answer(site, monkeypatch):
    monkeypatch.setattr(server, "STALLED_REQUEST_SECONDS", 0.5)
    with connect(site.port) as connection:
        connection.sendall(b"\r\n")
        assert connection.recv(100) == b""


@pytest.mark.parametrize("line", ["GET http://[bad/", "get"])
def test_a_malformed_request_gets_400(site, line):
    assert answer(site.send(line)).status == 400


@pytest.fixture
def full_disk(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(TempfileBasedBuffer, "newfile", full)


def test_with_no_room_on_disk_an_upload_is_refused(site, full_disk):
    assert refusal(site.send(UPLOAD, body=bytes(MB))) == (503, "storage_unavailable")
    wait_for(lambda: not site.server.active_channels, "the connection to be closed")


def test_with_no_room_on_disk_an_answer_is_cut_off(site, full_disk):
    with pytest.raises(IncompleteRead):
        answer(site.send("GET /", "X-Megabytes: 2")).read()
    wait_for(lambda: not site.server.active_channels, "the connection to be closed")


def test_stopping_finishes_what_has_been_taken_in(site):
    taken = site.send(UPLOAD, "X-Wait: yes", body=b"whole")
    wait_for(lambda: site.waiting)
    site.stopping.set()
    wait_for(lambda: not site.server.accepting)
    site.let_go.set()
    assert answer(taken).read() == b"whole"
