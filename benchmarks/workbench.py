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
from functools import partial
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
    const began = performance.now();
    const slider = document.querySelector(`[type=range][data-what=${what}]`);
    slider.value = value;
    slider.dispatchEvent(new Event("input"));
    do await new Promise(requestAnimationFrame); while (!document.body.classList.contains("drawn"));
    return (performance.now() - began) / 1000;
}"""


class _Client:
    """Asks the workbench at an address, as its page would."""

    def __init__(self, address: str) -> None:
        self._url = urlsplit(address)
        self._auction = json.loads(self.ask("GET", "/state"))["auction"]["id"]

    def ask(self, method: str, path: str, body: dict[str, Any] | None = None, query: str = "") -> bytes:
        connection = http.client.HTTPConnection(self._url.netloc)
        connection.request(method, f"{path}?{self._url.query}&{query}", json.dumps(body) if body else None)
        response = connection.getresponse()
        data = response.read()
        connection.close()
        if response.status != 200:
            raise RuntimeError(data)
        return data

    def edit(self, edit: Edit) -> None:
        """Have an edit checked, and then answered."""
        for path in ("/edits", "/answer"):
            self.ask("POST", path, {"auction": self._auction, "edits": [edit._asdict()]})

    def start_study(self) -> None:
        """Start a sweep of 6,000 clearings on every core, and wait until it is under way."""
        inputs = json.loads(self.ask("POST", "/inputs/example", query="name=tiers-study"))
        self.ask("POST", "/results/ask", {"question": "sweep", "inputs": inputs})
        while not self.study()["steps"] or not self.study()["steps"][0]:
            time.sleep(0.2)

    def study(self) -> dict[str, Any]:
        entry: dict[str, Any] = json.loads(self.ask("GET", "/results"))[0]
        return entry


def _edits(scenario: auction.Scenario) -> list[Edit]:
    area = scenario.areas[1]
    units = list(scenario.units)
    return [
        *(Edit("required_mw", str(area.required_kw // 1000 + by), area.name) for by in (-150, -50, 50, 150)),
        *(Edit("demand_mw", by) for by in ("-300", "300")),
        Edit("demand_percent", "10"),
        Edit("rules", "cmc-v11"),
        Edit("reading", "innermost"),
        *(Edit("withdrawn", "yes", unit) for unit in units[:2]),
        *(Edit("price", "1234", unit, 1) for unit in units[-2:]),
    ]


def _drawn(address: str) -> float:
    """The median seconds from a slider's move to the frame that shows its outcome."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(address)
        page.wait_for_selector("body.drawn", timeout=0)
        time.sleep(0.5)
        return float(median(page.evaluate(_REDRAW, [by, "demand_mw"]) for by in range(-200, 201, 45)))


def _row(name: str, bare: list[float], answers: list[float], drawn: str) -> str:
    ratios = [answer / clearing for answer, clearing in zip(answers, bare, strict=True)]
    times = f"{median(bare):.3f} | {median(answers):.3f}"
    return f"| {name} | {times} | {median(ratios):.1f} | {max(ratios):.1f} | {drawn} |"


def _rows(name: str, source: str) -> list[str]:
    """An auction's row on an idle workbench, and its row beside a study. `clear` is timed before the study starts."""
    scenario = auction.load(source)
    edits = _edits(scenario)
    command = [sys.executable, "-m", "auction", "serve", source, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            address = server.stdout.readline().strip()
            drawn = _drawn(address)
            client = _Client(address)
            bare = []
            idle = []
            for edit in edits:
                bare.append(best_of(3, partial(auction.clear, edited(scenario, [edit]))))
                idle.append(best_of(3, partial(client.edit, edit)))

            client.start_study()
            busy = [best_of(3, partial(client.edit, edit)) for edit in edits]
            assert client.study()["state"] == "running"
        finally:
            server.send_signal(signal.SIGINT)
    return [_row(name, bare, idle, f"{drawn:.2f}"), _row("the same, while a study runs", bare, busy, "")]


if __name__ == "__main__":
    print("| Auction | `clear`, s | Answer, s | Times `clear` | At worst | Drawn, s |\n|---|--:|--:|--:|--:|--:|")
    print(*_rows("`t4-all-island`", "t4-all-island"), sep="\n", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        large = Path(folder, "large")
        write_scenario(synthetic("t4", 0, pairs=4000), large)
        print(*_rows("`t4`, 4,000 pairs", str(large)), sep="\n")
