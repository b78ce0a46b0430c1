"""The tagging steps at their edges."""

from decimal import Decimal

import pytest

from settlement import tagging
from settlement.period import Action
from settlement.tagging import Side


def offer(volume, price, **more):
    return Action(Decimal(volume), None if price is None else Decimal(price), **more)


def stack(*actions):
    return tagging.rank(actions, Side.OFFERS)


def levels(given):
    return [(level.price, level.left) for level in given]


TWO_LEVELS = stack(offer(10, 80), offer(20, 60))


def test_a_bsad_item_of_exactly_dmat_is_kept():
    item = offer(1, 50, bsad_id="1")
    assert tagging.de_minimis([item, offer("0.999", 50, bsad_id="2")], Decimal(1)) == [item]


def test_no_volume_makes_no_level():
    assert stack(offer(0, 50)) == []
    assert tagging.unpriced([offer(0, None)]) == []
    assert tagging.adjustment("system", Decimal(0)) == []
    assert tagging.dearest(TWO_LEVELS, Decimal(0)) == []


def test_an_empty_stack_still_totals_a_decimal():
    assert tagging.total([]).is_zero()


def test_a_level_that_is_tagged_whole_leaves_the_stack():
    assert levels(tagging.tag(TWO_LEVELS, Decimal(10))) == [(60, 20)]


def test_par_that_ends_with_a_level_takes_nothing_of_the_next():
    assert levels(tagging.dearest(TWO_LEVELS, Decimal(10))) == [(80, 10)]


def test_with_no_flags_every_level_keeps_its_price():
    assert levels(tagging.classify(TWO_LEVELS)) == [(80, 10), (60, 20)]


def test_a_flagged_action_tied_with_an_unflagged_one_keeps_its_price():
    tied = stack(offer(10, 80, so_flag=True), offer(20, 80))
    assert levels(tagging.classify(tied)) == [(80, 30)]


@pytest.mark.parametrize(("options", "volume"), [({}, 5), ({"except_stor": True}, 10)])
def test_stor_takes_tlm_unless_it_is_excepted(options, volume):
    stor = stack(offer(10, 80, tlm=Decimal("0.5"), stor_flag=True))
    assert tagging.loss_adjusted(stor, **options) == (80 * volume, volume)


def test_volume_without_a_price_is_no_part_of_the_average():
    given = tagging.unpriced([offer(5, None)]) + TWO_LEVELS
    assert tagging.loss_adjusted(given) == (10 * 80 + 20 * 60, 10 + 20)
