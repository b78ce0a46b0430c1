"""An exchange's own export is explained once in a browser, and sets a published price."""

import json

from tests.factories import balancing
from tests.journeys.browsing import Visitor
from tests.journeys.test_report_to_prices import settle

PROVIDER = """
from django.test import Client
from midp.access.models import User
client = Client()
client.force_login(User.objects.create(username="desk", organisation_id="APXMIDP"))
print(client.cookies["sessionid"].value)
"""
USES = {
    "Lieferung": "Settlement Date",
    "Slot": "Settlement Period",
    "Ref": "Price",
    "Menge": "Volume",
}


def explain(visitor):
    for heading, use in USES.items():
        visitor.page.get_by_label(heading, exact=True).select_option(label=use)


def test_an_export_with_its_own_headings_goes_from_the_browser_to_a_price(
    portal, page, shared, tmp_path
):
    export = shared / "cases/readings/own-headings.csv"
    visitor = Visitor(portal, page)

    page.goto(f"{portal.url}/check/")
    page.get_by_label("Daily report").set_input_files(export)
    page.get_by_label("Provider").fill("APXMIDP")
    visitor.press("Check file")
    visitor.examine("public check asks")
    explain(visitor)
    visitor.press("Read it this way")
    assert "48 rows read, with no errors" in page.inner_text("main")
    visitor.examine("public check answered")

    session = portal.run("shell", "-c", PROVIDER).stdout.split()[-1]
    page.context.add_cookies([{"name": "sessionid", "value": session, "url": portal.url}])
    page.goto(f"{portal.url}/submissions/new/")
    page.get_by_label("Daily report").set_input_files(export)
    visitor.press("Check report")
    visitor.examine("upload asks")
    explain(visitor)
    page.get_by_label("Remember these choices").check()
    visitor.press("Read it this way")
    assert "price from 'Ref', volume from 'Menge'" in page.inner_text("main")
    visitor.examine("check with choices")
    visitor.press("Confirm and submit")
    visitor.examine("receipt with choices")
    page.goto(f"{portal.url}/remembered-choices/")
    visitor.examine("remembered choices")

    portal.api("saa").put("balancing/2024-05-07/", json=balancing(price="900"))
    settle(portal, portal.api("saa"), "2024-05-07")
    prices = portal.api().get("published/system-prices/").json()["results"]
    assert [each["ssp"] for each in prices[:2]] == ["61.26000", "62.37000"]

    (later := tmp_path / "later.csv").write_text(export.read_text().replace("05-07", "05-08"))
    portal.env["MIDP_TOKEN"] = portal.token("midp", "APXMIDP")
    sent = json.loads(portal.run("submit", later, "--url", portal.url, "--json").stdout)
    assert (sent["status"], sent["reading"]["remembered"]) == (201, 1)
    assert not visitor.faults, "\n".join(visitor.faults)
