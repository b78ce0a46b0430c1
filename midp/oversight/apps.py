from django.apps import AppConfig


class OversightConfig(AppConfig):
    name = "midp.oversight"

    def ready(self) -> None:
        from midp.oversight.verification import vouched

        vouched.declare()
        _feed_standing_data()


def _feed_standing_data() -> None:
    from midp.audit.following import feeding
    from midp.audit.models import ChangeKind
    from midp.runs.models import RuleChoice
    from midp.statements.models import Holiday
    from midp.submissions.obligations.watch import LONGEST_GRACE
    from settlement.calendar import FIRST_DAY, LAST_DAY

    feeding(
        Holiday, ChangeKind.HOLIDAY, "date", lambda day: (max(day - LONGEST_GRACE, FIRST_DAY), day)
    )
    feeding(RuleChoice, ChangeKind.RULES, "from_date", lambda day: (day, LAST_DAY))
