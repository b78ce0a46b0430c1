"""Standing data has no routes of its own: its pages are in Django admin."""

from django.urls import URLPattern

pages: list[URLPattern] = []
api_routes: list[URLPattern] = []
