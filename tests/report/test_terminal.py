"""What commands print, and how they end."""

import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction.cli.common import guarded, progress, warn
from auction.domain import words
from auction.domain.columns import Column, Measure
from auction.domain.problems import ClearingError
from auction.report.render import progress as meter
from auction.report.render.console import open_console
from auction.report.render.document import to_json
from auction.report.render.terminal import show
from auction.report.view import Table, View
from auction.report.views import view_of
from tests.report.samples import ODD_UNITS

PROGRAM = [sys.executable, "-m", "auction"]


def shown(*details, width=120):
    console = open_console()
    console.width = width
    show(View("Test", "", [], [], [], [], details, []), console)


def test_the_terminal_builds_no_chart_and_imports_nothing_heavy():
    shown(lambda: pytest.fail("built"))
    program = "import sys, atexit; atexit.register(lambda: print(*sys.modules)); from auction.cli import main; main()"
    ran = subprocess.run([sys.executable, "-c", program, "clear", "five-year-gate"], capture_output=True, check=True)
    assert not {b"pandas", b"plotly", b"jinja2", b"xlsxwriter"} & set(ran.stdout.split())


def test_a_table_too_wide_for_the_terminal_goes_on_below_and_breaks_no_figure(capsys):
    columns = [Column("unit", "Unit"), *(Column(str(i), "A long heading", Measure.MW) for i in range(12))]
    shown(Table("", "", [{"unit": "U", **{str(i): 1000.5 + i for i in range(12)}}], columns), width=50)
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("U ")]
    assert [cell for row in rows for cell in row[1:]] == [f"1,{i:03}.500" for i in range(12)]


@pytest.mark.parametrize("width", [80, 100, 120])
def test_the_summary_of_a_t4_is_short_and_states_its_standing(capsys, t4, width):
    console = open_console()
    console.width = width
    show(view_of(t4), console)
    out = capsys.readouterr().out
    assert len(out.splitlines()) <= 30
    assert all(text in out for text in ("a proposal", "ynthetic", "proven optimal", words.money(t4.clearing_price)))
    assert all(text in out for text in ("Every locational constraint is met", "Assumed: The price", "Flag: 8 pairs"))


def test_a_result_cut_short_by_the_time_limit_says_so(capsys, odd):
    show(view_of(replace(auction.clear(auction.load(odd)), status="time-limit", gap=2.5e6)), open_console())
    out = capsys.readouterr().out
    assert "up to €2.5 million" in out
    assert "proven optimal" not in out


def test_names_are_printed_as_typed(capsys, odd, monkeypatch):
    monkeypatch.setattr("auction.report.render.terminal.SCREEN_LINES", 60)
    console = open_console()
    console.width = 200
    show(view_of(auction.clear(auction.load(odd))), console)
    out = capsys.readouterr().out
    assert [unit for unit in ODD_UNITS if f"\n{unit} " not in out] == []


def test_control_characters_are_shown_and_not_obeyed(capsys):
    shown(Table("", "", [{"x": "a\x07\r\nb\u202e :smile:"}], [Column("x", "\x1b[2J")]))
    warn(["\x9b31m"])
    out, err = capsys.readouterr()
    assert "\\x1b[2J" in out
    assert "a\\x07\\r\\nb\\u202e :smile:" in out
    assert err == "warning: \\x9b31m\n"


def test_an_ascii_locale_gets_a_readable_summary_and_the_same_files(odd, tmp_path):
    settings = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "ascii"}
    ran = subprocess.run(
        [*PROGRAM, "clear", odd, "--out", tmp_path / "out"], env=settings, capture_output=True, check=True
    )
    assert "The clearing price is EUR " in ran.stdout.decode("ascii")
    for name in ("awards.csv", "report.html"):
        assert "[red]Seán" in (tmp_path / "out" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_reader_that_has_left_is_no_error(odd, options):
    reading, writing = os.pipe()
    os.close(reading)
    ran = subprocess.run([*PROGRAM, "clear", odd, *options], stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (ran.returncode, ran.stderr) == (0, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="nothing here stands for a full disk")
def test_output_sent_to_a_full_disk_is_an_error_with_no_traceback(odd):
    with Path("/dev/full").open("w") as full:
        ran = subprocess.run([*PROGRAM, "clear", odd, "--json"], stdout=full, stderr=subprocess.PIPE, check=False)
    assert (ran.returncode, len(ran.stderr.splitlines())) == (2, 1)
    assert b"cannot write the output" in ran.stderr


def test_the_version_is_that_of_the_package(command):
    assert command("--version").out == f"sem-auction {version('sem-auction')}\n"


@pytest.mark.parametrize("arguments", [["no-such-scenario"], [], ["t4-all-island", "--time-limit", "soon"], ["--typo"]])
def test_bad_input_with_json_gives_one_document_of_errors(command, arguments):
    ran = command("clear", *arguments, "--json")
    document = json.loads(ran.out)
    assert (ran.status, document["format"]) == (2, 1)
    assert document["errors"][0]["message"] in ran.err


@pytest.mark.parametrize(
    ("fault", "status"), [(ClearingError("audit"), 4), (KeyError("x"), 4), (KeyboardInterrupt(), 130)]
)
def test_a_fault_of_ours_and_an_interruption_have_their_own_statuses(capsys, fault, status):
    with pytest.raises(typer.Exit) as stop, guarded(as_json=True):
        raise fault
    assert stop.value.exit_code == status
    assert list(json.loads(capsys.readouterr().out)) == ["format", "errors"]


def test_quick_work_shows_no_progress_and_slow_work_shows_it_on_standard_error(capsys, monkeypatch):
    with progress("Quick"):
        pass
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(meter, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(meter, "_SECONDS_BETWEEN_LOG_LINES", 0.01)
    out = err = ""
    with progress("Slow", 2000) as update:
        update(1500, None)
        for _ in range(1000):
            time.sleep(0.01)
            out, err = (old + new for old, new in zip((out, err), capsys.readouterr(), strict=True))
            if "1,500 of 2,000" in err:
                break
    assert ("Slow: 1,500 of 2,000" in err, out) == (True, "")


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["format", "é", '"']), inner),
    max_leaves=12,
)


@given(st.dictionaries(st.text(), VALUES, max_size=3))
def test_any_document_reads_back_equal_from_ascii(document):
    assert json.loads(to_json(document).encode("ascii")) == document


def test_an_unknown_gap_is_null_since_json_has_no_infinity():
    assert json.loads(to_json({"gap": float("inf"), "rows": [{"x": float("nan")}]})) == {
        "gap": None,
        "rows": [{"x": None}],
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (words.money(46150), "€46,150"),
        (words.money(-0.5, "GBP"), "-£0.50"),
        (words.money(-0.001, signed=True), "€0"),
        (words.millions(14_240_000, signed=True), "+€14.2 million"),
        (words.megawatts(7000.001), "7,000.001 MW"),
        (words.number(100, 0), "100"),
        (words.percent(0.9999), "over 99.9%"),
        (words.listed("ABCD", 2), "A, B and 2 more"),
    ],
)
def test_figures_read_as_an_analyst_writes_them(text, expected):
    assert text == expected
