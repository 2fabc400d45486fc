import os
import shlex
import subprocess
import sys

import pytest

from auction.workbench.shortcut import write_shortcut
from tests.workbench.conftest import ROOT

ODD = "100% of $HOME's files"


def test_the_command_writes_one_file_and_may_be_run_again(command, tmp_path):
    for _ in range(2):
        assert command("serve", "--shortcut", tmp_path / "Desktop").status == 0
    (file,) = (tmp_path / "Desktop").iterdir()
    assert os.access(file, os.X_OK)
    assert sys.executable in file.read_text(encoding="utf-8")


def test_another_file_of_its_name_is_left_alone(command, tmp_path):
    file = write_shortcut(tmp_path, [])
    file.write_text("mine")
    assert command("serve", "--shortcut", tmp_path).status == 2
    assert file.read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a Unix shell")
def test_the_file_for_macos_runs_serve_with_its_words_intact(tmp_path):
    file = write_shortcut(tmp_path, [ODD], "darwin")
    ran = subprocess.run([file], capture_output=True, text=True, env={**os.environ, "PYTHONPATH": str(ROOT)})
    assert (file.suffix, ran.returncode) == (".command", 2)
    assert f"'{ODD}' is no folder" in ran.stderr


def test_the_files_for_linux_and_windows_quote_their_words(tmp_path):
    lines = write_shortcut(tmp_path, [ODD], "linux").read_text().splitlines()
    (words,) = [line.removeprefix("Exec=") for line in lines if line.startswith("Exec=")]
    assert words.endswith(r'''serve "100%% of \\$HOME's files"''')
    assert shlex.split(words)[1:4] == ["-P", "-m", "auction"]
    assert b'"serve" "100%% of $HOME\'s files"\r\n' in write_shortcut(tmp_path, [ODD], "win32").read_bytes()
