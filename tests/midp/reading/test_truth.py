"""The reader against a writer that knows the truth.

TRUTH_SEEDS=5000 tries more files. `write(seed).content` is the file of a seed that fails.
"""

import os
import struct
from functools import cache

from midp.reading.choices import Choices, Marks
from midp.submissions.layouts import read_report
from tests.midp.reading.truthful_writer import FORMATS, write
from tests.midp.submissions.layouts.spellings import values

SEEDS = range(int(os.environ.get("TRUTH_SEEDS", "200")))

TIME_CODES = ("time_assumed", "ambiguous_start_time")
# For each thing that a file can leave unsaid: the findings that name it, and words that they have.
DOUBTS = {
    "zone": (TIME_CODES, ["--zone"]),
    "marks": (TIME_CODES, ["--times"]),
    "day": (TIME_CODES, ["Their date was taken as", "past midnight under one date"]),
    # Every row is in the hour about midnight, so none shows which day the dates mean.
    "any day": (["time_assumed"], ["Their date was taken as"]),
    "repeated hour": (["ambiguous_start_time"], ["comes twice"]),
    "headings": (["no_header", "missing_column", "ambiguous_start_time"], ["--column"]),
    "digits": (["float32_imprecise"], ["float32"]),
}
# No choice can say these. The file itself has to be written again.
BEYOND_TELLING = {"any day", "repeated hour", "digits"}

written = cache(write)


@cache
def read_without_choices(seed):
    return read_report(written(seed).content, provider=written(seed).provider)


def read_with_choices(seed):
    file = written(seed)
    choices = Choices(file.zone, Marks(file.marks), file.columns)
    return read_report(file.content, provider=file.provider, choices=choices)


def is_accepted(reading):
    return not any(finding.is_error for finding in reading.findings)


def gives(reading, rows):
    return is_accepted(reading) and sorted(values(reading)) == rows


def names(finding, doubts):
    for codes, phrases in (DOUBTS[doubt] for doubt in doubts):
        if finding.code in codes and any(phrase in finding.message for phrase in phrases):
            return True
    return False


def names_a_doubt(reading, doubts):
    """A refusal must name it in an error, since that is what the sender will act on."""
    findings = [each for each in reading.findings if each.is_error] or reading.findings
    return any(names(finding, doubts) for finding in findings)


def is_true_or_doubted(reading, truth, doubts):
    if gives(reading, truth) or names_a_doubt(reading, doubts - {"digits"}):
        return True
    # A warning about digits excuses the last digits, and nothing else.
    is_near = in_four_bytes(values(reading)) == in_four_bytes(truth)
    return is_near and names_a_doubt(reading, doubts)


def in_four_bytes(rows):
    return sorted((*row[:4], struct.pack("f", row[4])) for row in rows)


def is_taken_for_its_twin(seed):
    """The one excuse for a wrong answer with no finding: a plain file has the very same bytes.

    A Paris day from 00:00 to 23:30 that names no zone is such a file. To warn of it would be to
    warn of every plain file. The answer must still be exactly the plain file's.
    """
    file, reading = written(seed), read_without_choices(seed)
    if file.plain_twin is None:
        return False
    return is_true_or_doubted(reading, file.plain_twin, file.unsaid & {"digits"})


def needless_findings(reading, file, doubts):
    return [
        each
        for each in reading.findings
        if each.code not in file.remarks and not names(each, doubts)
    ]


def test_with_no_choices_the_reader_gives_the_truth_or_names_what_was_left_unsaid():
    wrong = [
        seed
        for seed in SEEDS
        if not is_true_or_doubted(
            read_without_choices(seed), written(seed).truth, written(seed).unsaid
        )
        and not is_taken_for_its_twin(seed)
    ]
    assert wrong == []


def test_the_reader_doubts_nothing_that_the_file_says():
    # Under a heading that is not known, a column is lost, and what it says is lost with it.
    seeds = [seed for seed in SEEDS if "headings" not in written(seed).unsaid]
    wrong = [
        seed
        for seed in seeds
        if needless_findings(read_without_choices(seed), written(seed), written(seed).unsaid)
    ]
    assert wrong == []


def test_a_file_that_is_plain_or_says_everything_is_read_truly_and_without_doubt():
    seeds = [seed for seed in SEEDS if written(seed).is_plain or not written(seed).unsaid]
    wrong = [
        seed
        for seed in seeds
        if not gives(read_without_choices(seed), written(seed).truth)
        or needless_findings(read_without_choices(seed), written(seed), set())
    ]
    assert wrong == []
    assert sum(not read_without_choices(seed).findings for seed in seeds) > len(SEEDS) / 5


def test_with_the_senders_choices_the_reader_gives_the_truth():
    wrong = []
    for seed in SEEDS:
        file, reading = written(seed), read_with_choices(seed)
        doubts = file.unsaid & BEYOND_TELLING
        needless = needless_findings(reading, file, doubts | (file.unsaid & {"day"}))
        if needless or not is_true_or_doubted(reading, file.truth, doubts):
            wrong.append(seed)
    assert wrong == []


def test_most_files_are_read_truly():
    assert sum(
        gives(read_without_choices(seed), written(seed).truth) for seed in SEEDS
    ) > 0.7 * len(SEEDS)


def test_few_files_are_excused_as_twins():
    assert sum(map(is_taken_for_its_twin, SEEDS)) < 0.05 * len(SEEDS)


def test_the_seeds_reach_every_format_and_both_clock_changes():
    traits = set().union(*(written(seed).traits for seed in SEEDS))
    assert traits >= {save.__name__ for save in FORMATS}
    assert traits >= {"float32", "decimal", "periods across", "providers side by side"}
    assert traits >= {"short day", "long day"}
