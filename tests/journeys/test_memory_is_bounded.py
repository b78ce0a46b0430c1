"""Whatever files are sent at once, a web process and its children stay under 1 GB."""

import gzip
import io
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil
import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from midp.reading.limits import MB
from tests.factories import DAY, report
from tests.journeys.harness import WEB, Api
from tests.midp.submissions.layouts import spellings
from tests.midp.submissions.layouts.spellings import ROW

pytestmark = pytest.mark.parametrize("portal_env", [{"MIDP_WEB_PROCESSES": "1"}])


def repeated(start, piece, megabytes):
    """A gzip file may be many joined, which spares packing all of it."""
    return gzip.compress(start) + gzip.compress(piece * (MB // len(piece))) * megabytes


def parquet(columns):
    file = io.BytesIO()
    write_parquet(Table.from_pydict(columns), file, compression="zstd(1)")
    return file.getvalue()


def worst_cases():
    """Each file with the route that takes it, and the code of a finding that it must draw."""
    other_subject = spellings.tibco([ROW]).splitlines(keepends=True)[0]
    tibco = repeated(spellings.tibco([ROW]) + "\N{GRINNING FACE}\n".encode(), other_subject, 245)
    ods = spellings.ods([[*ROW, *["some text"] * 20]], repeat=990_000)
    same = Array([1.5] * 990_000, DataType.float64())
    wide = parquet({f"column {number}": same for number in range(29)})
    long = parquet({"Price": Array(["x" * 200_000] * 1000, DataType.string())})
    json_list = gzip.compress(b'[{"a":[' + b"1," * 8_000_000 + b"{}]}]", 1)
    periods = gzip.compress(b'{"periods":[' + b"{}," * 8_000_000 + b"{}]}", 1)
    return [
        ("check", tibco, "missing_periods"),
        ("check", wide, "file_too_large"),
        ("check", ods, "workbook_too_large"),
        ("submit", ods, "workbook_too_large"),
        ("submit", tibco, "missing_periods"),
        ("submit", json_list, "file_too_large"),
        ("balancing", ods, "workbook_too_large"),
        ("balancing", periods, "file_too_large"),
        ("balancing", long, "workbook_too_large"),
        ("trades", repeated(b"Id,Time\n", b"ab,", 195), "file_too_large"),
        ("trades", ods, "workbook_too_large"),
        ("json", b'{"periods":[' + b"{}," * 8_000_000 + b"{}]}", "file_too_large"),
        *[("json", b'{"periods":1,"x":[' + b"1.5," * 2_400_000 + b"1]}", "bad_request")] * 3,
    ]


@contextmanager
def memory_of(process):
    """Gives a list that fills with samples of the resident memory of a process and its children."""
    samples, done = [], threading.Event()

    def watch():
        while not done.wait(0.02):
            with suppress(psutil.Error):
                # Until a child has started its own program, it shows its parent's memory.
                children = [each for each in process.children() if WEB not in each.cmdline()]
                samples.append(sum(each.memory_info().rss for each in (process, *children)))

    with ThreadPoolExecutor(1) as pool:
        watching = pool.submit(watch)
        try:
            yield samples
        finally:
            done.set()
    watching.result()


def test_the_worst_files_at_once_are_answered_within_a_gigabyte(portal):
    provider, saa = portal.token("midp", "APXMIDP"), portal.token("saa")
    routes = {
        "check": (None, "POST", "check/"),
        "submit": (provider, "POST", "submissions/"),
        "balancing": (saa, "PUT", f"balancing/{DAY}/"),
        "trades": (provider, "POST", "oversight/trades/"),
    }

    def send(route, content):
        if route == "json":
            kind = {"Content-Type": "application/json"}
            return Api(portal.url, saa).put(f"balancing/{DAY}/", content, headers=kind, timeout=300)
        token, method, path = routes[route]
        files = {"file": ("file", content)}
        return Api(portal.url, token).request(method, path, files=files, timeout=300)

    cases = worst_cases()
    processes = psutil.Process(portal.process.pid).children(recursive=True)
    (web,) = [each for each in processes if WEB in each.cmdline()]
    if sys.platform == "linux":  # A cap on address space is stricter than one on resident memory.
        web.rlimit(psutil.RLIMIT_AS, (1024 * MB, 1024 * MB))
    with memory_of(web) as samples, ThreadPoolExecutor(len(cases)) as pool:
        answers = [pool.submit(send, route, content) for route, content, _ in cases]
        for (route, _, code), answer in zip(cases, answers, strict=True):
            response = answer.result()
            assert response.status_code == (200 if route == "check" else 400), response.text
            assert code in [each["code"] for each in response.json()["findings"]], route
    print(f"Peak: {max(samples) // MB} MB")
    assert max(samples) < 1000 * 1000 * 1000
    assert send("submit", report(DAY)).status_code == 201
    assert web.is_running()
    assert "Traceback" not in portal.log
