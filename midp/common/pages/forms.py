"""What the pages' forms share."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def posted(request: HttpRequest) -> tuple[Any, ...]:
    """Return the arguments that bind a form to a POST, or none for any other method."""
    return (request.POST, request.FILES) if request.method == "POST" else ()


def render_form_page(
    request: HttpRequest, form: forms.BaseForm, title: str, button: str, about: str = ""
) -> HttpResponse:
    """Render a page that is one short form. A bound form is taken to have failed, and gives 400."""
    context = {"form": form, "title": title, "button": button, "about": about}
    return render(request, "ask.html", context, status=400 if form.is_bound else 200)


class FilterForm(forms.Form):
    """A form that narrows a list. Each field is named for a queryset look-up."""

    def chosen(self) -> dict[str, Any]:
        """Return the look-ups that were filled in, or none if the form is not valid."""
        if not self.is_valid():
            return {}
        return {name: value for name, value in self.cleaned_data.items() if value}
