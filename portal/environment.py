"""Read settings from environment variables, strictly.

Each function takes a variable's name. A bad value raises ImproperlyConfigured with a message of one
line, which never quotes a secret.
"""

import os
import re
from collections.abc import Collection
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Any, NoReturn
from urllib.parse import SplitResult, parse_qsl, unquote, urlencode, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

_YES, _NO = ("true", "yes", "on", "1", "y", "ok"), ("false", "no", "off", "0", "n")
_HOST = re.compile(r"\*|\.?[\w.-]+|\[[0-9A-Fa-f:.]+\]")
_SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}


def _refuse(name: str, problem: str) -> NoReturn:
    raise ImproperlyConfigured(f"{name} {problem}.") from None


def text(name: str, default: str = "") -> str:
    """Read text without its surrounding spaces. If it is blank or unset, return the default."""
    return os.environ.get(name, "").strip() or default


def secret(name: str) -> str:
    """Read text exactly as it is given, spaces included."""
    return os.environ.get(name, "")


def choice(name: str, options: Collection[str], default: str) -> str:
    """Read one of `options`, which are in capitals. It may be given in either case."""
    given = text(name, default).upper()
    if given not in options:
        _refuse(name, f"must be one of {', '.join(options)}")
    return given


def flag(name: str, default: bool) -> bool:
    """Read true or false, in any of the usual spellings."""
    given = text(name).lower()
    if not given:
        return default
    if given not in _YES + _NO:
        _refuse(name, "must be true or false")
    return given in _YES


def number(name: str, default: int, least: int = 0) -> int:
    """Read a whole number that is `least` or more."""
    given = text(name, str(default))
    if not re.fullmatch("[0-9]{1,9}", given) or int(given) < least:
        _refuse(name, f"must be a whole number, {least} or more")
    return int(given)


def _split_list(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def hosts(name: str) -> list[str]:
    """Read a list of host names, with commas or spaces between them."""
    if not all(map(_HOST.fullmatch, _split_list(name))):
        _refuse(name, "takes host names with commas between, and no scheme or port")
    return _split_list(name)


def networks(name: str) -> list[IPv4Network | IPv6Network]:
    """Read a list of IP networks, such as 10.1.0.0/16."""
    try:
        return [ip_network(each) for each in _split_list(name)]
    except ValueError as error:
        _refuse(name, f"takes networks such as 10.1.0.0/16: {error}")


def _url(name: str, schemes: Collection[str], shown: str) -> SplitResult | None:
    """Read a URL with one of `schemes`, or None if unset. `shown` lists them for the error."""
    if not (given := text(name)):
        return None
    if given.partition("://")[0] not in schemes:
        _refuse(name, f"must begin {shown}")
    try:
        parts = urlsplit(given)
        # One of / ? # in a password ends the host early, and leaves the @ behind it.
        cut_short = "@" in parts.path + parts.fragment or ("@" in parts.query and not parts.path)
        has_one_host = "," not in parts.netloc
        if cut_short or (has_one_host and parts.port == 0):  # A bad port raises ValueError too.
            raise ValueError
    except ValueError:
        _refuse(
            name, "is not an address. Check the port, and percent-encode the password (/ is %2F)"
        )
    return parts


def site(name: str) -> SplitResult | None:
    """Read the portal's public address, or None if it is unset."""
    parts = _url(name, ("http", "https"), "https:// or http://")
    if parts and (not parts.hostname or parts.username or parts.query or parts.fragment):
        _refuse(name, "must be an address such as https://midp.example.org")
    return parts


def database(name: str) -> dict[str, Any] | None:
    """Read a database URL as an entry for Django's DATABASES, or None if it is unset."""
    schemes = ("postgresql", "postgres", "psql", "pgsql", "sqlite")
    if _url(name, schemes, "postgresql:// or sqlite://") is None:
        return None
    try:
        return dict(environ.Env.db_url_config(text(name)))
    except ValueError:
        _refuse(name, "is not an address. Check its hosts and ports")


def redis(name: str) -> str:
    """Read a Redis URL, or "" if it is unset. With TLS, certificates are checked by default."""
    parts = _url(
        name, ("redis", "rediss", "redis+socket"), "redis://, rediss:// or redis+socket://"
    )
    if parts is None or parts.scheme == "redis+socket":
        return text(name)
    if not re.fullmatch("/?[0-9]*", parts.path):
        _refuse(name, "must end with a database number, such as /0")
    options = dict(parse_qsl(parts.query))
    if parts.scheme == "redis":
        if any(option.startswith("ssl") for option in options):
            _refuse(name, "has TLS options, so must begin rediss://")
        return text(name)
    options.setdefault("ssl_cert_reqs", "required")
    options.setdefault("ssl_check_hostname", str("required" in options["ssl_cert_reqs"].lower()))
    return parts._replace(query=urlencode(options)).geturl()


def mail(name: str) -> dict[str, str | int | bool] | None:
    """Read an SMTP URL as Django's EMAIL_ settings, or None if it is unset."""
    parts = _url(name, _SMTP_PORTS, "smtp://, smtp+tls:// or smtp+ssl://")
    if parts is None:
        return None
    if parts.query or not parts.hostname or "," in parts.netloc.rpartition("@")[2]:
        _refuse(name, "takes one host and no options. For TLS, begin it smtp+tls:// or smtp+ssl://")
    return {
        "EMAIL_HOST": parts.hostname,
        "EMAIL_PORT": parts.port or _SMTP_PORTS[parts.scheme],
        "EMAIL_HOST_USER": unquote(parts.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(parts.password or ""),
        "EMAIL_USE_TLS": parts.scheme == "smtp+tls",
        "EMAIL_USE_SSL": parts.scheme == "smtp+ssl",
    }
