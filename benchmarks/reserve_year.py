"""A year of five-minute reserve through `settle scarcity --compare --out`, beside another checkout if one is given.

    python -m benchmarks.reserve_year [--beside CHECKOUT]

The data is synthetic and seeded. Each command is timed whole, in a process of its own.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

PERIODS = 105_120


def write_year(folder: Path) -> None:
    """Figures to the kW and the cent, which rarely repeat. Reserve is short in about one period in a hundred."""
    random = np.random.default_rng(126)
    starts = pd.date_range("2026-10-01", periods=PERIODS, freq="5min", tz="Europe/Dublin")
    columns = {
        "start": starts.strftime("%Y-%m-%d %H:%M"),
        "rr_available_mw": random.gamma(7, 170, PERIODS).round(3),
        "rr_required_mw": random.uniform(350, 450, PERIODS).round(2),
        "tor2_available_mw": random.uniform(100, 600, PERIODS).round(3),
        "tor2_required_mw": random.uniform(400, 500, PERIODS).round(2),
        "price": random.gamma(2, 70, PERIODS).round(2),
    }
    pd.DataFrame(columns).to_csv(folder / "reserve.csv", index=False)
    awards = {
        "unit": [f"GU_{number}" for number in range(60)],
        "participant": [f"PT_{number % 12}" for number in range(60)],
        "cleared_mw": random.uniform(5, 400, 60).round(3),
        "paid_price": 83_050,
        "capacity_year": "2026/27",
    }
    pd.DataFrame(awards).to_csv(folder / "awards.csv", index=False)
