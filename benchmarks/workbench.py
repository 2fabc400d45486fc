"""How quickly the workbench answers an edit, against a bare `auction.clear` of the same edited auction."""

from __future__ import annotations

import http.client
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

import auction
from auction.files.scenario.writer import write_scenario
from auction.study.synthetic.families import synthetic
from auction.workbench.what_if.edits import Edit, edited
from benchmarks.measure import best_of

_REDRAW = """async ([value, what]) => {
    const began = performance.now(), slider = document.querySelector(`[type=range][data-what=${what}]`);
    slider.value = value;
    slider.dispatchEvent(new Event("input"));
    do await new Promise(requestAnimationFrame); while (!document.body.classList.contains("drawn"));
    return (performance.now() - began) / 1000;
}"""


def _edits(scenario: auction.Scenario) -> list[Edit]:
    area, units = scenario.areas[1], list(scenario.units)
    return [
        *(Edit("required_mw", str(area.required_kw // 1000 + by), area.name) for by in (-150, -50, 50, 150)),
        *(Edit("demand_mw", by) for by in ("-300", "300")),
        Edit("demand_percent", "10"),
        Edit("rules", "cmc-v11"),
        Edit("reading", "innermost"),
        *(Edit("withdrawn", "yes", unit) for unit in units[:2]),
        *(Edit("price", "1234", unit, 1) for unit in units[-2:]),
    ]


def _answers(address: str, scenario: auction.Scenario) -> list[tuple[float, float]]:
    """For each edit: the seconds from request to last byte, and those of `clear`."""
    url = urlsplit(address)
    connection = http.client.HTTPConnection(url.netloc)

    def ask(method: str, path: str, body: dict[str, Any] | None = None) -> bytes:
        connection.request(method, f"{path}?{url.query}", json.dumps(body) if body else None)
        response = connection.getresponse()
        if response.status != 200:
            raise RuntimeError(response.read())
        return response.read()

    def timed(edit: Edit) -> tuple[float, float]:
        question, changed = {"auction": opened, "edits": [edit._asdict()]}, edited(scenario, [edit])
        return best_of(3, lambda: ask("POST", "/answer", question)), best_of(3, lambda: auction.clear(changed))

    opened = json.loads(ask("GET", "/state"))["auction"]["id"]
    return [timed(edit) for edit in _edits(scenario)]


def _drawn(address: str) -> float:
    """The median seconds from a slider's move to the frame that shows its outcome."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(address)
        page.wait_for_selector("body.drawn")
        time.sleep(0.5)
        return float(median(page.evaluate(_REDRAW, [by, "demand_mw"]) for by in range(-200, 201, 45)))


def _row(name: str, source: str) -> str:
    command = [sys.executable, "-m", "auction", "serve", source, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            address = server.stdout.readline().strip()
            times, drawn = _answers(address, auction.load(source)), _drawn(address)
        finally:
            server.send_signal(signal.SIGINT)
    answer, bare = (median(side) for side in zip(*times, strict=True))
    ratios = [one / other for one, other in times]
    return f"| {name} | {bare:.3f} | {answer:.3f} | {median(ratios):.1f} | {max(ratios):.1f} | {drawn:.2f} |"


if __name__ == "__main__":
    print("| Auction | `clear`, s | Answer, s | Times `clear` | At worst | Drawn, s |\n|---|--:|--:|--:|--:|--:|")
    print(_row("`t4-all-island`", "t4-all-island"))
    with tempfile.TemporaryDirectory() as folder:
        write_scenario(synthetic("t4", 0, pairs=4000), large := Path(folder, "large"))
        print(_row("`t4`, 4,000 pairs", str(large)))
