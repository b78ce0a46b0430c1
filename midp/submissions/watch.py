from datetime import date

from midp.submissions.models import Watch


def watch_from(day: date | None, *, today: date) -> date:
    """Watch deadlines from a day. With none given, keep the one chosen before, or take today."""
    watch, _ = Watch.objects.update_or_create(
        id=1,
        defaults={"from_date": day} if day else {},
        create_defaults={"from_date": day or today},
    )
    return watch.from_date
