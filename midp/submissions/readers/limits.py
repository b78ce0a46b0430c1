"""How much a file may hold. Past a limit comes a quick refusal."""

from midp.findings import Refused

MAX_BYTES = 25 * 1024 * 1024


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise Refused.because(
            "file_too_large",
            "The file is larger than 25 MB. Split it into smaller files.",
            expected="at most 25 MB",
        )
