import io
import shutil
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings

from auction.cli import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

if sys.platform == "win32":
    # Wine 8 lacks this function, and ends the process that calls it. Without it, shutil copies in Python.
    vars(sys.modules["_winapi"]).pop("CopyFile2", None)


@pytest.fixture(scope="session")
def reference():
    """Reference cases and public data that are not ours to ship. They lie beside the checkout, where they exist."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "cases.toml").is_file():
        pytest.skip("the reference cases and public data are not beside this checkout")
    return folder


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def command():
    def run(*words):
        out, err = io.StringIO(), io.StringIO()
        with (
            patch.object(sys, "argv", ["sem-auction", *map(str, words)]),
            redirect_stdout(out),
            redirect_stderr(err),
            pytest.raises(SystemExit) as stop,
        ):
            main()
        return Ran(stop.value.code or 0, out.getvalue(), err.getvalue())

    return run


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    program = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
