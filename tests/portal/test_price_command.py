import json
import subprocess
import sys
from pathlib import Path

import pytest

from portal.offline.price import main
from tests.settlement.periods import WHEN, action

PERIODS = [WHEN | {"settlement_period": n, "offers": [action("10", n + 0.1)]} for n in (2, 1)]
FIRST, SECOND = LINES = [json.dumps(period) for period in PERIODS]
COMMAND = [
    sys.executable,
    "-c",
    "import sys; sys.modules['django'] = None; from portal.offline.price import main; "
    "sys.exit(main(sys.argv[1:]))",
]
ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def price(tmp_path, capsys):
    def run(text, *options, encoding="utf-8"):
        path = tmp_path / "periods.json"
        path.write_text(text, encoding)
        status = main([str(path), *options])
        out, err = capsys.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return run


@pytest.mark.parametrize(
    "text",
    [
        f"{FIRST}\n{SECOND}",
        f"\ufeff\r\n{FIRST}\r\n\r\n{SECOND}\r\n",
        json.dumps(PERIODS),
        "\ufeff" + json.dumps(PERIODS, indent=2),
        "\n".join(json.dumps(period, indent=2) for period in PERIODS),
    ],
    ids=["lines", "windows", "array", "indented array", "indented periods"],
)
def test_each_period_gives_one_line_in_order(price, text):
    status, results, errors = price(text)
    assert (status, errors) == (0, "")
    assert [result["sbp"] for result in results] == ["2.10000", "1.10000"]


def test_explain_adds_the_steps_and_the_actions(price):
    _, [result], _ = price(FIRST, "--explain")
    assert result["offers"][0]["after_niv"] == "10.00000"
    assert "T4.4.4A" in [step["clause"] for step in result["steps"]]


def test_bad_lines_are_all_named_and_the_others_still_priced(price):
    wrong = json.dumps(WHEN | {"bids": [action("5", "1")]})
    status, results, errors = price("\n".join([FIRST, wrong, '{"a":', '{"dmat": NaN}', SECOND]))
    assert (status, len(results)) == (1, 2)
    assert "line 2: bids[0].volume: Expected zero or a negative number, not '5'." in errors
    assert "line 3: Not valid JSON at column 6" in errors
    assert "line 4: Not valid JSON: NaN" in errors


def test_a_fault_in_an_array_names_the_line_of_its_period(price):
    status, _, errors = price(f"[\n{FIRST},\n{{}}\n]")
    assert status == 1
    assert "line 3: settlement_date: This is missing." in errors


@pytest.mark.parametrize(
    ("text", "reason"),
    [("", "no periods"), (f"[{FIRST}", "Not valid JSON"), (f"[{FIRST},]", "Not valid JSON")],
    ids=["empty", "cut short", "trailing comma"],
)
def test_an_empty_or_broken_file_fails(price, text, reason):
    status, _, errors = price(text)
    assert status == 1
    assert reason in errors


def test_utf16_is_read(price):
    assert price("\n".join(LINES), encoding="utf-16") == price("\n".join(LINES))


def test_another_encoding_is_named_once(price):
    status, _, errors = price("£" + "\n".join(LINES), encoding="cp1252")
    assert (status, errors.count("\n")) == (1, 1)
    assert "not UTF-8" in errors


def test_unknown_rules_are_refused(price):
    status, results, errors = price(FIRST, "--rules", "p79")
    assert (status, results) == (1, [])
    assert "no rule set 'p79'" in errors


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main([str(tmp_path / "absent.jsonl")]) == 1
    assert "absent.jsonl: No such file" in capsys.readouterr().err


def test_standard_input_streams_without_django_and_a_closed_pipe_ends_quietly():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "-"], cwd=ROOT, text=True, **pipes) as process:
        print(FIRST, file=process.stdin, flush=True)
        assert json.loads(process.stdout.readline())["sbp"] == "2.10000"
        process.stdout.close()
        print(SECOND, file=process.stdin)
        process.stdin.close()
        assert process.stderr.read() == ""


def test_a_large_file_shared_among_processes_keeps_its_order_and_line_numbers(tmp_path):
    lines = [
        json.dumps({"settlement_date": "2003-06-02", "settlement_period": number}) + " " * 100_000
        for number in range(1, 50)
    ]
    (tmp_path / "many.jsonl").write_text("\n".join(lines))
    done = subprocess.run([*COMMAND, tmp_path / "many.jsonl"], capture_output=True, text=True)
    assert [json.loads(line)["settlement_period"] for line in done.stdout.splitlines()] == [
        *range(1, 49)
    ]
    assert (done.returncode, "line 49: settlement_period" in done.stderr) == (1, True)
