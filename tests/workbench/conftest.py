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


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """`sem-auction serve`. When Ctrl-C ends it, it has said nothing amiss, left no process, and never made a file."""
    folder = tmp_path_factory.mktemp("served")
    untouched = folder.stat().st_mtime_ns  # which a file changes, even if it is removed again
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
    _, lingering = psutil.wait_procs(children, timeout=5)
    assert [child for child in lingering if child.status() != psutil.STATUS_ZOMBIE] == []
    assert (list(folder.iterdir()), folder.stat().st_mtime_ns) == ([], untouched)


@pytest.fixture
def new_tab(browser, served):
    """Opens the page in a new tab. Whatever a test does, no script fails or is injected, and nothing is fetched."""
    root, _, token = served.address.partition("?")
    contexts = []
    faults = []

    def note_request(request):
        if not request.url.removeprefix("blob:").startswith(root):
            faults.append(request.url)

    def open_tab(**options):
        if options or not contexts:
            contexts.append(browser.new_context(**{"viewport": {"width": 1280, "height": 800}, **options}))
        page = contexts[-1].new_page()
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", note_request)
        page.goto(served.address)
        page.wait_for_selector("body.started")
        return page

    yield open_tab
    for context in contexts:
        for page in context.pages:
            assert [frame for frame in page.frames if frame.evaluate("window.ran")] == []
        for other in context.request.get(f"{root}tab?{token}").json()["others"]:
            context.request.post(f"{root}tab/discard?{token}&other={other['tab']}")
        context.close()
    assert faults == []


@pytest.fixture
def page(new_tab):
    return new_tab()
