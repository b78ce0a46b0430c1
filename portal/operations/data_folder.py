"""The data folder, MIDP_HOME. Free of Django, as the command needs it before settings load."""

import os
import sys
from contextlib import suppress
from pathlib import Path


def home_folder() -> Path:
    """Return MIDP_HOME, or else the place where this platform keeps a user's application data."""
    if named := os.environ.get("MIDP_HOME"):
        return Path(named).expanduser().resolve()
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "midp-portal"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "midp-portal"


def keep_private(home: Path) -> None:
    """Make the data folder, and keep what the portal stores there for its owner alone.

    This sets the process's umask, and tightens the modes of files that are already there.
    """
    os.umask(0o077)
    home.mkdir(parents=True, exist_ok=True)
    for path in (*home.glob("*.sqlite3*"), home / "mail", home / "queue", home / "secret-key"):
        with suppress(OSError):  # It is absent, or not ours to change.
            if (mode := path.stat().st_mode) & 0o077:
                path.chmod(mode & 0o700)


def secret_key(home: Path) -> str:
    """Read the folder's key, making it on first use."""
    path = home / "secret-key"
    if not path.exists():
        import secrets  # The offline commands never pay for these.
        import tempfile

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
