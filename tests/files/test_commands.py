"""`check` and `new`."""

import json
import os
import subprocess
import sys

import pytest

import auction
from auction import settlement

BAD = "unit,mw,price,flexible,Colour\n[bold]A[/],1,[red]x,y,blue\nB,0,1,y,red"


def test_check_sums_up_a_sound_scenario(command, folder):
    assert "1 pair from 1 unit offer 100 MW" in command("check", folder()).stdout
    document = json.loads(command("check", folder(), "--json", "--rules", "cmc-v11").stdout)
    assert (document["errors"], document["pairs"], document["rules"]) == ([], 1, "cmc-v11")


def test_check_lists_errors_beside_how_each_table_was_read(command, folder):
    done = command("check", folder(offers=BAD), "--json", "--reading", "outer")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["format"]) == (2, 1)
    assert [(error["row"], error["column"]) for error in document["errors"]] == [(None, None), (2, "price"), (3, "mw")]
    assert (document["warnings"], document["tables"][0]["not_read"]) == ([], ["Colour"])
    assert "'[red]x' is not a number" in done.stderr


def test_check_takes_one_table_in_place_of_the_scenarios(command, folder, tmp_path):
    (tmp_path / "other.csv").write_text("unit,mw,price,flexible\nB,7,40000,n")
    done = command("check", folder(offers=BAD), "--offers", tmp_path / "other.csv", "--json")
    assert json.loads(done.stdout)["offered_mw"] == 7


def test_an_unknown_name_suggests_a_bundled_one(command):
    done = command("check", "t4-allisland")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "did you mean 't4-all-island'?" in done.stderr


@pytest.mark.parametrize("name", ["mine", "mine.xlsx"])
def test_new_writes_what_loads_and_never_clobbers(command, tmp_path, name):
    assert command("new", tmp_path / name).exit_code == 0
    first = auction.load(tmp_path / name)
    assert (first.name, len(first.pairs), first.warnings) == ("mine", 8, ())
    again = command("new", tmp_path / name, "--from", "t1-top-up")
    assert (again.exit_code, auction.load(tmp_path / name)) == (2, first)
    assert "exists already" in again.stderr


@pytest.mark.parametrize("name", ["copy", "copy.xlsx"])
def test_new_copies_an_auction_or_a_settlement_example(command, tmp_path, name):
    command("new", tmp_path / "a" / name, "--from", "t1-top-up")
    assert auction.load(tmp_path / "a" / name) == auction.load("t1-top-up")
    command("new", tmp_path / name, "--from", "teg-evening")
    copy, original = (settlement.settle("teg", source).to_dict()["rows"] for source in (tmp_path / name, "teg-evening"))
    assert copy == original


def test_new_draws_a_synthetic_auction(command, tmp_path):
    command("new", tmp_path / "drawn", "--synthetic", "t4", "--seed", 3, "--pairs", 60)
    assert len(auction.load(tmp_path / "drawn").pairs) == 60


@pytest.mark.parametrize("words", [["a.ods"], ["a", "--from", "t1-top-up", "--seed", "1"], ["a", "--from", "nothing"]])
def test_a_refused_new_writes_nothing(command, tmp_path, words):
    assert command("new", tmp_path / words[0], *words[1:]).exit_code == 2
    assert not list(tmp_path.iterdir())


def test_a_read_only_folder_under_an_ascii_locale(folder):
    home = folder(offers="unit,mw,price,flexible\nDún 风,100,€40000,y", auction='name = "Tástáil"')
    before = {path: path.stat().st_mtime_ns for path in (home, *home.iterdir())}  # since root may write anywhere
    locale = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    home.chmod(0o555)
    try:
        for words in (
            ["check", "."],
            ["new", "../copy.xlsx", "--from", "."],
            ["new", "../copy", "--from", "../copy.xlsx"],
        ):
            subprocess.run([sys.executable, "-m", "auction", *words], cwd=home, env=locale, check=True)
    finally:
        home.chmod(0o755)
    assert auction.load(home.parent / "copy") == auction.load(home)
    assert {path: path.stat().st_mtime_ns for path in (home, *home.iterdir())} == before


def test_a_folder_of_csv_files_loads_no_heavy_library():
    code = "import auction, sys; auction.load('t4-all-island'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "numpy", "python_calamine", "xlrd", "xlsxwriter"} & set(loaded)
