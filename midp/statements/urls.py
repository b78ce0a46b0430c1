from django.urls import URLPattern

pages: list[URLPattern] = []
api_routes: list[URLPattern] = []
