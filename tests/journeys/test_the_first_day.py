"""From `init` to a published price, by links and buttons alone."""

import json
import re
from datetime import timedelta

import pytest

from tests.factories import balancing, report
from tests.journeys.browsing import Visitor

PASSWORD = "made up and long enough"


@pytest.fixture
def portal_env():
    return {"MIDP_REQUIRE_TOTP": "false", "DJANGO_SUPERUSER_PASSWORD": PASSWORD}


class Newcomer(Visitor):
    def follow(self, *names):
        for name in names:
            self.press(re.compile(rf"^\s*{name}\s*$"), "link")

    def send(self, button, **fields):
        for name, value in fields.items():
            field = self.page.locator(f"[name='{name.replace('__', '-')}']").last
            if field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(value)
            elif isinstance(value, bytes):
                field.set_input_files(
                    {"name": "made-up", "mimeType": "text/plain", "buffer": value}
                )
            else:
                field.fill(str(value))
        self.press(re.compile(f"^{button}$"))

    def become(self, name):
        if self.page.get_by_role("button", name="Sign out").count():
            self.send("Sign out")
        self.follow("Sign in")
        self.send("Sign in", username=name, password=PASSWORD)

    def invite(self, name, organisation):
        """The new person follows the link in their email, in a window of their own."""
        self.send("Send the invitation", email=f"{name}@example.test", organisation=organisation)

        def mail():
            texts = (file.read_text() for file in (self.portal.home / "mail").glob("*"))
            return next((text for text in texts if f"To: {name}@" in text), None)

        self.portal.wait_for(mail, "the invitation")
        other = Newcomer(self.portal, self.page.context.browser.new_page())
        other.page.goto(self.portal.url + re.findall(r"/join/\S+", mail())[-1])
        other.send("Create the account", username=name, password1=PASSWORD, password2=PASSWORD)


def test_a_new_portal_is_set_up_and_publishes_a_price_by_following_links(bare_portal, page, today):
    portal = bare_portal
    day = today - timedelta(days=40)
    portal.run("init")
    portal.run("createsuperuser", "--noinput", "--username=first", "--email=first@example.test")
    portal.start()
    me = Newcomer(portal, page)
    page.goto(portal.url)
    me.become("first")
    assert "8 of 8 steps left" in page.inner_text("main")
    assert "Nothing." not in page.inner_text("main")
    me.examine("first day")

    me.follow("Providers")
    me.send("Save", id="APXMIDP", name="Made up")
    me.follow("Board", "A second member of staff")
    me.invite("second", "bscco")
    me.follow("Board", "The statement", "Draft a new version")
    me.send("Start draft", title="Made up")
    assert "must start on the commencement date" in page.inner_text("#content")
    me.send(
        "Paste or upload thresholds",
        methodology="Made up.",
        timeband_ends="4",
        products__0__name="Half-hour",
        products__0__hours="0.5",
        products__0__weights="1",
        nominations__0__provider="APXMIDP",
    )
    me.send("Preview", pasted="Provider\tVolume\nAPXMIDP\t25")
    me.send("Replace the thresholds")
    me.send("Open consultation")
    me.send("Open consultation", closing_date=today)
    me.send("Record determination")
    me.send("Record determination", reference="PANEL-1")

    me.become("second")
    me.follow("Open ?: Approval waiting", "Record approval")
    me.send("Record approval", reference="AUTH-1")
    page.get_by_label("I confirm").check()
    me.send("Record approval")
    me.follow("Board", "Contracts")
    me.send("Save", provider="APXMIDP", reference="C-1", first_date=day)
    me.follow("Board", "Rule set")
    me.send("Save", from_date=day, rules="p78")
    me.follow("Board", "Run schedule")
    page.get_by_label("Enabled").uncheck()
    me.send("Save", run_type="SF", from_date=today, start_time="09:00")
    me.follow("Board", "Invitations")
    me.invite("provider", "APXMIDP")
    me.invite("agent", "saa")
    me.follow("Board")
    assert "1 of 8 steps left" in page.inner_text("main")  # Mail, which is the operator's.

    me.become("provider")
    me.follow("Submit a report")
    me.send("Check report", file=report(day))
    me.send("Confirm and submit")
    me.become("agent")
    me.follow("Load balancing data")
    page.get_by_label("Settlement Day").fill(str(day))
    me.send("Load", file=json.dumps(balancing(day)).encode())
    me.examine("loaded")
    me.follow("Start a run for this day")
    page.get_by_label("Initial Settlement").check()
    me.send("Start run")
    page.get_by_role("link", name="See them as the public does").wait_for(timeout=90_000)
    me.send("Sign out")
    assert page.locator(".latest dd").all_inner_texts()[-2].startswith("80.00 £/MWh")
    assert me.faults == []
