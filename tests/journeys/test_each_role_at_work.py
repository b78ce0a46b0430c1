import json
import re
from datetime import date, timedelta
from pathlib import Path

from tests.factories import balancing
from tests.journeys.browsing import Visitor


def test_each_role_does_its_work_and_every_page_is_accessible(bare_portal, page):
    portal = bare_portal
    portal.start("demo")
    portal.wait_for(lambda: "Ctrl-C" in portal.log, "the welcome")
    sample = Path(re.search(r"sample report: (.+)", portal.log)[1])
    day = re.search(r"\d{4}-\d\d-\d\d", sample.name)[0]
    visitor = Visitor(portal, page)

    page.goto(portal.url)
    visitor.wander()

    visitor.sign_in("midp")
    visitor.wander()
    provide(visitor, sample.read_text())
    load(visitor, day)
    settle(visitor, day)
    for role in ("auditor", "bmra"):
        visitor.sign_in(role)
        visitor.wander()
    oversee(visitor, day)
    earlier = date.fromisoformat(day) - timedelta(days=3)
    page.goto(f"{portal.url}/data/indicative-prices/?from={earlier}&to={earlier}")
    why = page.get_by_role("link", name="Why this price?")
    portal.wait_for(lambda: page.reload() and why.count(), "the indicative prices")
    visitor.wander()
    assert not visitor.faults, "\n".join(visitor.faults)


def test_every_admin_page_is_accessible(bare_portal, page):
    portal = bare_portal
    portal.start("demo")
    portal.wait_for(lambda: "Ctrl-C" in portal.log, "the welcome")
    visitor = Visitor(portal, page)
    visitor.sign_in("bscco")
    page.goto(f"{portal.url}/admin/statements/statement/add/")
    page.get_by_label("Title").fill("Made up")
    visitor.press("Start draft")
    visitor.wander(within="/admin")
    page.goto(f"{portal.url}/admin/statements/statement/2/threshold-table/")
    visitor.press("Preview")
    visitor.examine("thresholds previewed")
    assert len([kind for kind in visitor.seen if kind.startswith("/admin")]) > 70
    assert not visitor.faults, "\n".join(visitor.faults)


def provide(visitor, text):
    page = visitor.page

    def paste(rows):
        page.goto(f"{visitor.portal.url}/submissions/new/")
        page.get_by_label("Or paste rows").fill(rows.replace(",", "\t"))
        visitor.press("Check report")

    paste(re.sub(r"\.\d\d,", "x,", text))
    assert page.get_by_role("alert").get_by_text("not accepted").is_visible()
    visitor.examine("refused report")
    paste(text)
    visitor.examine("check")
    # The second click may abort the first's navigation, so wait only for where it ends.
    page.get_by_role("button", name="Confirm and submit").dblclick()
    page.get_by_role("heading", name="Daily report received").wait_for()
    page.wait_for_load_state()
    receipts = visitor.portal.home / "demo" / "mail"
    sha256 = page.locator("dd code").inner_text()
    visitor.portal.wait_for(
        lambda: any(sha256 in mail.read_text() for mail in receipts.glob("*")), "the receipt"
    )
    visitor.examine("receipt")

    with page.expect_navigation():
        page.locator("dd a[href^='/days/']").click()
    visitor.press("Correct this day", "link")
    visitor.examine("correction")
    for period in (1, 2):
        page.get_by_label(f"Price in period {period}", exact=True).fill("99.99")
    visitor.press("Check changes")
    assert page.locator(".answer").inner_text() == "2 periods change."
    visitor.press("Confirm and submit")
    visitor.examine("check of a correction")
    page.get_by_label("Reason for the change").fill("Two trades were reversed.")
    visitor.press("Confirm and submit")
    assert "(version 2)" in page.inner_text("main")


def load(visitor, day):
    page = visitor.page
    visitor.sign_in("transmission")
    page.get_by_label("Settlement Day").fill(day)
    content = json.dumps(balancing(date.fromisoformat(day), periods=[1], price="4321")).encode()
    file = {"name": "b.json", "mimeType": "application/json", "buffer": content}
    page.get_by_label("Balancing data").set_input_files(file)
    visitor.press("Load")
    assert "is loaded" in page.get_by_role("status").first.inner_text()
    visitor.wander()


def settle(visitor, day):
    page = visitor.page
    visitor.sign_in("saa")
    visitor.wander()
    page.goto(f"{visitor.portal.url}/runs/new/")
    page.get_by_label("Settlement Day").fill(day)
    page.get_by_label("Interim Information").check()
    visitor.press("Start run")
    page.get_by_role("link", name="Why this price?").first.wait_for(timeout=90_000)  # No reload.
    visitor.press("Why this price?", "link")
    assert "System Buy Price at £4,321.00/MWh" in page.locator(".answer").inner_text()
    assert page.locator(".figures data").first.get_attribute("value") == "4321.00000"
    page.locator(".plot").first.focus()
    reading = page.locator(".reading").first.inner_text()
    assert reading == "T_GEN-1, 1: 100.000 MWh at £4,321.00. Left for the price."


def oversee(visitor, day):
    page, url = visitor.page, f"{visitor.portal.url}/oversight"
    visitor.sign_in("bscco")
    page.goto(f"{url}/corrective-actions/new/")
    page.get_by_label("Audit finding").fill("Made up 1")
    page.get_by_label("Description").fill("Check the clock of the reporting server.")
    page.get_by_label("Owner").select_option("N2EXMIDP")
    page.get_by_label("Due date").fill(day)
    visitor.press("Log it")
    visitor.wander("/account/", "/oversight/", "/oversight/queries/")

    first = date.fromisoformat(day) - timedelta(days=30)
    for job in ("performance", "reconciliation", "review"):
        page.goto(f"{url}/{job}/?from={first}&to={day}&threshold=100")
        visitor.examine(f"{job} of a month")
    assert page.get_by_role("heading", name="What if: periods that change").is_visible()

    page.goto(f"{url}/trades/")
    trades = (
        "Id,Time,Product,Delivery Start,Delivery End,MW,Price,Reversed\n"
        f"1,{day}T08:00Z,4-hour,{day}T10:00Z,{day}T14:00Z,100,62.50,no\n"
    )
    file = {"name": "t.csv", "mimeType": "text/csv", "buffer": trades.encode()}
    page.get_by_label("Trades").set_input_files(file)
    page.get_by_label("Provider").select_option("APXMIDP")
    visitor.press("Calculate")
    assert "62.50" in page.inner_text("main")
    visitor.examine("trades calculated")

    page.goto(f"{url}/verifications/")
    visitor.press("Verify now")
    sound = page.get_by_text("Nothing tampered with")
    visitor.portal.wait_for(lambda: page.reload() and sound.count(), "the verification")
