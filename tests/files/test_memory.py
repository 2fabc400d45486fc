"""Files held in memory stand for those on the disk, which is then neither read nor written."""

from pathlib import Path

import pytest

import auction
from auction.files.memory import HeldFiles, holding
from auction.files.scenario.writer import workbook_bytes, write_scenario

SMALL = auction.load("five-year-gate")


def test_a_held_workbook_is_read_in_place_of_its_namesake_on_the_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_scenario(auction.load("t1-top-up"), "mine.xlsx")
    with holding(HeldFiles({Path("mine.xlsx"): workbook_bytes(SMALL)})):
        assert auction.load("mine.xlsx") == SMALL


def test_only_bundled_files_are_read_from_the_disk(tmp_path):
    write_scenario(SMALL, tmp_path / "folder")
    (tmp_path / "rules.toml").write_text("cost_times_years = true")
    with holding(HeldFiles()):
        assert auction.load("five-year-gate") == SMALL
        with pytest.raises(auction.InputError, match="no folder, workbook or bundled name"):
            auction.load(tmp_path / "folder")
        with pytest.raises(auction.InputError, match="not among your files"):
            auction.load("five-year-gate", offers=tmp_path / "folder" / "offers.csv")
        with pytest.raises(auction.InputError):
            auction.clear(SMALL, rules=tmp_path / "rules.toml")


def test_a_new_workbook_stays_in_memory(tmp_path):
    with holding(HeldFiles()):
        write_scenario(SMALL, tmp_path / "new.xlsx")
        assert auction.load(tmp_path / "new.xlsx") == SMALL
    assert list(tmp_path.iterdir()) == []
