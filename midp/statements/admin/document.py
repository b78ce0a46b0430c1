"""The admin pages that list and download stored documents."""

from io import BytesIO

from django.contrib import admin
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest
from django.urls import URLPattern

from midp.common.admin import ReadOnly
from midp.statements.admin.base import StandingDataAdmin, document_link
from midp.statements.models import Document


def download(name: str, content: bytes) -> FileResponse:
    """Return a file that the browser saves and never shows, so that an upload cannot run here."""
    return FileResponse(
        BytesIO(content), as_attachment=True, filename=name, content_type="application/octet-stream"
    )


@admin.register(Document)
class DocumentAdmin(ReadOnly, StandingDataAdmin):
    """Lists the documents, read-only, without loading their content."""

    list_display = ["name", "stored_at", "stored_by", "file"]
    fields = ["file", "sha256", "stored_at", "stored_by"]
    search_fields = ["name", "sha256"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Document]:
        return super().get_queryset(request).defer("content")

    def get_urls(self) -> list[URLPattern]:
        return [self.route("download", self.download_view, "download"), *super().get_urls()]

    @admin.display(description="download")
    def file(self, document: Document) -> str:
        return document_link(document)

    def download_view(self, request: HttpRequest, document: Document) -> FileResponse:
        return download(document.name, bytes(document.content))
