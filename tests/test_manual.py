import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CODE = re.compile(r'(?:Finding(?:\.error|\.warning)?|\.because|Fault|\.refuse)\(\s*"([a-z_]+)"')


def test_the_manual_lists_every_finding_code():
    sources = [
        path for top in ("midp", "portal", "settlement") for path in (ROOT / top).rglob("*.py")
    ]
    used = {code for path in sources for code in CODE.findall(path.read_text())}
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    assert "missing_periods" in used
    assert sorted(code for code in used if f"`{code}`" not in manual) == []


def test_the_table_of_clauses_names_tests_that_exist():
    named = re.findall(r"`(\S+\.py)`", (ROOT / "docs" / "clauses.md").read_text())
    assert named
    assert [name for name in named if not (ROOT / "tests" / name).exists()] == []


def test_every_link_in_the_manual_leads_somewhere():
    broken = []
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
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
    table = (ROOT / "docs" / "deployment.md").read_text()
    assert "REDIS_URL" in read
    assert [name for name in read if f"`{name}`" not in table] == []
