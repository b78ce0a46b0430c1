"""The Django app for standing data."""

from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "midp.statements"
    verbose_name = "Standing data"
