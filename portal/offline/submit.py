"""`midp-portal submit`: send reports to a portal, for a provider's scheduler."""

import argparse
import json
import os
import sys
import time
import uuid
from collections.abc import Container
from http.client import HTTPException
from pathlib import Path
from ssl import SSLCertVerificationError
from typing import Any, NamedTuple
from urllib import error, request
from urllib.parse import urlsplit

from midp.common.findings import Finding, summary_lines
from midp.reading.excerpts import printable
from midp.reading.limits import MAX_BYTES
from midp.submissions.layouts.options import add_choices

# The exit statuses, from best to worst.
DONE, REFUSED, MISCONFIGURED, UNREACHABLE = range(4)
TIMEOUT = 120  # Seconds.
LONGEST_WAIT = 60  # Seconds, between two tries.


class Answer(NamedTuple):
    """What came of sending one file."""

    outcome: int  # One of the exit statuses.
    status: int | None  # The HTTP status, or None if there was no response.
    body: dict[str, Any]  # The portal's JSON. It always has `findings`.


class _NoRedirects(request.HTTPRedirectHandler):
    """Follows no redirect, which would drop the file and could give the token to another host."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def main(argv: list[str]) -> int:
    """Send each file, print what came of it, and return the worst exit status."""
    parser = _parser()
    options = parser.parse_args(argv)
    token = os.environ.get("MIDP_TOKEN", "").strip()
    if not (token.isascii() and token.isprintable() and token):
        parser.error("set MIDP_TOKEN to a provider's token")
    worst = DONE
    for path in options.files:
        answer = _submit(path, token, options)
        if options.json:
            print(
                json.dumps({"file": str(path), "status": answer.status, **answer.body}), flush=True
            )
        else:
            _print_answer(path, answer, dry_run=options.dry_run)
        worst = max(worst, answer.outcome)
    return worst


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="midp-portal submit",
        description="Send reports, with the token in MIDP_TOKEN. Exits 0 if each has a receipt, 1 "
        "if one was refused, 2 if a file, the address or the token is wrong, and 3 if the portal "
        "could not be reached. Running it again is safe.",
    )
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path)
    parser.add_argument("--url", required=True, type=_submissions_url, help="the portal's address")
    parser.add_argument("--reason", default="", help="why a value that stands is being changed")
    parser.add_argument("--allow-gaps", action="store_true", help="accept missing periods")
    add_choices(parser)
    parser.add_argument(
        "--remember", action="store_true", help="keep those three for files with the same header"
    )
    parser.add_argument("--dry-run", action="store_true", help="check, and store nothing")
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each file")
    parser.add_argument(
        "--retries", type=int, default=5, help="further tries for each file (default: %(default)s)"
    )
    return parser


def _submissions_url(address: str) -> str:
    """Check a portal's address, and return the URL of its route for submissions."""
    parts = urlsplit(address)
    if (
        parts.scheme not in ("http", "https")
        or not parts.hostname
        or parts.username
        or parts.port == 0
    ):
        raise argparse.ArgumentTypeError("give an address such as https://portal.example")
    return f"{address.rstrip('/').removesuffix('/api/v1')}/api/v1/submissions/"


def _submit(path: Path, token: str, options: argparse.Namespace) -> Answer:
    """Send one file. If the portal is unreachable, retry with the same Idempotency-Key."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # Enough for the portal to say that it is too large.
    except OSError as failure:
        return _error_answer(
            MISCONFIGURED, None, "unreadable_file", f"Cannot read it: {failure.strerror}."
        )
    key = uuid.uuid4().hex
    given = [
        ("reason", options.reason),
        ("dry_run", options.dry_run),
        ("allow_gaps", options.allow_gaps),
        ("zone", options.zone),
        ("times", options.times),
        ("remember", options.remember),
        *(("column", each) for each in options.column or ()),
    ]
    fields = [(name, value) for name, value in given if value]
    headers = {
        "Authorization": f"Token {token}",
        "Idempotency-Key": key,
        "Content-Type": f"multipart/form-data; boundary={key}",
    }
    call = request.Request(options.url, _multipart_body(key, fields, path.name, content), headers)
    answer, wait = _send(call)
    for attempt in range(options.retries):
        if answer.outcome != UNREACHABLE:
            break
        time.sleep(min(max(wait, 2**attempt), LONGEST_WAIT))
        answer, wait = _send(call)
    return answer


def _multipart_body(
    boundary: str, fields: list[tuple[str, object]], name: str, content: bytes
) -> bytes:
    """Encode the fields and one file as multipart/form-data."""
    opening = f"--{boundary}\r\nContent-Disposition: form-data; name="
    name = printable(name).replace('"', "%22").replace("\\", "_")
    text = "".join(f'{opening}"{key}"\r\n\r\n{value}\r\n' for key, value in fields)
    text += f'{opening}"file"; filename="{name}"\r\n\r\n'
    return text.encode(errors="replace") + content + f"\r\n--{boundary}--\r\n".encode()


def _send(call: request.Request) -> tuple[Answer, int]:
    """Make one request. Return its answer, and its Retry-After in seconds or else 0."""
    try:
        try:
            response = request.build_opener(_NoRedirects).open(call, timeout=TIMEOUT)
        except error.HTTPError as refusal:
            response = refusal
        with response:
            status, wait, raw = response.status, response.headers["Retry-After"], response.read()
    except (OSError, HTTPException) as failure:
        cause = getattr(failure, "reason", failure)
        outcome = MISCONFIGURED if isinstance(cause, SSLCertVerificationError) else UNREACHABLE
        return _error_answer(
            outcome, None, "unreachable", f"No answer from the portal: {cause}."
        ), 0
    try:
        body = dict(json.loads(raw))
    except (ValueError, TypeError):
        body = {}
    outcome = _outcome(status, body, has_retry_after=bool(wait))
    seconds = int(wait) if wait and wait.isdecimal() else 0
    if "findings" in body:
        return Answer(outcome, status, body), seconds
    detail = body.get("detail", "Check the address.")
    return _error_answer(
        outcome, status, "no_receipt", f"The answer was {status}. {detail}"
    ), seconds


def _outcome(status: int, body: Container[str], *, has_retry_after: bool) -> int:
    """Return the exit status for a response. UNREACHABLE means that it is worth trying again."""
    if status in (408, 429) or status >= 500 or (status == 409 and has_retry_after):
        return UNREACHABLE
    if status < 300 and "sha256" in body:
        return DONE
    return REFUSED if status == 413 or "findings" in body else MISCONFIGURED


def _error_answer(outcome: int, status: int | None, code: str, message: str) -> Answer:
    """Return an answer with one error of our own, for when the portal gave no findings."""
    return Answer(outcome, status, {"findings": [Finding.error(code, message).as_json()]})


def _print_answer(path: Path, answer: Answer, *, dry_run: bool) -> None:
    """Print a file's findings, how it was read, and its receipt or the lack of one."""
    body = answer.body
    if answer.outcome != DONE:
        verdict = "refused" if answer.outcome == REFUSED else "no receipt"
    elif dry_run or body["id"] is None:
        verdict = "checked, and nothing was stored"
    else:
        late = ", LATE" if body["late"] else ""
        verdict = (
            f"receipt {body['id']}, received {body['received_at']}{late}, sha256 {body['sha256']}"
        )
    known = Finding.__dataclass_fields__  # A later portal may say more.
    findings = (
        Finding.from_json({name: value for name, value in finding.items() if name in known})
        for finding in body["findings"]
    )
    encoding = sys.stdout.encoding or "utf-8"
    remarks = [f"Taken as {body['reading']['summary']}."] if body.get("reading") else []
    if kept := body.get("remembered_as"):
        remarks.append(f"Kept as remembered choices {kept}.")
    for line in (*summary_lines(findings), *remarks, f"{path}: {verdict}."):
        print(printable(line).encode(encoding, "backslashreplace").decode(encoding), flush=True)
