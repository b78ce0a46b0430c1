"""Read what a view declares about itself, before Django has called it."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from django.urls import Resolver404, resolve

READ_METHODS = ("GET", "HEAD", "OPTIONS")


@lru_cache(maxsize=256)
def view_at(path: str) -> Callable[..., object] | None:
    """Return the view that serves a path, or None if there is no such route."""
    try:
        return resolve(path).func
    except Resolver404:
        return None


def declared(view: object, name: str) -> Any:
    """Return an attribute of a view, or else of its DRF action or its class, or else None."""
    view_class = getattr(view, "cls", None) or getattr(view, "view_class", None)
    of_action = getattr(view, "initkwargs", {})
    return getattr(view, name, of_action.get(name, getattr(view_class, name, None)))
