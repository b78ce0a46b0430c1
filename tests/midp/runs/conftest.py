import pytest

from midp.notices.models import Notice


@pytest.fixture
def recipients_of(db):
    """Give a function that lists the recipients of a kind of notice, once for each notice."""
    return lambda kind: sorted(
        notice.recipient_id or "parties" for notice in Notice.objects.filter(kind=kind)
    )
