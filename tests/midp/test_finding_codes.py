import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CODE = re.compile(r'(?:Finding(?:\.error|\.warning)?|\.because|Fault)\(\s*"([a-z_]+)"')


def test_the_manual_lists_every_finding_code():
    sources = [
        path for top in ("midp", "portal", "settlement") for path in (ROOT / top).rglob("*.py")
    ]
    used = {code for path in sources for code in CODE.findall(path.read_text())}
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    assert "missing_periods" in used
    assert sorted(code for code in used if f"`{code}`" not in manual) == []
