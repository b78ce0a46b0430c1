import re
from pathlib import Path

from midp.access.permissions import Right
from portal.serving.web.pools import LIMITS
from tests.journeys.harness import GUNICORN

ROOT = Path(__file__).resolve().parents[1]
CODE = re.compile(r'(?:Finding(?:\.error|\.warning)?|\.because|Fault|\.refuse)\(\s*"([a-z_]+)"')


def test_the_manual_lists_every_finding_code():
    sources = [
        path for top in ("midp", "portal", "settlement") for path in (ROOT / top).rglob("*.py")
    ]
    used = {code for path in sources for code in CODE.findall(path.read_text())}
    manual = "".join(path.read_text() for path in (ROOT / "docs").rglob("*.md"))
    assert "missing_periods" in used
    assert sorted(code for code in used if f"`{code}`" not in manual) == []


def test_the_table_of_clauses_names_tests_that_exist():
    named = re.findall(r"`(\S+\.py)`", (ROOT / "docs/contributors/clauses.md").read_text())
    assert named
    assert [name for name in named if not (ROOT / "tests" / name).exists()] == []


def test_every_link_in_the_manual_leads_somewhere():
    broken = []
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, name, anchor))
    assert broken == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_the_table_of_settings_is_complete():
    read = re.findall(r'env\.\w+\("([A-Z_]+)"', (ROOT / "portal" / "settings.py").read_text())
    table = (ROOT / "docs/operators/deployment.md").read_text()
    assert "REDIS_URL" in read
    assert [name for name in read if f"`{name}`" not in table] == []


def test_the_table_of_rights_is_the_one_that_the_portal_follows():
    page = (ROOT / "docs/operators/accounts.md").read_text()
    rows = page.partition("| Right | Roles |\n|---|---|\n")[2].partition("\n\n")[0].splitlines()
    assert rows == [f"| {right.description} | {', '.join(right.roles)} |" for right in Right]


def test_the_table_of_queues_is_the_one_that_the_portal_follows():
    page = (ROOT / "docs/operators/receiving.md").read_text()
    rows = page.partition("| Queue |\n|---|---|---|\n")[2].partition("\n\n")[0].splitlines()
    assert rows == [f"| {c.value} | {n.threads} | {n.queue or 'Any'} |" for c, n in LIMITS.items()]


def test_the_manuals_gunicorn_line_is_the_one_that_is_tested():
    assert GUNICORN in (ROOT / "docs/operators/deployment.md").read_text()
