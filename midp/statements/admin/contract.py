"""The admin pages for contracts, with the steps that amend, renew and terminate one."""

from functools import partial
from typing import Any, cast

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone
from simple_history.admin import SimpleHistoryAdmin

from midp.access.models import User
from midp.common.admin import LabelledInline, ReadOnly
from midp.statements.admin.base import StandingDataAdmin, admin_link, document_link, today
from midp.statements.admin.forms import AmendmentForm, AttachmentField, RenewalForm, TerminationForm
from midp.statements.contracts import amend_contract, renew_contract, terminate_contract
from midp.statements.documents import store_attachment
from midp.statements.models import Amendment, Contact, Contract, ServiceLevel


class ServiceLevelInline(LabelledInline):
    model = ServiceLevel


class ContactInline(LabelledInline):
    model = Contact


class AmendmentInline(ReadOnly, admin.TabularInline):
    model = Amendment
    fields = readonly_fields = ("effective_date", "summary", "file", "recorded_by", "recorded_at")

    @admin.display(description="document")
    def file(self, amendment: Amendment) -> str:
        return document_link(amendment.document)


class ContractForm(forms.ModelForm):
    """A contract's fields, with an upload for the signed document."""

    attachment = AttachmentField("Upload the contract")


@admin.register(Contract)
class ContractAdmin(StandingDataAdmin, SimpleHistoryAdmin):
    """Edits contracts and keeps the history of each. None can be deleted."""

    form = ContractForm
    inlines = [ServiceLevelInline, ContactInline, AmendmentInline]
    list_display = ["reference", "provider", "standing", "first_date", "last_date"]
    list_filter = ["provider", "provider_is_party"]
    search_fields = ["reference"]
    readonly_fields = ["file", "renews", "renewed_by"]

    def get_readonly_fields(self, request: HttpRequest, obj: Contract | None = None) -> list[str]:
        """Fix the provider once saved, or another would take over all that was owed under it."""
        fields = list(super().get_readonly_fields(request, obj))
        if obj:
            fields.append("provider")
        return fields

    def get_fieldsets(self, request: HttpRequest, obj: Contract | None = None) -> Any:
        main_fields = ["provider", "reference", "first_date", "last_date"]
        terms = ["attachment", "provider_is_party", "audit_scope"]
        if obj:
            main_fields += ["renews", "renewed_by"]
            terms.insert(0, "file")
        fieldsets = [(None, {"fields": main_fields}), ("Terms", {"fields": terms})]
        if obj and obj.termination_date:
            fields = ["termination_date", "termination_reason"]
            fieldsets.append(("Termination", {"fields": fields}))
        return fieldsets

    def has_delete_permission(self, request: HttpRequest, obj: Contract | None = None) -> bool:
        """Forbid deleting, as submissions were admitted under the contract.

        A mistaken one is terminated from its first day instead.
        """
        return False

    def save_model(
        self, request: HttpRequest, obj: Contract, form: ContractForm, change: bool
    ) -> None:
        attachment = form.cleaned_data["attachment"]
        obj.document = (
            store_attachment(attachment, cast(User, request.user), timezone.now()) or obj.document
        )
        super().save_model(request, obj, form, change)

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        """Save the inline rows, naming the user in their history."""
        for line in formset.forms:
            line.instance._history_user = request.user
        super().save_formset(request, form, formset, change)

    @admin.display(description="status today")
    def standing(self, contract: Contract) -> str:
        if contract.covers(today()):
            return "In force"
        if contract.covers(max(today(), contract.first_date)):
            return "Not yet in force"
        return "Terminated" if contract.termination_date else "Expired"

    @admin.display(description="document")
    def file(self, contract: Contract) -> str:
        return document_link(contract.document)

    @admin.display(description="renewed by")
    def renewed_by(self, contract: Contract) -> str:
        renewal = getattr(contract, "renewal", None)
        return admin_link(renewal, "contract_change", renewal.pk) if renewal else "-"

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("amend", self.amend_view, "amend"),
            self.route("renew", self.renew_view, "renew"),
            self.route("terminate", self.terminate_view, "terminate"),
            *super().get_urls(),
        ]

    def amend_view(self, request: HttpRequest, contract: Contract) -> HttpResponse:
        return self.step(
            request,
            contract,
            AmendmentForm,
            partial(amend_contract, contract),
            title="Record amendment",
            guidance="Record what was agreed, then make the change on the contract's page. "
            "For new service levels or rates, add a line from the amendment's effective date.",
            done="Recorded the amendment. Now change any terms below that it alters.",
        )

    def renew_view(self, request: HttpRequest, contract: Contract) -> HttpResponse:
        return self.step(
            request,
            contract,
            RenewalForm,
            partial(renew_contract, contract),
            title="Renew",
            guidance="The renewal is a new contract that starts the day after this one ends, "
            "with the same contacts, audit scope, service levels and rates.",
            done="Renewed the contract.",
        )

    def terminate_view(self, request: HttpRequest, contract: Contract) -> HttpResponse:
        return self.step(
            request,
            contract,
            TerminationForm,
            partial(terminate_contract, contract),
            title="Terminate",
            guidance="From this date the provider cannot submit, unless another contract covers "
            "the day. A renewal is a contract of its own, and is not terminated with this one.",
            done="Recorded the termination.",
        )
