from io import BytesIO
from typing import Any

from django.contrib import admin
from django.http import FileResponse, HttpRequest
from django.urls import URLPattern

from midp.common.admin import ReadOnly
from midp.statements.admin.base import StandingDataAdmin, document_link
from midp.statements.models import Document


def download(name: str, content: bytes) -> FileResponse:
    """Always saved and never shown, so that an uploaded page cannot run on this site."""
    return FileResponse(
        BytesIO(content), as_attachment=True, filename=name, content_type="application/octet-stream"
    )


@admin.register(Document)
class DocumentAdmin(ReadOnly, StandingDataAdmin):
    list_display = ["name", "stored_at", "stored_by", "file"]
    fields = ["file", "sha256", "stored_at", "stored_by"]
    search_fields = ["name", "sha256"]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("content")

    def get_urls(self) -> list[URLPattern]:
        return [self.route("download", self.download_view, "download"), *super().get_urls()]

    @admin.display(description="download")
    def file(self, document: Document) -> str:
        return document_link(document)

    def download_view(self, request: HttpRequest, document: Document) -> FileResponse:
        return download(document.name, bytes(document.content))
