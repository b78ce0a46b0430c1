import pytest

from midp.statements.models import Statement
from midp.statements.threshold_files import read_thresholds
from tests.factories import codes

pytestmark = pytest.mark.usefixtures("starter")


def read(text):
    return read_thresholds(Statement.objects.get(), text.encode())


@pytest.mark.parametrize(
    "title", ["Thresholds for 25 December 2027", "Non-Business Days", "Periods 1-14"]
)
def test_a_title_that_seems_to_limit_the_thresholds_is_named(title):
    assert codes(read(f"{title}\nProvider,Volume\nAPXMIDP,0")[1]) == ["title_not_applied"]


def test_a_title_can_give_the_provider():
    (line,), _ = read("APXMIDP\nVolume,First period,Last period\n30,1,48")
    assert (line.provider_id, line.volume) == ("APXMIDP", 30)
