from datetime import UTC, datetime

from midp.common.ledger import ledger
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import notify
from tests.factories import clock_at

NOW = datetime(2024, 5, 8, 9, tzinfo=UTC)


def tell(*to, kind=NoticeKind.INABILITY, key="1", message="The feed is down.", at=NOW, **details):
    with ledger(clock_at(at)) as now:
        notify(kind, to, message, key=key, now=now, **details)
