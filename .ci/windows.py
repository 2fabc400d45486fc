"""Run the main commands with Python for Windows, in the current folder. `.ci/run` does so under Wine."""

import json
import subprocess
import sys
from pathlib import Path

PROGRAM = [sys.executable, "-m", "auction"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
COMMANDS = r"""
new mine.xlsx --from five-year-gate
check mine.xlsx
clear t4-all-island --out Céad\cleared
verify t4-all-island Céad\cleared\awards.csv --no-certify
compare mine.xlsx --no-certify --out compared
explain mine.xlsx NEW --no-certify
bid mine.xlsx NEW --step 50000 --workers 1 --no-certify --out advice
export mine.xlsx model.lp
settle all stress-week --out settled
"""
STUDY = 'scenario = "five-year-gate"\ndraws = 40\nseed = 1\n[[vary]]\nwhat = "price"\nscale = { uniform = [0.8, 1] }\n'


def run(words: str, status: int = 0) -> subprocess.CompletedProcess[bytes]:
    """Run a command, and stop unless it ends with this status."""
    print("sem-auction", ascii(words).strip("'"), flush=True)
    ran = subprocess.run([*PROGRAM, *words.split()], input=b"", capture_output=True, timeout=600)
    if ran.returncode != status or b"Traceback" in ran.stderr:
        sys.exit(f"It ended with status {ran.returncode}: {ran.stderr!r}")
    return ran


def two_workers_agree_with_one() -> None:
    """Sweep a study on one worker and on two."""
    Path("study.toml").write_text(STUDY)
    for workers in (1, 2):
        run(f"sweep study.toml --workers {workers} --no-certify --out swept-{workers}")
    summaries = [Path(f"swept-{workers}", "summary.csv").read_bytes() for workers in (1, 2)]
    assert summaries[0] == summaries[1]


def a_locked_workbook_is_found_first() -> None:
    """Clear into a folder whose workbook is open, and again once it is closed."""
    before = Path("compared", "result.json").read_bytes()
    with Path("compared", "report.xlsx").open("rb"):
        document = json.loads(run("clear mine.xlsx --json --out compared", status=2).stdout)
    assert "awards" not in document
    assert document["errors"][0]["file"].endswith("report.xlsx")
    assert Path("compared", "result.json").read_bytes() == before
    run("clear mine.xlsx --no-certify --out compared")


def a_closed_pipe_is_no_error() -> None:
    """Clear with nothing to read the summary."""
    with subprocess.Popen([*PROGRAM, "clear", "mine.xlsx", "--no-certify"], **PIPES) as process:
        process.stdout.close()
        errors = process.stderr.read()
    assert process.returncode == 0, errors


if __name__ == "__main__":
    assert sys.platform == "win32"
    for line in COMMANDS.strip().splitlines():
        run(line)
    two_workers_agree_with_one()
    a_locked_workbook_is_found_first()
    a_closed_pipe_is_no_error()
