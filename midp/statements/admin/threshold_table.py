"""The admin page that replaces a statement's thresholds by a table, after a preview."""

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
    """A table of thresholds, pasted or uploaded."""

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
        """Return the uploaded file's bytes, or else the pasted text's."""
        file = self.cleaned_data["file"]
        return read_upload(file) if file else self.cleaned_data["pasted"].encode()


def table_view(
    admin: StandingDataAdmin, request: HttpRequest, statement: Statement
) -> HttpResponse:
    """Show the thresholds as a table, preview a new table, and save it once the user agrees."""
    if not admin.has_change_permission(request):
        raise PermissionDenied
    old_text = as_text(statement.thresholds.all())
    if request.method == "POST":
        form = TableForm(request.POST, request.FILES)
    else:
        form = TableForm(initial={"pasted": old_text})
    context: dict[str, object] = {}
    if form.is_valid():
        try:
            lines, warnings = read_thresholds(statement, form.content())
            new_text = as_text(lines)
            # The user agrees to a hash of the preview, so a later change needs a new preview.
            shown = digest([old_text, new_text])
            agreed = request.POST.get("agreed") == shown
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
            form = TableForm(initial={"pasted": new_text})
            old, new = set(old_text.splitlines()), set(new_text.splitlines())
            context = {"findings": warnings + faults, "table": thresholds_table(lines)}
            context |= {"shown": shown, "added": len(new - old), "removed": len(old - new)}
    title = "Thresholds as a table"
    return admin.page(request, "statement/threshold_table", title, statement, form=form, **context)


@transaction.atomic
def _replace(statement: Statement, lines: list[Threshold], *, keep: bool) -> list[Finding]:
    """Replace the thresholds and return their faults, rolling back afterwards unless `keep`.

    Faults such as gaps and overlaps do not stop a draft from being saved.
    """
    statement.thresholds.all().delete()
    Threshold.objects.bulk_create(lines)
    faults = list(checks.check_thresholds(statement, statement.effective_date or today()))
    faults += [f for f in checks.check_content(statement) if f.code.startswith("threshold")]
    transaction.set_rollback(not keep)
    return faults
