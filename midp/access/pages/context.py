"""The context processor that gives every template the reader's rights."""

from functools import partial

from django.conf import settings
from django.http import HttpRequest

from midp.access.permissions import Right, role_of


def site(request: HttpRequest) -> dict[str, object]:
    """Give templates `demo`, and `may` for tests such as `{% if may.start_runs %}`.

    Each right is a function, so a page that tests none does not look the user up for it.
    """
    may = {right.name.lower(): partial(_has_right, request, right) for right in Right}
    return {"demo": settings.DEMO, "may": may}


def _has_right(request: HttpRequest, right: Right) -> bool:
    return role_of(request) in right
