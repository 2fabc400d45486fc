"""Writes the synthetic tables of the bundled stress week: `python -m tests.settlement.stress_week`."""

import math
import random
from pathlib import Path

import pandas as pd

import auction

FOLDER = Path(__file__).resolve().parents[2] / "scenarios" / "settlement" / "stress-week"
SUNDAY = pd.Timestamp("2029-01-07")
TIGHTNESS = (0.1, 0.45, 0.93, 1.08, 0.6, 0.35, 0.15)  # of each day's evening peak
FIRST_PRICE = {"Combined cycle": (110, 160), "Steam turbine": (170, 230), "Open cycle": (260, 420)}
DISPATCH = [
    ("2029-01-08 11:00", "TEG-A", 50, "yes"),
    ("2029-01-08 12:00", "TEG-A", 0, "yes"),
    ("2029-01-09 17:10", "TEG-A", 150, "no"),
    ("2029-01-09 18:40", "TEG-A", 0, "no"),
    ("2029-01-10 16:45", "TEG-A", 190, "no"),
    ("2029-01-10 17:15", "TEG-B", 160, "no"),
    ("2029-01-10 18:35", "TEG-B", 0, "no"),
    ("2029-01-10 19:20", "TEG-A", 0, "no"),
]
ACTIVE = [
    *pd.date_range("2029-01-09 17:00", periods=4, freq="30min"),
    *pd.date_range("2029-01-10 16:30", periods=6, freq="30min"),
]


def reserve(draw):
    for start in pd.date_range(SUNDAY, periods=7 * 288, freq="5min"):
        hour = start.hour + start.minute / 60
        stress = TIGHTNESS[(start - SUNDAY).days] * math.exp(-(((hour - 17.9) / 1.9) ** 2))
        rr = max(0, round(1500 * (1 - stress) + 150 + draw.uniform(-25, 25)))
        price = 105 + 45 * math.sin((hour - 8) * math.pi / 12) + 480 * stress**2 + draw.uniform(-12, 12)
        event = "ie-demand-control" if rr < 40 else ""
        yield f"{start:%Y-%m-%d %H:%M}", rr, 420, 330, 470, event, round(price, 2)


def tables():
    draw = random.Random(2029)
    offers = auction.load("t4-all-island").offers
    plant = offers[offers.technology.isin(FIRST_PRICE) & (offers.kind == "existing")]
    plant = plant.groupby(["unit", "participant", "technology"], as_index=False).mw.sum()
    units = []
    daily = []
    for unit in plant.itertuples():
        size = round(unit.mw / 0.85)
        price = round(draw.uniform(*FIRST_PRICE[unit.technology]), 2)
        load = draw.choice([1, 1, 1, 0.95, 0.8, 0.5])  # some are held back by the network
        units += [(f"{start:%Y-%m-%d %H:%M}", unit.unit, size, round(size * load / 2, 3), price) for start in ACTIVE]
        for day in ("2029-01-09", "2029-01-10"):
            cimb, premium, unimb = (round(size * draw.uniform(*span), 2) for span in ((-150, 450), (0, 200), (-6, 0)))
            daily.append((day, unit.unit, cimb, premium, 0, 0, 0, 0, unimb, 0, 0))
    owned = plant.groupby("participant").mw.sum()
    documents = [
        (
            name,
            round(owned.get(name, 100) * draw.uniform(1500, 5000), 2),
            round(owned.get(name, 10) * draw.uniform(40, 110)),
        )
        for name in sorted(set(offers.participant))
    ]
    suppliers = [
        (f"Supplier {name} (synthetic)", mwh) for name, mwh in (("A", 410_000), ("B", 290_000), ("C", 150_000))
    ]
    per_mwh = sum(amount for _, amount, _ in documents) / sum(mwh for _, mwh in suppliers)
    documents += [(name, round(-per_mwh * mwh, 2), 0) for name, mwh in suppliers]
    reserves = "rr_available_mw rr_required_mw tor2_available_mw tor2_required_mw"
    return {
        "reserve": (f"start {reserves} demand_control price", list(reserve(draw))),
        "teg": ("time unit dispatch_mw under_test", DISPATCH),
        "units": ("start unit available_mw metered_mwh first_inc_price", units),
        "daily": ("day unit cimb cpremium cdiscount caopo cabbpo ccurl cunimb cii ctest", daily),
        "suppliers": ("participant demand_mwh", suppliers),
        "documents": ("participant amount generation_mwh", documents),
        "capital": ("available_working_capital", [(2_000_000,)]),
    }


if __name__ == "__main__":
    for name, (columns, rows) in tables().items():
        pd.DataFrame(rows, columns=columns.split()).to_csv(FOLDER / f"{name}.csv", index=False, lineterminator="\n")
