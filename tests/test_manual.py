import doctest
import re
from importlib import import_module
from pathlib import Path

from django.core.management import get_commands

from midp.access.permissions import Right
from midp.notices.kinds import NoticeKind
from portal.celery import app
from portal.cli import OFFLINE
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


def test_the_manual_lists_every_kind_of_notice():
    page = (ROOT / "docs/settlement/notices.md").read_text()
    assert [kind for kind in NoticeKind if f"`{kind}`" not in page] == []


def test_the_table_of_clauses_names_tests_that_exist():
    named = re.findall(r"`(\S+\.py)`", (ROOT / "docs/contributors/clauses.md").read_text())
    assert named
    assert [name for name in named if not (ROOT / "tests" / name).exists()] == []


def test_every_link_in_the_manual_leads_somewhere():
    broken = []
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]:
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


PUBLIC = ROOT / "docs/public-interface.md"


def public_rows(heading):
    """The names in each cell of each row of a table on the page of what is public."""
    section = PUBLIC.read_text().partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    rows = [line.split("|")[1:] for line in section.splitlines() if line.startswith("| ")]
    return [[re.findall(r"`([\w.]+)`", cell) for cell in row] for row in rows[1:]]


def test_the_public_commands_are_all_of_ours():
    ours = {name for name, app in get_commands().items() if app.startswith(("midp", "portal"))}
    assert {name for row in public_rows("Commands") for name in row[1]} == ours | OFFLINE


def test_the_public_task_names_are_all_of_ours():
    app.loader.import_default_modules()
    ours = {name for name in app.tasks if name.startswith("midp.")}
    assert {row[0][0] for row in public_rows("Task names")} == ours


def test_every_name_of_the_python_api_exists():
    listed = [(row[0][0], name) for row in public_rows("Python") for name in row[1]]
    assert ("settlement.pricing", "price_period") in listed
    assert [name for module, name in listed if name not in vars(import_module(module))] == []


def test_the_example_of_reading_a_report_runs():
    result = doctest.testfile(str(PUBLIC), module_relative=False)
    assert result.attempted
    assert not result.failed
