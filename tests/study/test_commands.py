import json
import subprocess
import sys

import pytest

import auction
from auction.cli import main
from tests.study.sweeps import SAMPLE


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Runs a command, and gives its exit status and standard output."""
    monkeypatch.chdir(tmp_path)

    def command(*words):
        monkeypatch.setattr(sys, "argv", ["sem-auction", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or 0, capsys.readouterr().out

    return command


def test_compare_gives_the_results_of_clear_and_their_differences(run):
    status, out = run("compare", "nine-or-ten-years", "--rules", "cmc-v11", "--rules", "duration-penalty", "--json")
    document = json.loads(out)
    alone = auction.clear(auction.load("nine-or-ten-years"), "duration-penalty").to_dict()
    assert (status, document["format"]) == (0, 1) and document["results"][1] | {"run": 0} == alone | {"run": 0}
    assert document["differences"][0]["annual_payment_change"] == 200 * 40_000


def test_explain_gives_each_pairs_reason_and_winning_prices(run):
    status, out = run("explain", "five-year-gate", "REFURB", "--json")
    (pair,) = json.loads(out)["pairs"]
    assert (status, pair["pair"], pair["reason"], pair["winning_prices"]) == (0, 1, "opens-gate", [[45_001, 150_000]])


def test_a_sterling_unit_is_told_its_ranges_in_sterling(run):
    said = " ".join(run("explain", SAMPLE / "auction", "NORTH")[1].split())
    assert "£0.00 £38,700" in said and "a bid from €0 to €45,000 for 1 year adds most" in said


def test_a_sweep_writes_its_runs_and_any_one_as_a_scenario(run, tmp_path):
    status, out = run("sweep", SAMPLE, "--workers", 1, "--out", "found")
    assert status == 0 and "the winners change in 50% of 8 auctions" in out
    assert len((tmp_path / "found" / "runs.csv").read_text(encoding="utf-8").splitlines()) == 1 + 24
    assert run("sweep", SAMPLE, "--write-run", 5, "five")[0] == 0
    runs = json.loads((tmp_path / "found" / "result.json").read_text(encoding="utf-8"))["runs"]
    assert auction.clear(auction.load("five")).welfare == runs[4]["welfare"]


def test_a_sweep_on_several_workers_leaves_no_warning_behind(tmp_path):
    command = [sys.executable, "-m", "auction", "sweep", SAMPLE, "--workers", "2", "--out", tmp_path]
    assert "Warning" not in subprocess.run(command, capture_output=True, check=True, text=True).stderr


def test_an_unproven_answer_has_its_own_exit_status(run, study):
    assert run("compare", "t4-all-island", "--time-limit", 0)[0] == 3
    status, out = run("sweep", study('scenario = "t4-all-island"\ntime_limit = 0.000001'))
    assert status == 3 and "2 reached the time limit" in out


@pytest.mark.parametrize(
    "words",
    [
        ("compare", "five-year-gate", "--time-limit", "-1"),
        ("compare", "five-year-gate", "--reading", "inner"),
        ("explain", "five-year-gate", "NOBODY"),
        ("explain", "five-year-gate", "NEW", "--time-limit", "nan"),
        ("sweep", "no-such-study"),
        ("sweep", SAMPLE, "--workers", "0"),
        ("sweep", SAMPLE, "--write-run", "0", "run"),
    ],
)
def test_bad_input_is_a_document_of_errors(run, words, tmp_path):
    status, out = run(*words, "--json")
    assert status == 2 and json.loads(out)["errors"][0]["cure"] and list(tmp_path.iterdir()) == []
