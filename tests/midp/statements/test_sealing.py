import pytest
from django.db import IntegrityError

from midp.common.models import Immutable
from midp.statements.governing import COMMENCEMENT_DATE
from midp.statements.models import Nomination, Statement, Threshold
from tests.midp.statements.factories import approve, determined, drafted


def moved(part, statement):
    part.statement = statement
    return part


WRITES = {
    "save a copy read before approval": lambda s, other: s.save(),
    "delete": lambda s, other: s.delete(),
    "update": lambda s, other: Statement.objects.update(title="Changed"),
    "delete in bulk": lambda s, other: Statement.objects.all().delete(),
    "bulk update": lambda s, other: Statement.objects.bulk_update([s], ["title"]),
    "upsert": lambda s, other: Statement.objects.bulk_create(
        [Statement(version=s.version)],
        update_conflicts=True,
        update_fields=["title"],
        unique_fields=["version"],
    ),
    "save a threshold": lambda s, other: s.thresholds.get().save(),
    "delete a threshold": lambda s, other: s.thresholds.get().delete(),
    "update thresholds": lambda s, other: Threshold.objects.update(volume=1),
    "update weights": lambda s, other: s.products.update(weights="0"),
    "delete nominations": lambda s, other: Nomination.objects.all().delete(),
    "add a nomination": lambda s, other: s.nominations.create(provider_id="N2EXMIDP"),
    "add thresholds in bulk": lambda s, other: Threshold.objects.bulk_create(
        [Threshold(statement=s, provider_id="APXMIDP", volume=1)]
    ),
    "move a threshold in": lambda s, other: s.thresholds.add(other.thresholds.get()),
    "move a threshold out": lambda s, other: moved(s.thresholds.get(), other).save(),
}


@pytest.mark.parametrize("write", WRITES.values(), ids=WRITES)
@pytest.mark.parametrize("seal", [determined, approve])
def test_a_determined_or_approved_version_refuses_every_write(write, seal):
    statement, other = drafted(), drafted({"N2EXMIDP": "25"})
    seal(statement, COMMENCEMENT_DATE)
    with pytest.raises(Immutable):
        write(statement, other)


def test_deleting_a_draft_takes_only_its_own_parts():
    approved = approve(drafted())
    drafted().delete()
    assert Threshold.objects.get().statement == Nomination.objects.get().statement == approved


def test_the_database_refuses_an_approval_without_its_details():
    drafted()
    with pytest.raises(IntegrityError):
        Statement.objects.update(status="approved")


def test_the_database_refuses_an_approval_by_the_drafter():
    statement = determined(drafted(), COMMENCEMENT_DATE)
    with pytest.raises(IntegrityError, match="not_approved_by_its_drafter"):
        statement.move_to(
            Statement.Status.APPROVED,
            approval_reference="AUTH-1",
            approval_order=1,
            approved_at=statement.steps.last().recorded_at,
            approved_by=statement.drafted_by,
        )


def test_not_even_the_workflow_can_move_an_approved_version():
    with pytest.raises(Immutable):
        approve(drafted()).move_to(Statement.Status.DRAFT)
