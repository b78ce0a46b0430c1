"""The quick reader takes every real shape, and never what the careful one would refuse."""

import json
from io import BytesIO
from random import Random

import pytest

from portal.offline import json_values
from settlement.decoding import from_json, from_json_batch, from_mapping
from settlement.period import InvalidPeriod, examine, loads, parse_period
from settlement.reading import MAX_FAULTS
from tests.benchmarks.made_up import actions

WHEN = {"settlement_date": "2016-06-01", "settlement_period": 1}
REST = {
    "bsad": {"bpa": "1.5", "esva": -2},
    "lolp": 0.25,
    "stor_window": False,
    "single_price": "-3",
    "demand_control": [{"id": "A", "volume": "2", "system_flag": True}],
    "market_index": [{"provider": "APXMIDP", "price": "40", "volume": 100}],
}
ODD = [
    *("NaN", "Infinity", " 1", "1 ", "1_0", "\u0661", "1e12", "1e-31", "1e2", "-1", "-0", "0", ""),
    *("a:b", "x" * 101, "\n", "20160601", "2016-02-30", None, True, 1, -1, 49, 10**12, 1.5, [], {}),
]


def made_up(random, size=6):
    return json.loads(json.dumps(WHEN | REST | actions(random, size, "p305")))


@pytest.mark.parametrize("seed", range(20))
def test_every_shape_takes_the_one_path(seed):
    text = json.dumps(made_up(Random(seed), 80))
    assert from_json(text.encode()) == from_mapping(loads(text)) == examine(loads(text))


def objects(value):
    if isinstance(value, dict):
        yield value
    for each in value.values() if isinstance(value, dict) else value:
        if isinstance(each, dict | list):
            yield from objects(each)


def test_the_two_readers_agree_on_whatever_is_changed():
    random, refused = Random(78), 0
    for _ in range(3000):
        data = made_up(random)
        target = random.choice(list(objects(data)))
        key = random.choice([*target, "bsad_id", "pair", "dmat", "other"])
        target[key] = random.choice(ODD)
        if random.random() < 0.1:
            del target[key]
        text = json.dumps(data)
        try:
            expected = examine(loads(text))
        except InvalidPeriod:
            expected, refused = None, refused + 1
        assert from_json(text.encode()) in (expected, None), text
        assert from_mapping(loads(text)) in (expected, None), text
    assert 1000 < refused < 2900


@pytest.mark.parametrize("key", ["volume", "so_flag", "bpa", "lolp", "provider"])
def test_a_repeated_key_is_never_lost(key):
    text = json.dumps(made_up(Random(1)))
    start = text.index(f'"{key}"')
    pair = text[start : text.index(",", start)].rstrip("}]")
    assert from_json(text.replace(pair, f"{pair}, {pair}", 1).encode()) is None


def test_periods_decoded_together_keep_their_own_actions():
    periods = [made_up(Random(1), 9), WHEN, made_up(Random(2), 4) | {"offers": []}]
    texts = [json.dumps(period).encode() for period in periods]
    assert from_json_batch(texts) == [examine(loads(text)) for text in texts]


@pytest.mark.parametrize(("old", "new"), [('"lolp"', '"lolp": 0, "lolp"'), ('e": "-', 'e": "')])
def test_a_faulty_period_spoils_no_other_in_its_batch(old, new):
    sound = json.dumps(made_up(Random(1)))
    texts = [text.encode() for text in (sound, sound.replace(old, new), sound)]
    period = examine(loads(sound))
    assert from_json_batch(texts) == [period, None, period]


@pytest.mark.parametrize("key", ["price", "tlm"])
def test_true_is_not_taken_for_a_repeated_one(key):
    offer = {"bm_unit": "T_A", "pair": 1, "volume": "1", "price": "1"}
    assert from_mapping(WHEN | {"offers": [offer | {key: each} for each in ("1", 1, True)]}) is None


def test_faults_stop_at_the_cap():
    with pytest.raises(InvalidPeriod) as raised:
        parse_period(WHEN | {"offers": [{}] * 1_000_000})
    assert len(raised.value.faults) == MAX_FAULTS
    assert raised.value.faults[-1].code == "too_many_findings"


@pytest.mark.parametrize("indent", [None, 1])
def test_an_array_is_streamed_with_each_items_line(indent, monkeypatch):
    monkeypatch.setattr(json_values, "_ARRAY_READ_BYTES", 3000)
    monkeypatch.setattr(json_values, "_FIRST_READ_BYTES", 100)
    items = [made_up(Random(seed)) for seed in range(40)]
    items[20] = {"odd": 1}
    text = json.dumps(items, indent=indent)
    source = BytesIO(text.encode())
    found = json_values.entries(source)
    first = next(found)
    assert source.tell() < len(text) / 4
    lines, values = zip(first, *found, strict=True)
    opening = [n for n, line in enumerate(text.splitlines(), 1) if line == " {"]
    assert list(lines) == (opening or [1] * 40)
    assert values[20] == {"odd": 1}
    assert [each.offers for each in values[:20]] == [
        parse_period(loads(json.dumps(each))).offers for each in items[:20]
    ]
