import subprocess
import sys
from importlib import import_module

import pytest

from midp import moved
from midp.notices.kinds import NoticeKind
from midp.reading.cells import CellFault
from midp.runs.balancing.loading import load_balancing
from midp.submissions.intake.submit import submit_report
from portal.serving.admission import with_admission_control


@pytest.mark.parametrize(
    ("module", "name", "now"),
    [
        ("midp.submissions.submit", "submit_report", submit_report),
        ("midp.runs.balancing", "load_balancing", load_balancing),
        ("midp.submissions.readers.cells", "Fault", CellFault),
        ("midp.notices.kinds", "Kind", NoticeKind),
        ("portal.doorway", "with_doorway", with_admission_control),
    ],
)
def test_an_old_path_gives_the_same_thing_with_a_warning(module, name, now):
    with pytest.warns(DeprecationWarning, match=" is now "):
        assert getattr(import_module(module), name) is now


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_old_path_and_every_home_exists():
    for old, homes in moved.HOMES.items():
        assert all(map(import_module, [old, *homes]))
        assert not hasattr(import_module(old), "no_such_name")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_renamed_name_is_given_by_a_star_import():
    assert "midp.notices.kinds" in moved.RENAMED
    for module, renamed in moved.RENAMED.items():
        names = {}
        exec(f"from {module} import *", names)
        for old, new in renamed.items():
            assert names[old] is getattr(import_module(module), new)


def test_an_offline_program_written_against_the_old_paths_still_needs_no_django():
    program = (
        "import sys; from midp.submissions.readers import read_report, cells; "
        "from midp.findings import *; from midp.runs.stacks import Publications; "
        "assert isinstance(read_report(b'').findings[0], Finding) and 'django' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, "DeprecationWarning" in done.stderr) == (0, True)
