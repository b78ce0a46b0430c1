"""Every address, as every role. A new route fails here until it is listed with its roles."""

import re

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve
from rest_framework.test import APIClient

from tests import factories
from tests.portal.every_route import ANYONE, OWN, ROLES, ROUTES, made_up_records


def patterns(entries=None, prefix=""):
    for entry in get_resolver().url_patterns if entries is None else entries:
        route = prefix + str(entry.pattern).removeprefix("^")
        if isinstance(entry, URLResolver):
            yield from patterns(entry.url_patterns, route)
        else:
            yield route


def filled(line, records):
    method, _, address = line.format_map(records).rpartition(" ")
    return method.lower() or "get", address


def turned_away(response):
    to_sign_in = re.match("/sign-in/|/admin/login/", response.get("Location", ""))
    return response.status_code in (401, 403) or bool(to_sign_in)


@pytest.fixture
def records(db):
    return made_up_records()


def test_every_route_is_listed(records):
    listed = {resolve(filled(line, records)[1].partition("?")[0]).route for line in ROUTES}
    assert {route for route in patterns() if not route.startswith("admin/")} - listed == set()


@pytest.mark.parametrize("role", [None, *ROLES])
def test_each_role_gets_in_where_it_belongs_and_nowhere_else(records, role):
    wrong = []
    pages = factories.signed_in(role) if role else Client()
    api = factories.api(role) if role else APIClient()
    for line, allowed in ROUTES.items():
        method, address = filled(line, records)
        response = getattr(api if address.startswith("/api/") else pages, method)(address)
        welcome = allowed is ANYONE or role in allowed
        if response.status_code == 500 or turned_away(response) == welcome:
            wrong.append((line, response.status_code))
    assert wrong == []


@pytest.mark.parametrize("role", [None, *(role for role in ROLES if role != "bscco")])
def test_admin_is_for_bscco_alone(db, role):
    client = factories.signed_in(role) if role else Client()
    routes = [route for route in patterns() if re.match("admin/(?!login|logout)", route)]
    addresses = {"/" + re.sub(r"\(\?P<app_label>.*?\)", "runs", route) for route in routes}
    addresses = {re.sub(r"\(\?P<.*?\)|<.*?>", "1", each).removesuffix("$") for each in addresses}
    assert len(addresses) > 50
    assert [
        each for each in addresses if "/admin/" not in client.get(each).get("Location", "")
    ] == []


def test_one_provider_cannot_see_anothers_records(records):
    for line in OWN:
        address = filled(line, records)[1]
        client = factories.api if address.startswith("/api/") else factories.signed_in
        codes = [client("midp", each).get(address).status_code for each in ("APXMIDP", "N2EXMIDP")]
        assert (line, codes) == (line, [200, 404])
