"""What the pages' forms share."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def posted(request: HttpRequest) -> tuple[Any, ...]:
    """A form's arguments: none, unless it has been sent."""
    return (request.POST, request.FILES) if request.method == "POST" else ()


def ask(
    request: HttpRequest, form: forms.BaseForm, title: str, button: str, about: str = ""
) -> HttpResponse:
    """A page that is one short form."""
    context = {"form": form, "title": title, "button": button, "about": about}
    return render(request, "ask.html", context, status=400 if form.is_bound else 200)


class FilterForm(forms.Form):
    """Its fields are named for the look-ups that narrow a list."""

    def chosen(self) -> dict[str, Any]:
        return (
            {k: value for k, value in self.cleaned_data.items() if value} if self.is_valid() else {}
        )
