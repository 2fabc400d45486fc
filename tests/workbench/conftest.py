import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

ROOT = Path(__file__).resolve().parents[2]


class Served(NamedTuple):
    address: str
    process: psutil.Process
    folder: Path  # its working, home and temporary folder


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """`sem-auction serve`. When Ctrl-C ends it, it has said nothing amiss, and left no process and no file."""
    folder = tmp_path_factory.mktemp("served")
    places = dict.fromkeys(("HOME", "TMPDIR", "XDG_CACHE_HOME"), str(folder))
    command = [sys.executable, "-m", "auction", "serve", "--no-browser"]
    environment = {**os.environ, **places, "PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen(command, cwd=folder, env=environment, **pipes) as process:
        try:
            yield Served(process.stdout.readline().strip(), process, folder)
        finally:
            children = process.children(recursive=True)
            process.terminate() if sys.platform == "win32" else process.send_signal(signal.SIGINT)
            _, said = process.communicate(timeout=30)
    assert len(said.splitlines()) == 1, said
    assert [one for one in psutil.wait_procs(children, timeout=5)[1] if one.status() != psutil.STATUS_ZOMBIE] == []
    assert list(folder.iterdir()) == []
