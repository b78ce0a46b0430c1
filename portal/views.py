from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from midp.publication.views import front_page
from portal.navigation import start_page


def home(request: HttpRequest) -> HttpResponse:
    name = start_page(request)
    return redirect(name) if name else front_page(request)
