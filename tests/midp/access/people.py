"""What a person does, with a browser and an authenticator app."""

import base64
import hmac
import re
import time

from django.core import mail
from django.test import Client
from django.utils import timezone

from midp.notices.delivery.deliver import deliver_due

PASSWORD = "made-up pass phrase"
NEW_PASSWORD = "another made-up phrase"


def sign_in(user, password=PASSWORD, path="/sign-in/", **options):
    client = Client(**options)
    return client, client.post(path, {"username": user.username, "password": password})


def is_in(client):
    return client.get("/account/").status_code == 200


def link_in(message):
    return re.search(r"http://[^/]+(\S+)", message.body)[1]


def app_code(key):
    """RFC 6238, written apart from the library under test."""
    mac = hmac.digest(base64.b32decode(key), (int(time.time()) // 30).to_bytes(8), "sha1")
    offset = mac[-1] & 15
    return f"{(int.from_bytes(mac[offset : offset + 4]) & 0x7FFFFFFF) % 10**6:06}"


def shown_key(client):
    page = client.get("/account/two-step/").text
    return re.search(r'id="key">([^<]+)', page)[1].replace(" ", "")


def recovery_codes(response):
    return re.findall(r"<li><code>([^<]+)", response.text)


def enrol(client):
    key = shown_key(client)
    return key, recovery_codes(client.post("/account/two-step/", {"code": app_code(key)}))


def delivered():
    """Every mail so far, once the outbox has been emptied."""
    deliver_due(timezone.now)
    return mail.outbox
