"""A JSON body is screened before any field reads it, whichever way it is validated."""

from unittest import mock

import pytest
from rest_framework.exceptions import ValidationError

from midp.common.api import base
from midp.common.findings import Refused
from midp.runs.api.serializers import DecisionSerializer, StartRunSerializer

WAYS = {
    "plain serializer": lambda body: base.validated(StartRunSerializer, {"decision": body}),
    "model serializer": lambda body: base.validated(DecisionSerializer, body),
}
each_way = pytest.mark.parametrize("validate", WAYS.values(), ids=WAYS)


@each_way
def test_half_of_a_surrogate_pair_is_refused(validate):
    with pytest.raises(Refused, match="surrogate"):
        validate({"reference": "\ud800"})


@each_way
def test_a_very_long_list_is_refused(validate):
    with pytest.raises(Refused, match="no list of over"):
        validate({"reference": [0] * (base.LONGEST_LIST + 1)})


@each_way
def test_each_value_is_screened_once(validate):
    with (
        mock.patch.object(base, "_screen_json", wraps=base._screen_json) as screen,
        pytest.raises(ValidationError),
    ):
        validate({"reference": "Panel 1"})
    assert [call.args[0] for call in screen.call_args_list].count("Panel 1") == 1
