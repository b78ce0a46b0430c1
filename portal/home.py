"""The data folder, MIDP_HOME. Free of Django, as the command needs it before settings load."""

import os
import secrets
import sys
import tempfile
from pathlib import Path


def home_folder() -> Path:
    """MIDP_HOME, or the place where this platform keeps a user's application data."""
    if named := os.environ.get("MIDP_HOME"):
        return Path(named).expanduser().resolve()
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "midp-portal"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "midp-portal"


def secret_key(home: Path) -> str:
    """Read the folder's key, making it on first use."""
    path = home / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=home, prefix=".secret-key-") as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            # A link appears whole and never replaces, so racing processes agree on one key.
            try:
                os.link(draft.name, path)
            except FileExistsError:
                return path.read_text().strip()
    return path.read_text().strip()
