"""Replacing a statement's thresholds by a table, after a preview."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from midp.audit.trail import digest
from midp.common.findings import Finding, Refused
from midp.common.models import Immutable
from midp.reading.limits import read_upload
from midp.statements.admin.base import StandingDataAdmin, today
from midp.statements.lifecycle import checks
from midp.statements.models import Statement, Threshold
from midp.statements.tables import thresholds_table
from midp.statements.threshold_files import as_text, read_thresholds


class TableForm(forms.Form):
    pasted = forms.CharField(
        label="Rows",
        help_text="With their headings. Only Provider and Volume are needed, and one Period "
        "column can stand for the first and the last.",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 10, "cols": 100, "spellcheck": "false"}),
    )
    file = forms.FileField(label="Or a file", help_text="CSV or a workbook.", required=False)

    def content(self) -> bytes:
        file = self.cleaned_data["file"]
        return read_upload(file) if file else self.cleaned_data["pasted"].encode()


def table_view(
    admin: StandingDataAdmin, request: HttpRequest, statement: Statement
) -> HttpResponse:
    if not admin.has_change_permission(request):
        raise PermissionDenied
    standing = as_text(statement.thresholds.all())
    form = TableForm(initial={"pasted": standing})
    context: dict[str, Any] = {}
    if request.method == "POST" and (form := TableForm(request.POST, request.FILES)).is_valid():
        try:
            lines, warnings = read_thresholds(statement, form.content())
            text = as_text(lines)
            # Agreeing covers only what was shown.
            agreed = request.POST.get("agreed") == (shown := digest([standing, text]))
            faults = _replace(statement, lines, keep=agreed)
        except Refused as refusal:
            context["findings"] = refusal.findings
        except Immutable as error:
            form.add_error("pasted", f"Nothing was saved. {error}")
        else:
            if agreed:
                done = f"Replaced the thresholds. Lines: {len(lines)}."
                admin.log_change(request, statement, done)
                admin.message_user(request, done, "success")
                return redirect("admin:statements_statement_change", statement.pk)
            form = TableForm(initial={"pasted": text})
            old, new = set(standing.splitlines()), set(text.splitlines())
            context = {"findings": warnings + faults, "table": thresholds_table(lines)}
            context |= {"shown": shown, "added": len(new - old), "removed": len(old - new)}
    title = "Thresholds as a table"
    return admin.page(request, "statement/threshold_table", title, statement, form=form, **context)


@transaction.atomic
def _replace(statement: Statement, lines: list[Threshold], *, keep: bool) -> list[Finding]:
    """Gives the gaps and overlaps that the lines leave. A draft may be saved with some."""
    statement.thresholds.all().delete()
    Threshold.objects.bulk_create(lines)
    faults = list(checks.check_thresholds(statement, statement.effective_date or today()))
    faults += [f for f in checks.check_content(statement) if f.code.startswith("threshold")]
    transaction.set_rollback(not keep)
    return faults
