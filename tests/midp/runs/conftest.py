import pytest

from midp.notices.models import Notice


@pytest.fixture
def told(db):
    """The recipients of a kind of notice, once for each notice."""
    return lambda kind: sorted(
        notice.recipient_id or "parties" for notice in Notice.objects.filter(kind=kind)
    )
