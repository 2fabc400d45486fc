"""Output is whole or absent, and never replaces an input."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import auction
from auction.files.output.atomic import writing, writing_folder


def contents(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def write_three(folder, inputs=()):
    with writing_folder(folder, inputs) as stage:
        for name in ("a.csv", "b.csv", "c.csv"):
            (stage / name).write_text("new")


def test_a_folder_is_replaced_and_other_files_are_left(tmp_path):
    for name in ("a.csv", "mine.txt"):
        (tmp_path / name).write_text("old")
    write_three(tmp_path)
    assert contents(tmp_path) == {"a.csv": b"new", "b.csv": b"new", "c.csv": b"new", "mine.txt": b"old"}


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")], ids=type)
@pytest.mark.parametrize("just_after", [False, True])
@pytest.mark.parametrize("step", range(5))
def test_a_fault_at_any_move_puts_the_old_files_back(tmp_path, monkeypatch, fault, just_after, step):
    for name in ("a.csv", "c.csv"):
        (tmp_path / name).write_text("old")
    before, steps, replace = contents(tmp_path), iter(range(99)), Path.replace

    def failing(source, target):
        if next(steps) != step:
            return replace(source, target)
        if just_after:
            replace(source, target)
        raise fault

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(auction.InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        write_three(tmp_path)
    assert contents(tmp_path) == before


def test_ctrl_c_while_writing_leaves_not_even_the_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt), writing(tmp_path / "deep" / "er" / "model.lp") as file:
        file.write_text("half")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on file size")
@pytest.mark.parametrize("name", ["mine", "mine.xlsx"])
def test_a_disk_that_fills_leaves_nothing(tmp_path, name):
    code = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)); import auction.cli as c; c.main()"
    words = [sys.executable, "-Bc", code, "new", name, "--from", "t4-all-island"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, contents(tmp_path)) == (2, {})
    assert "nothing was written" in done.stderr
    assert "free some space" in done.stderr


def test_a_place_that_cannot_be_written_is_bad_input(tmp_path, monkeypatch):
    def denied(*_, **__):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "mkdir", denied)
    with pytest.raises(auction.InputError, match=r"nothing was written \(Permission denied\)"):
        write_three(tmp_path)


def test_an_input_is_never_overwritten(tmp_path):
    (tmp_path / "b.csv").write_text("input")
    for source in (tmp_path / "b.csv", tmp_path, tmp_path / ".." / tmp_path.name / "b.csv"):
        with pytest.raises(auction.InputError, match="input"):
            write_three(tmp_path, [source])
        assert contents(tmp_path) == {"b.csv": b"input"}


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege on Windows")
def test_nor_is_one_that_a_scenario_links_to(tmp_path):
    (tmp_path / "b.csv").write_text("input")
    (tmp_path / "scenario").mkdir()
    (tmp_path / "scenario" / "offers.csv").symlink_to(tmp_path / "b.csv")
    with pytest.raises(auction.InputError, match="never overwritten"):
        write_three(tmp_path, [tmp_path / "scenario"])
