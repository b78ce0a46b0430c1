from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.views.defaults import page_not_found

from midp.publication.views import front_page
from portal.navigation import start_page


def home(request: HttpRequest) -> HttpResponse:
    name = start_page(request)
    return redirect(name) if name else front_page(request)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": "There is no such route."}, status=404)
    return page_not_found(request, exception)
