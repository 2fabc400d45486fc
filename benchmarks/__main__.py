"""Every figure of docs/benchmarks.md: `python -m benchmarks`, with the `dev` extra, on a quiet machine."""

from __future__ import annotations

import subprocess
import sys

from auction.bench.race import machine

PARTS = (
    "speed",
    "growth",
    "evidence",
    "startup",
    "reports",
    "workbench",
    "reading",
    "studies",
    "bidding",
    "projects",
    "responses",
    "sensitivity",
    "delivery",
    "teg_year",
    "settlement",
)

print(machine())
statuses = []
for part in PARTS:
    print(f"\n## {part}\n", flush=True)
    # A process for each, so that none inherits another's memory.
    statuses.append(subprocess.run([sys.executable, "-m", f"benchmarks.{part}"], check=False).returncode)
sys.exit(any(statuses))
