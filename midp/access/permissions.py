"""Who may do what. Pages, the API, the menus and the manual's table all follow this."""

from collections.abc import Container, Iterator
from enum import Enum
from typing import cast

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from midp.access.models import Provider, Role, User
from midp.common.routing import READ_METHODS, declared

MIDP, BSCCO, SAA, BMRA, TRANSMISSION, AUDITOR = Role


class Right(Enum):
    """Something that a user may do: its description, and then the roles that may do it.

    `role in right` tests a role. Whatever a provider may read, it reads only of itself.
    """

    USE = "Read notices, keep tokens and price a period", *Role
    SUBMIT = "Submit data and inability notices", MIDP
    READ_RECEIPTS = "Read receipts, days, IDD files and excusals", MIDP, BSCCO, SAA, AUDITOR
    READ_FAILURES = "Read inability notices, misses and zeroings", MIDP, BSCCO, SAA, BMRA, AUDITOR
    EXCUSE = "Excuse misses", BSCCO
    LOAD_SETTLEMENT = "Load balancing data for runs", SAA, TRANSMISSION
    LOAD_INDICATIVE = "Load indicative balancing data", BMRA, TRANSMISSION
    READ_BALANCING = "Read balancing data for runs", BSCCO, SAA, TRANSMISSION, AUDITOR
    FOLLOW_CHANGES = "Follow the change feed", BSCCO, SAA, BMRA, AUDITOR
    READ_TIMETABLE = "Read the timetable and indicative workings", *set(Role) - {MIDP}
    START_RUNS = "Start runs", SAA
    RECORD_DECISIONS = "Record the Panel's decision on a run", BSCCO, SAA
    VOID_RUNS = "Make a run void", BSCCO
    READ_RUNS = "Read runs", BSCCO, SAA, AUDITOR
    READ_OVERSIGHT = "Read oversight reports and queries, and try trades", MIDP, BSCCO, AUDITOR
    OVERSEE = "Read the board and every register, and verify", BSCCO, AUDITOR
    KEEP_REGISTERS = "Log and close cases", BSCCO
    ADMINISTER = "Use admin, invite people and read metrics", BSCCO

    def __init__(self, description: str, *roles: Role) -> None:
        self.description = description
        self.roles = tuple(role for role in Role if role in roles)

    def __iter__(self) -> Iterator[Role]:
        return iter(self.roles)

    def __contains__(self, role: object) -> bool:
        return role in self.roles


def declared_roles(view: object, method: str) -> Container[Role] | None:
    """Return an API view's `readers` or `writers`, as the method needs. None if it names none."""
    roles: Container[Role] | None = declared(
        view, "readers" if method in READ_METHODS else "writers"
    )
    return roles


def caller(request: HttpRequest) -> User:
    """Return the user behind a request that is known to be authenticated."""
    return cast(User, request.user)


def role_of(request: HttpRequest) -> Role | None:
    """Return the role of whoever is signed in, or None if no one is, or that is not yet known."""
    user = getattr(request, "user", None)
    return getattr(user, "role", None)


def visible_provider(user: User, provider: str) -> str:
    """Return a provider's id if the user may see that provider's records, or raise Http404.

    As far as one provider can tell, another's records do not exist.
    """
    if user.provider_id not in (None, provider):
        raise Http404
    return get_object_or_404(Provider, pk=provider).pk
