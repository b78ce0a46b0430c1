from decimal import Decimal

import pytest

from midp.common.fields import ExactDecimalField


def test_eighteen_digits_survive_the_round_trip():
    field, value = ExactDecimalField(places=3), Decimal("999999999999999.999")
    assert field.get_prep_value(value) == 999_999_999_999_999_999
    assert field.from_db_value(field.get_prep_value(value)) == value


@pytest.mark.parametrize(("value", "error"), [(0.1, TypeError), (Decimal("0.001"), ValueError)])
def test_nothing_is_rounded_on_its_way_in(value, error):
    with pytest.raises(error):
        ExactDecimalField(places=2).get_prep_value(value)
