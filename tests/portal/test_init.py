import pytest
from django.core.management import CommandError, call_command

from midp.access.models import Provider
from midp.statements.models import Statement

pytestmark = pytest.mark.django_db


def test_init_without_options_adds_no_standing_data():
    call_command("init")
    assert not Statement.objects.exists()


def test_repeating_init_adds_the_starter_once():
    call_command("init", "--starter")
    call_command("init", "--starter")
    assert Statement.objects.count() == 1
    assert [provider.id for provider in Provider.objects.all()] == ["APXMIDP", "N2EXMIDP"]


def test_a_date_that_does_not_exist_is_refused():
    with pytest.raises(CommandError, match="'2024-02-30' is not a date"):
        call_command("init", "--watch-from", "2024-02-30")
