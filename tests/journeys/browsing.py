"""Driving the demonstration in a browser, with axe watching each page."""

import os
import re
from pathlib import Path
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe

# Preloading copies stylesheets inline, which the content security policy rightly refuses.
WCAG_22_AA = {"preload": False, "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}
CONTRAST = {"preload": False, "runOnly": {"type": "rule", "values": ["color-contrast"]}}
WIDE, NARROW = {"width": 1280, "height": 900}, {"width": 360, "height": 740}


class Visitor:
    """Set SCREENSHOTS to a folder to keep a picture of every page, wide and narrow."""

    def __init__(self, portal, page):
        self.portal, self.page = portal, page
        self.axe = Axe()
        self.seen, self.faults = set(), []
        page.on("console", self._heard)
        page.on("pageerror", lambda error: self.faults.append(f"{page.url}: {error}"))

    def sign_in(self, name):
        self.page.context.clear_cookies()
        self.page.goto(f"{self.portal.url}/sign-in/")
        self.page.get_by_label("Username").fill(name)
        password = re.findall(rf"^{name} +(\S+)", self.portal.log, re.M)[-1]
        self.page.get_by_label("Password").fill(password)
        self.page.keyboard.press("Enter")
        self.page.get_by_role("button", name="Sign out").wait_for()

    def press(self, name, role="button"):
        with self.page.expect_navigation():
            self.page.get_by_role(role, name=name).first.click()

    def examine(self, name):
        found = self.axe.run(self.page, options=WCAG_22_AA).response["violations"]
        self.faults += [f"{name}: {each['id']} at {each['nodes'][0]['html']}" for each in found]
        self.page.emulate_media(color_scheme="dark")
        found = self.axe.run(self.page, options=CONTRAST).response["violations"]
        self.faults += [f"{name}, dark: {each['nodes'][0]['html']}" for each in found]
        self.page.emulate_media(color_scheme="light")
        for size in (NARROW, WIDE):
            self.page.set_viewport_size(size)
            if self.page.evaluate("document.documentElement.scrollWidth") > size["width"]:
                self.faults.append(f"{name}: scrolls sideways at {size['width']} pixels")
            if folder := os.environ.get("SCREENSHOTS"):
                file = f"{re.sub('[^a-zA-Z0]+', '-', name).strip('-')}-{size['width']}.png"
                self.page.screenshot(path=Path(folder) / file, full_page=True)

    def wander(self, *hubs, within="(?!/admin|/api)"):
        """Follow links from here to one page of every kind not yet seen, and to `hubs` again."""
        waiting = [self.page.url]
        self.seen -= {_kind(self.page.url), *hubs}
        while waiting:
            url = waiting.pop(0)
            kind = _kind(url)
            if kind in self.seen or not url.startswith(self.portal.url):
                continue
            self.seen.add(kind)
            response = self.page.request.get(url)
            if not response.ok:
                self.faults.append(f"{url} is linked to, and answers {response.status}")
            elif "html" in response.headers["content-type"] and re.match(within, kind):
                self.page.goto(url)
                self.examine(kind)
                waiting += self.page.evaluate("[...document.links].map(link => link.href)")

    def _heard(self, message):
        if "Content Security Policy" in message.text:
            self.faults.append(f"{self.page.url}: {message.text}")


def _kind(url):
    parts = urlsplit(url)
    keys = "".join(sorted(re.findall(r"(\w+)=", parts.query)))
    if parts.path.startswith("/admin"):  # Its queries only sort and filter.
        keys = ""
    return re.sub(r"[0-9][0-9-]*|[A-Z][A-Z0-9]+", "0", parts.path) + keys
