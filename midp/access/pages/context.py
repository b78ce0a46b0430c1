from functools import partial
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from midp.access.permissions import Right


def site(request: HttpRequest) -> dict[str, Any]:
    role = SimpleLazyObject(lambda: getattr(getattr(request, "user", None), "role", None))
    may = {right.name.lower(): partial(right.roles.count, role) for right in Right}
    return {"demo": settings.DEMO, "may": may}
