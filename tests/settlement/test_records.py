"""What follows from the records' declarations, and what programs may do with an action."""

import copy
import pickle
from decimal import Decimal

import pytest

from settlement import decimals, explanation, itemised_explanation, shapes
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


def test_an_action_unpacks_and_indexes_as_a_tuple():
    volume, price, *_ = ACTION
    assert (volume, price, ACTION[2], ACTION[:2], len(ACTION)) == (10, 50, "T_A", (10, 50), 11)


def test_an_action_equals_and_hashes_as_the_tuple_of_its_fields():
    assert {VALUES: "found"}[ACTION] == "found"
    assert {ACTION: "found"}[VALUES] == "found"


def test_actions_sort_as_tuples():
    smaller = ACTION._replace(volume=Decimal(9))
    assert sorted([ACTION, smaller]) == [smaller, ACTION]
    assert smaller != ACTION


def test_an_action_has_the_methods_of_a_named_tuple():
    assert Action._make(VALUES) == ACTION
    assert ACTION._asdict() == dict(zip(Action._fields, VALUES, strict=True))
    assert Action._field_defaults["tlm"] == 1


def test_an_action_cannot_be_changed():
    with pytest.raises(AttributeError):
        ACTION.volume = Decimal(1)


def test_an_action_can_be_copied_and_pickled():
    assert pickle.loads(pickle.dumps(ACTION)) == copy.deepcopy(ACTION) == ACTION


def test_released_names_still_work():
    assert decimals.plain is decimals.exact_text
    assert explanation.Working is explanation.P78Working
    assert itemised_explanation.Working is itemised_explanation.ItemisedWorking
