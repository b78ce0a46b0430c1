from django.utils import timezone

from midp.access.models import Role
from midp.access.tokens import service_user
from midp.oversight.checklist import checklist
from midp.statements.governing import Terms
from tests.factories import user


def invitations_are_done():
    steps = {step.subject: step for step in checklist(Terms.load(), timezone.now())}
    return steps["Invitations"].done


def test_a_service_user_is_not_a_person_who_has_joined(starter):
    user(Role.MIDP, "APXMIDP")
    user(Role.MIDP, "N2EXMIDP")
    service_user(Role.SAA)
    assert not invitations_are_done()
    user(Role.SAA)
    assert invitations_are_done()
