import re

from tests.factories import balancing, report


def settle(portal, saa, day):
    started = saa.post("runs/", json={"settlement_date": day, "run_type": "SF"})
    assert started.status_code == 202
    url = f"runs/{started.json()['id']}/"
    portal.wait_for(lambda: saa.get(url).json()["status"] == "complete", "the run")
    return saa.get(url).json()["periods"]


def test_a_report_goes_in_and_prices_come_out(portal):
    content = report(values={1: ("55.10", "24.999"), 2: ("95", "25")})
    sent = portal.api("midp", "APXMIDP").post("submissions/", files={"file": ("r.csv", content)})
    assert sent.status_code == 201
    assert portal.api("transmission").put("balancing/2024-05-07/", json=balancing()).ok
    periods = settle(portal, portal.api("saa"), "2024-05-07")
    assert len(periods) == 48
    assert [(p["sbp"], p["ssp"], p["niv"], p["derivation_code"]) for p in periods[:3]] == [
        ("80.00000", "80.00000", "100.000", "C"),
        ("80.00000", "80.00000", "100.000", "B"),
        ("80.00000", "50.00000", "100.000", "A"),
    ]


def test_a_correction_to_a_published_year_is_what_settles(portal, shared):
    portal.run("import_mid", shared / "data/mid/portal-2024.csv")
    correction = {"file": ("r.csv", report(values={10: ("61.25", "400")}, periods=[10]))}
    sent = portal.api("midp", "APXMIDP").post(
        "submissions/", {"reason": "Made up"}, files=correction
    )
    assert (sent.status_code, sent.json()["late"]) == (201, False)
    portal.api("saa").put("balancing/2024-05-07/", json=balancing(price="900"))
    settle(portal, portal.api("saa"), "2024-05-07")
    prices = portal.api().get("published/system-prices/").json()["results"]
    assert (len(prices), prices[9]["sbp"], prices[9]["ssp"]) == (48, "900.00000", "61.25000")
    portal.run("verify")


def test_a_visitor_uploads_the_demos_sample_and_the_demo_starts_again(bare_portal, page):
    portal, samples = bare_portal, []
    for start in (1, 2):
        portal.start("demo")
        portal.wait_for(lambda n=start: portal.log.count("Ctrl-C") == n, "the welcome")
        password = re.findall(r"^midp +(\S+)", portal.log, re.M)[-1]
        samples.append(re.findall(r"sample report: (.+)", portal.log)[-1])
        page.goto(f"{portal.url}/submissions/new/")
        page.get_by_label("Username").fill("midp")
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        page.get_by_label("Daily report").set_input_files(samples[-1])
        page.get_by_role("button", name="Check report").click()
        page.get_by_role("button", name="Confirm and submit").click()
        page.get_by_role("heading", name="Daily report received").wait_for()
        assert "made up" in page.content()
        assert portal.stop() == 0
    assert samples[0] != samples[1]
