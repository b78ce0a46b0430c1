"""Filters for the pages."""

from django import template

from midp.findings import grouped

register = template.Library()
register.filter(grouped)
