"""The evidence bundle: the records of some Settlement Days, zipped with a manifest of hashes."""

import hashlib
import json
import re
import tempfile
import zipfile
from collections.abc import Iterator
from datetime import date, datetime
from typing import IO

from django.core.serializers.json import DjangoJSONEncoder

from midp.audit.trail import head
from midp.common.dates import utc_text
from midp.runs.models import BalancingVersion, Run
from midp.runs.settling.publishing import reasons_unpublished
from midp.runs.settling.serialization import results_json, run_json
from midp.statements.governing import Terms
from midp.statements.models import Statement
from midp.statements.text import statement_text
from midp.submissions.models import DayReport, StoredFile, Submission
from midp.submissions.obligations.lateness import Lateness
from midp.submissions.output.originals import file_for, is_withheld
from midp.submissions.output.receipts import receipt_json


def build_bundle(first: date, last: date, provider: str | None, *, now: datetime) -> IO[bytes]:
    """Build the evidence for these days as a zip in a temporary file, which the caller closes.

    A provider's bundle holds its own files and receipts and the statements, but no runs.
    """
    file = tempfile.TemporaryFile()  # noqa: SIM115 - The response closes it.
    hashes: dict[str, str] = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _parts(first, last, provider, now):
            archive.writestr(name, content)
            hashes[name] = hashlib.sha256(content).hexdigest()
        last_entry, last_hash = head()
        manifest = {
            "from": first,
            "to": last,
            "provider": provider,
            "created_at": utc_text(now),
            "audit_trail": {"entry": last_entry, "sha256": last_hash},
            "files": hashes,
        }
        archive.writestr("manifest.json", _json(manifest))
        archive.writestr("SHA256SUMS", "".join(f"{h}  {name}\n" for name, h in hashes.items()))
    file.seek(0)
    return file


def _parts(
    first: date, last: date, provider: str | None, now: datetime
) -> Iterator[tuple[str, bytes]]:
    """Yield the path and the content of each file in the bundle, apart from the manifest."""
    days = {"settlement_date__range": (first, last)}
    reports, runs = DayReport.objects.filter(**days), Run.objects.filter(**days)
    if provider:
        reports, runs = reports.filter(provider=provider), runs.none()
    files: dict[str, str] = {}  # The path of each stored file by its hash, so it is added once.
    terms = Terms.load()
    lateness = Lateness(terms, now)
    receipts = Submission.objects.filter(pk__in=reports.values("submission"))
    for receipt in receipts.select_related("sent_by").prefetch_related("days").iterator(500):
        if is_withheld(receipt, provider):
            name, content = file_for(receipt, provider)
            path = f"files/{name}"
            yield path, content
        else:
            # Only these characters, so that a sender's file name cannot leave the folder.
            safe = re.sub(r"[^A-Za-z0-9._-]", "_", receipt.file_name)[-80:]
            path = files.setdefault(receipt.file_id, f"files/{receipt.file_id[:16]}-{safe}")
        yield (
            f"receipts/{receipt.pk}.json",
            _json({**receipt_json(receipt, lateness), "file": path}),
        )
    for run, why_not in reasons_unpublished(runs).items():
        yield f"runs/{run.pk}.json", _json({**run_json(run, why_not), **results_json(run)})
    for version in BalancingVersion.objects.filter(periods__runs__in=runs).distinct():
        name = f"balancing/{version.settlement_date}-version-{version.version}"
        files.setdefault(version.file_id, name)
    for sha256, path in files.items():
        yield path, bytes(StoredFile.objects.get(sha256=sha256).content)
    governing = {each for start, each in terms.statements_from(first) if start <= last}
    for statement in governing | set(Statement.objects.filter(pk__in=runs.values("statement"))):
        yield f"statements/version-{statement.version}.txt", statement_text(statement).encode()


def _json(data: object) -> bytes:
    return json.dumps(data, cls=DjangoJSONEncoder, indent=1).encode()
