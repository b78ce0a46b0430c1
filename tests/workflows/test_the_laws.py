"""The three laws of the record, over seeded scripts. SEQUENCES=300 tries more of them."""

import os
import re
from collections import defaultdict
from random import Random

import pytest
from django.test import Client
from django.utils import timezone

from midp.notices.models import Notice
from midp.oversight.performance.service import figures
from midp.publication.datasets import DATASETS
from midp.runs.models import Run
from midp.statements.governing import Terms
from midp.submissions.effective import deadline
from midp.submissions.models import DayReport, Feed
from midp.submissions.obligations.owing import obligations
from tests.factories import api
from tests.workflows.acts import may
from tests.workflows.scripts import DAYS, Acts, draw, play, set_the_scene, undone

ALWAYS, SOMETIMES, NEVER = 1, 0.3, 0  # The chance of a sweep after each act.

pytestmark = pytest.mark.parametrize("seed", range(int(os.environ.get("SEQUENCES", 3))))


@pytest.fixture(autouse=True)
def scene(standing_data):
    set_the_scene()


def sweeps_for(seed):
    return [SOMETIMES, NEVER, ALWAYS][seed % 3]


def accounts():
    """By provider, feed and day: the counts of each outcome, and the charge."""
    terms, found = Terms.load(), {}
    for day in DAYS:
        timeliness, levels, _ = figures(day, day, None, terms, timezone.now())
        for row in timeliness:
            key = row["provider"], row["feed"]
            charge = sum(e["credits"] for e in levels if (e["provider"], e["feed"]) == key)
            counts = {name: row[name] for name in ("on_time", "late", "missing", "excused")}
            found[*key, day] = counts | {"charge": charge}
    # A provider that owes nothing may have no row, or a row of zeros.
    return {key: account for key, account in found.items() if any(account.values())}


# Law 1: no answer depends on the workers, or on who got the lock first.


def test_charges_and_prices_are_the_same_whenever_the_workers_run(seed):
    script = draw(seed)
    expected = outcome(script, ALWAYS, list)
    assert outcome(script, SOMETIMES, lambda batch: batch[1:] + batch[:1]) == expected
    assert outcome(script, NEVER, reversed) == expected


def outcome(script, sweeps, order):
    found, waits = {}, 0
    with undone():
        for event in play(script, sweeps, order):
            waits += event == "wait"
            if event == "wait" and (waits % 8 == 0 or waits > len(script)):
                found[f"accounts before step {waits}"] = accounts()
            if event == "end":
                found |= {"accounts": accounts(), "runs": runs()}
                found |= {d.name: list(d.rows(*DAYS, timezone.now())) for d in DATASETS}
                check_that_what_was_told_is_true()
    return found


def runs():
    fields = "settlement_date", "run_type", "cut_off_at__date", "status", "periods__result"
    return list(Run.objects.order_by("id", "periods__settlement_period").values_list(*fields))


def check_that_what_was_told_is_true():
    said = defaultdict(list)
    for notice in Notice.objects.filter(recipient="bscco", settlement_date__in=DAYS):
        said[notice.provider_id, notice.feed, notice.settlement_date].append(notice)
    missed, in_time = defaultdict(set), periods_in_time()
    for feed in Feed:
        for each in obligations(DAYS, feed, terms=Terms.load(), now=timezone.now()):
            key = each.provider, feed.value, each.settlement_date
            missed[key] = {d.settlement_period for d in each.duties if d.is_miss}
    for key in {*said, *missed}:
        missing = periods_named(said[key], "daily_report_missing", "period_data_missing")
        late = periods_named(said[key], "late_submission")
        retracted = periods_named(said[key], "miss_retracted")
        assert missing or not missed[key], f"No one was told of {key}"
        assert missing - missed[key] <= retracted, f"An untrue miss stands for {key}"
        assert late - in_time[key] or late <= retracted, f"An untrue late notice stands for {key}"
        # Only a holiday's retraction can be followed by a miss, at the deadline that it names.
        for_good = [notice for notice in said[key] if "late only from" not in notice.message]
        assert not periods_named(for_good, "miss_retracted") & missed[key], f"{key} is a miss"


def periods_in_time():
    terms, found = Terms.load(), defaultdict(set)
    for each in DayReport.objects.select_related("submission").prefetch_related("values"):
        day = each.settlement_date
        for period in (value.settlement_period for value in each.values.all()):
            if each.submission.judged_at < deadline(each.feed, day, period, terms):
                found[each.provider_id, each.feed, day].add(period)
    return found


def periods_named(notices, *kinds):
    periods = set()
    for notice in (each for each in notices if each.kind in kinds):
        named = re.search(r"for periods? (.+?) of \d{4}", notice.message)[1]
        for first, last in re.findall(r"(\d+)(?:-(\d+))?", named):
            periods.update(range(int(first), int(last or first) + 1))
    return periods


# Law 2: the past is fixed.

NOTHING = {"charge": 0, "on_time": 0}


def test_nothing_later_adds_a_charge_or_takes_away_a_punctual_report(seed):
    script = draw(seed)
    moves = iter(step.arguments["from_day"] for step in script if step.act == "move_watch")
    watched_from, before, at_deadline = may(31), {}, {}
    for event in play(script, sweeps_for(seed)):
        if event == "sweep":  # That it changes nothing is the first law.
            continue
        now, passed = accounts(), passed_deadlines()
        is_deliberate = event == "withdraw_excusal"
        if event == "move_watch":
            earlier, watched_from = watched_from, next(moves)
            is_deliberate = watched_from < earlier
        if is_deliberate:
            at_deadline = {}
        for key in now.keys() | before.keys():
            is_now, was = now.get(key, NOTHING), before.get(key, NOTHING)
            if event != "wait" and not is_deliberate:
                assert is_now["charge"] <= was["charge"], (event, key)
            if key[1:] in passed and event != "wait":
                assert is_now["on_time"] >= was["on_time"], (event, key)
        # A holiday may lift a charge for a time, but what comes back is no more than it was.
        for feed_and_day in passed:
            at_deadline.setdefault(feed_and_day, now)
        for key, is_now in now.items():
            if (then := at_deadline.get(key[1:])) is not None:
                assert is_now["charge"] <= then.get(key, NOTHING)["charge"], (event, key)
        before = now
        if event == "end":
            check_that_what_is_owed_can_be_sent(now)


def passed_deadlines():
    terms, now = Terms.load(), timezone.now()
    return {(f.value, day) for f in Feed for day in DAYS if deadline(f, day, 48, terms) <= now}


def check_that_what_is_owed_can_be_sent(owed):
    for (provider, feed, day), account in owed.items():
        if account["missing"]:
            Acts.send(provider, feed, day, 1, range(1, 49), (50, 500))
    assert not any(a["missing"] for (_, feed, _), a in accounts().items() if feed == Feed.DAILY)


def routes_of(day):
    """The public answers for one day. All but the last take `as_of`."""
    return [
        *(f"/api/v1/market-index/{day}/?feed={feed}" for feed in Feed),
        *(f"/api/v1/published/{each.name}/csv/?from={day}&to={day}" for each in DATASETS),
        f"/api/v1/indicative-prices/{day}/",
    ]


AS_OF_ROUTES = [
    *(route for day in DAYS for route in routes_of(day)[:-1]),
    *(f"/bmrs/api/v1/balancing/settlement/system-prices/{day}?format=json" for day in DAYS),
    f"/api/v1/market-index/?from={DAYS[0]}&to={DAYS[-1]}",
    # With their default ranges.
    *(f"/api/v1/market-index/?feed={feed}&page_size=1" for feed in Feed),
    *(f"/api/v1/published/{each.name}/{form}?" for each in DATASETS for form in ("", "csv/")),
]


def test_as_of_gives_what_was_answered_at_that_instant(seed):
    random, client, answered = Random(seed), Client(), []

    def answer(route):
        response = client.get(route)
        assert response.status_code == 200, route
        body = response.getvalue().decode()
        return re.sub(r'"(next|previous)":"[^"]*"', "", body)  # Links repeat the query.

    for _ in play(draw(seed), sweeps_for(seed), reversed):
        route = random.choice(AS_OF_ROUTES)
        answered.append((f"{timezone.now():%Y-%m-%dT%H:%M:%SZ}", route, answer(route)))
    for instant, route, given in answered:
        assert answer(f"{route}&as_of={instant}") == given, (instant, route)
    check_that_each_cut_off_gives_its_runs_inputs()


def check_that_each_cut_off_gives_its_runs_inputs():
    saa = api("saa")
    for run in Run.objects.all():
        pinned = saa.get(f"/api/v1/runs/{run.pk}/").json()
        route = f"/api/v1/market-index/{run.settlement_date}/?as_of={pinned['cut_off_at']}"
        then = saa.get(route).json()["periods"]
        for each in (each for period in then for each in period["providers"]):
            if each["status"] == "awaited":  # A run deems it zero.
                each |= {"status": "deemed_zero", "clause": "T4.4.4B(b)"}
        assert [p["providers"] for p in then] == [p["providers"] for p in pinned["periods"]]


# Law 3: no answer changes unannounced.


def test_a_mirror_that_only_follows_the_feed_is_never_stale(seed):
    day = Random(seed).choice([*DAYS, *DAYS, may(9)])
    routes = (routes_of(day) * 2)[3 * seed % 7 :][:3]  # Any three seeds in a row follow them all.
    public, follower, after, mirror = Client(), api("saa"), 0, {}
    for event in play(draw(seed), sweeps_for(seed)):
        changes = follower.get(f"/api/v1/changes/?after={after}&page_size=1000").json()["results"]
        after = changes[-1]["id"] if changes else after
        is_named = any(each["first_date"] <= str(day) <= each["last_date"] for each in changes)
        for route in routes:
            response = public.get(route)
            live = response.getvalue(), response["ETag"]
            body, etag = mirror.setdefault(route, live)
            if live[0] != body:
                assert is_named, f"After {event}, the feed did not name the day of {route}"
                assert live[1] != etag, f"After {event}, {route} kept its ETag"
            if is_named:
                mirror[route] = live
