from datetime import timedelta
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

STAFF = """
from django.test import Client
from midp.access.models import User
for name in ("drafter", "approver"):
    client = Client()
    client.force_login(User.objects.create_user(name, organisation_id="bscco"))
    print(client.cookies["sessionid"].value)
"""


@pytest.fixture
def portal_env():
    return {"MIDP_REQUIRE_TOTP": "false"}


def test_two_colleagues_take_a_backdated_version_from_draft_to_force(portal, page, tmp_path, today):
    drafter, approver = portal.run("shell", "-c", STAFF).stdout.split()[-2:]
    effective_date = today - timedelta(days=3)

    def become(session):
        page.context.add_cookies([{"name": "sessionid", "value": session, "url": portal.url}])

    def follow(name):
        content = page.locator("#content")
        link, button = (content.get_by_role(role, name=name) for role in ("link", "button"))
        with page.expect_event("download" if name.startswith("Download") else "load"):
            link.or_(button).last.click()

    def submit(name, **fields):
        for field, value in fields.items():
            page.locator(f"#id_{field}").fill(str(value))
        page.get_by_role("button", name=name).click()

    def step(name, **fields):
        follow(name)
        submit(name, **fields)

    def see(text, picture):
        expect(page.locator("#content")).to_contain_text(text)
        page.screenshot(path=tmp_path / f"{picture}.png", full_page=True)

    become(drafter)
    page.goto(f"{portal.url}/admin/statements/statement/")
    follow("Draft a new version")
    submit("Start draft", title="Made-up revision")
    submit("Save and continue editing", **{"thresholds-0-volume": "40"})
    see("Open consultation", "draft")
    version = page.url
    follow("Compare")
    see("2 lines differ", "compare")
    page.goto(version)
    follow("Preview thresholds")
    submit("Preview", day="2024-10-27")
    see("Thresholds of 50 periods", "preview")

    page.goto(version)
    step("Open consultation", closing_date=today)
    step("Record representation", respondent="Made-up supplier", text="Too high.")
    step("Record representation", respondent="Made-up generator", text="Too low.")
    step("Record withdrawal")
    with page.expect_download() as download:
        follow("Download representations")
    copies = ZipFile(download.value.path()).read("representations.txt")
    assert b"Too high." in copies
    assert b"Too low." not in copies
    step("Record determination", reference="PANEL-1", effective_date=effective_date)
    step("Record approval", reference="AUTH-1")
    see("A colleague must record its approval", "refused")

    become(approver)
    page.goto(version)
    step("Record approval", reference="AUTH-1")
    see("APXMIDP change on 4 of these days", "backdated")
    page.get_by_label("I confirm").check()
    submit("Record approval")
    see("In force", "approved")

    notices = portal.api("saa").get("notices/").json()["results"]
    (notice,) = (notice for notice in notices if notice["kind"] == "statement_effective")
    assert "APXMIDP: 40 MWh" in notice["message"]
    page.goto(f"{portal.url}/admin/statements/contract/1/change/")
    see("Service levels", "contract")
