import csv
import gzip
import io
import json

import pytest

from portal.cli import main

STAGES = {
    "dmatAdjustedVolume": "after_de_minimis",
    "arbitrageAdjustedVolume": "after_arbitrage",
    "nivAdjustedVolume": "after_niv",
    "parAdjustedVolume": "after_par",
}
# Made up. 60 MWh of bids tag the flagged offer and 10 of the other, whose last MWh sets the price.
ARCHIVE = "\n".join(
    f"2021:04:01:00:20:00:GMT: subject=BMRA.SYSTEM.{subject}, "
    f"message={{SD=2021:04:01:00:00:00:GMT,SP=2,{body}}}"
    for subject, body in [
        (
            "ISPSTACK",
            "BO=O,SN=1,CI=T_OLD,NK=1,NN=1,CF=F,SO=F,PF=F,IP=9,IV=9,DA=9,AV=9,NV=9,PV=1,FP=9,TM=1",
        ),
        (
            "ISPSTACK",
            "BO=O,SN=1,CI=T_A,NK=7,NN=1,CF=F,SO=F,PF=F,IP=70,IV=100,DA=100,AV=100,NV=90,PV=1,FP=70,TM=0.99",
        ),
        ("ISPSTACK", "BO=O,SN=2,CI=4,CF=F,SO=T,PF=F,IP=200,IV=50,DA=50,AV=50,NV=0,PV=0,TM=1"),
        (
            "ISPSTACK",
            "BO=B,SN=1,CI=T_B,NK=8,NN=-1,CF=F,SO=F,PF=F,IP=10,IV=-60,DA=-60,AV=-60,NV=0,PV=0,FP=10,TM=1",
        ),
        ("DISEBSP", "PB=72.5,PS=72.5,PD=P,A3=0.0,A6=2.5,NI=90"),
        ("FREQ", "SF=50.058"),
    ]
)


def insights_rows(case, side):
    given = case["input"]
    return [
        {
            "settlementDate": given["settlement_date"],
            "settlementPeriod": given["settlement_period"],
            "id": action.get("bm_unit") or action["bsad_id"],
            "acceptanceId": action.get("acceptance"),
            "bidOfferPairId": action.get("pair"),
            "cadlFlag": action["cadl_flag"],
            "soFlag": action["so_flag"],
            "storProviderFlag": action["stor_flag"],
            "originalPrice": float(action["price"]),
            "volume": float(action["volume"]),
            "transmissionLossMultiplier": float(action["tlm"]),
        }
        | {name: float(left[key]) for name, key in STAGES.items()}
        for action, left in zip(given[side], case["expected"][side], strict=True)
    ]


def as_csv(rows):
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(name[0].upper() + name[1:] for name in rows[0])
    writer.writerows(row.values() for row in rows)
    return text.getvalue()


@pytest.fixture
def reconcile(tmp_path, capsys):
    def run(*texts):
        paths = [tmp_path / str(number) for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        status = main(["reconcile", *map(str, paths)])
        return status, "".join(capsys.readouterr())

    return run


def test_the_published_day_agrees_as_insights_json_and_csv(shared, reconcile):
    lines = (shared / "data" / "prices" / "stacks-2021-04-01.jsonl").read_text().splitlines()
    cases = list(map(json.loads, lines))
    offers, bids = (
        [row for case in cases for row in insights_rows(case, side)] for side in ("offers", "bids")
    )
    prices = [
        {
            "settlementDate": case["input"]["settlement_date"],
            "settlementPeriod": case["input"]["settlement_period"],
            "systemBuyPrice": case["expected"]["sbp"],
            "systemSellPrice": case["expected"]["ssp"],
            "netImbalanceVolume": case["expected"]["niv"],
        }
        for case in cases
    ]
    assert reconcile(json.dumps({"data": offers}), as_csv(bids), json.dumps(prices)) == (
        0,
        "Periods: 24. Rows: 1550. Published prices: 24. Differences: 0.\n",
    )


def test_an_archive_agrees_and_a_stack_published_again_replaces_the_first(reconcile):
    assert reconcile(ARCHIVE) == (0, "Periods: 1. Rows: 3. Published prices: 1. Differences: 0.\n")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("NV=90", "NV=90.001", "offer T_A pair 1 acceptance 7: after_niv is published as 90.001"),
        ("FP=70", "FP=71", "final_price is published as 71"),
        ("PB=72.5", "PB=72.51", "SBP is published as 72.51 but comes to 72.50000"),
    ],
)
def test_each_difference_is_named(reconcile, old, new, expected):
    status, out = reconcile(ARCHIVE.replace(old, new))
    assert (status, expected in out, "Differences: 1." in out) == (1, True, True)


@pytest.mark.parametrize("text", ["", "a,b\n1,2\n", ARCHIVE.replace("IV=100", "IV=lots")])
def test_an_unreadable_file_is_not_a_difference(reconcile, text):
    assert reconcile(text)[0] == 2


MADE_UP = (
    "settlementDate,settlementPeriod,id,bidOfferPairId,soFlag,originalPrice,volume,finalPrice\n"
    "2024-05-07,3,T_A-1,1,{flag},80.25,100,{final}\n"
)
PORTAL_PRICES = (
    "Settlement Date,Settlement Period,System Sell Price(£/MWh),System Buy Price(£/MWh)\n"
    "{day},3,{price},{price}\n"
)


def reconciled(folder, *texts):
    for number, text in enumerate(texts):
        (folder / str(number)).write_bytes(gzip.compress(text.encode("cp1252")))
    return main(["reconcile", *(str(folder / str(number)) for number in range(len(texts)))])


def test_an_empty_side_and_the_portals_prices_are_taken(tmp_path, capsys):
    prices = PORTAL_PRICES.format(day="07 May 2024", price="80.25")
    assert reconciled(tmp_path, MADE_UP.format(flag=0, final=80.25), '{"data": []}', prices) == 0
    assert "Published prices: 1. Differences: 0." in capsys.readouterr().out


def test_prices_of_another_day_are_no_success(tmp_path, capsys):
    prices = PORTAL_PRICES.format(day="5/7/2024", price="80.25")
    assert reconciled(tmp_path, MADE_UP.format(flag=0, final=80.25), prices) == 2
    assert "No price matches a stack's day" in capsys.readouterr().err


def test_a_replacement_price_is_not_compared_with_zero(tmp_path, capsys):
    files = MADE_UP.format(flag=1, final=61), PORTAL_PRICES.format(day="2024-05-07", price=61)
    assert reconciled(tmp_path, *files) == 2
    out = capsys.readouterr().out
    assert "needs Market Index Data" in out
    assert "Differences: 0" in out
    market = "Date,Period,Provider,Price,Volume\n2024-05-07,3,APXMIDP,61,500"
    assert reconciled(tmp_path, *files, market) == 0


def test_an_original_archive_of_a_dual_price_period_agrees(shared, capsys):
    assert main(["reconcile", str(shared / "data" / "prices" / "tibco-2015-05-13.gz")]) == 0
    assert capsys.readouterr().out == "Periods: 1. Rows: 58. Published prices: 1. Differences: 0.\n"
