"""What follows from the records' declarations, and what programs may do with an action."""

from decimal import Decimal

import pytest

from settlement import shapes
from settlement.fields import fields_of
from settlement.reading import MISSING
from settlement.records import Action, DemandControl, Period, ProviderData

ACTION = Action(Decimal(10), Decimal(50), "T_A", pair=1)
VALUES = (10, 50, "T_A", 1, 1, None, None, False, False, False, False)


@pytest.mark.parametrize(
    ("record", "shape"),
    [
        (Action, shapes.ActionJson),
        (DemandControl, shapes.DemandControlJson),
        (ProviderData, shapes.ProviderJson),
        (Period, shapes.PeriodJson),
    ],
)
def test_a_json_type_has_the_keys_that_its_record_declares(record, shape):
    fields = fields_of(record)
    assert shape.__annotations__.keys() == fields.keys()
    assert shape.__required_keys__ == {key for key in fields if fields[key].default is MISSING}


def test_an_action_is_the_named_tuple_that_was_released():
    assert isinstance(ACTION, tuple)
    assert ACTION == VALUES
