"""Run the studies of scenarios/tiers-study, and remake the tables and charts of study.md from them.

Run it with `python docs/study.py`, or name a folder after that to keep the runs. It needs the `dev` extra.
"""

from __future__ import annotations

import re
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

import auction

DOCS = Path(__file__).resolve().parent
STUDIES = DOCS.parent / "scenarios" / "tiers-study"
BEFORE, AFTER = "cmc-v11", "cmc-07-24"
COLOURS = {BEFORE: "#D55E00", AFTER: "#0072B2"}
BIDDER, ITS_COST = "REFURB-01", 100_000
COST = "annual_payment_change"
MEASURES = {
    COST: ("First-year cost, € million", 1e6, 1),
    "present_value_change": ("Present value, € million", 1e6, 1),
    "welfare_change": ("Welfare, € million a year", 1e6, 1),
    "out_of_merit_mw_years_change": ("Lock-in, MW-years", 1, 0),
}


def swept(name: str, saved: Path | None) -> auction.Sweep:
    def progress(done: int, total: int) -> None:
        print(f"\r{name}.toml: {done:,} of {total:,} runs", end="\n" * (done == total), file=sys.stderr)

    sweep = auction.sweep(STUDIES / f"{name}.toml", journal=saved and saved / f"{name}.jsonl", progress=progress)
    if sweep.status != "optimal":
        raise SystemExit(sweep.findings[0])
    return sweep


def table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---", *["---:"] * (len(headings) - 1)], *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def figure(measure: str, value: float) -> str:
    _, divisor, places = MEASURES[measure]
    return f"{value / divisor:+z,.{places}f}".replace("-", "−")


def how_often(sweep: auction.Sweep) -> str:
    rows = [
        [
            f"`{row['case'].rpartition(' / ')[2]}`",
            f"{row['winners_change']:.1%}",
            f"{row['winners_change_low']:.1%} to {row['winners_change_high']:.1%}",
            *(figure(measure, row[measure]) for measure in MEASURES),
        ]
        for row in sweep.tables()["summary"]
        if row["case"].startswith(AFTER)
    ]
    return table(["", "Winners change", "95% interval", *(label for label, _, _ in MEASURES.values())], rows)


def readings(sweep: auction.Sweep) -> str:
    rows = [
        [f"`{row['case'].rpartition(' / ')[2]}`", f"{row['winners_change']:.1%}", figure(COST, row[COST])]
        for row in sweep.tables()["summary"]
        if row["case"].startswith(BEFORE) and row["against"]
    ]
    return table([f"`{BEFORE}`, against `particular`", "Winners change", MEASURES[COST][0]], rows)


def spread(sweep: auction.Sweep, case: str) -> str:
    found = sweep.percentiles.set_index(["case", "among", "measure", "percentile"]).sort_index()
    runs, rows = sweep.runs, []
    changed = runs[(runs.case == case) & runs.winners_change.eq(True)]
    for measure, (label, _, _) in MEASURES.items():
        at = found.loc[case, "changed", measure]
        interval = f"{figure(measure, at.low[50])} to {figure(measure, at.high[50])}"
        shares = [f"{(changed[measure] > 0).mean():.0%}", f"{(changed[measure] < 0).mean():.0%}"]
        rows.append([label, *(figure(measure, at.value[rank]) for rank in (5, 50, 95)), interval, *shares])
    headings = ["5th percentile", "Median", "95th", "Median's 95% interval", "Rises in", "Falls in"]
    return table([f"Change, in those {len(changed)}", *headings], rows)


def by_need(before: pd.DataFrame, after: pd.DataFrame) -> str:
    """Out-of-merit MW-years exceed out-of-merit MW just where a multi-year pair cleared above the price."""
    takes_exempt = before.out_of_merit_mw_years > before.out_of_merit_mw
    groups = {"Some exempt pair clears": after[takes_exempt], "None does": after[~takes_exempt]}
    rows = [[name, f"{len(runs):,}", f"{runs.winners_change.mean():.1%}"] for name, runs in groups.items()]
    return table([f"Under `{BEFORE}`", "Auctions", "Winners change"], rows)


def who_differs(runs: pd.DataFrame) -> str:
    changed = runs[runs.winners_change.eq(True)]
    gains, loses = (changed[side].str.contains("REFURB") for side in ("gainers", "losers"))
    kinds = {
        "option 2 takes a refurbishment that option 1 passes over": gains,
        "it only drops one that option 1 takes": loses & ~gains,
        "the same refurbishments win, and other units differ": ~loses & ~gains,
    }
    return table(["Where they differ", "Auctions"], [[name, str(found.sum())] for name, found in kinds.items()])


def bids(runs: pd.DataFrame) -> pd.DataFrame:
    """By bid and rule set: the bidder's chance, and its mean margin a year in € million."""
    won = runs[f"{BIDDER}_mw"]
    margin = (runs[f"{BIDDER}_annual_payment"] - ITS_COST * won) / 1e6
    return runs.assign(chance=won > 0, margin=margin).pivot_table(["chance", "margin"], "bid", "rules")


def bidding(runs: pd.DataFrame) -> str:
    rows = [
        [
            f"€{bid:,}",
            *(f"{row['chance', rules]:.0%}" for rules in COLOURS),
            *(f"{row['margin', rules]:+z.2f}".replace("-", "−") for rules in COLOURS),
        ]
        for bid, row in bids(runs).iterrows()
    ]
    return table(["Bid", *(f"{what}, `{rules}`" for what in ("Wins", "Margin") for rules in COLOURS)], rows)


def perverse(runs: pd.DataFrame) -> str:
    wins = runs.pivot(index=["rules", "draw"], columns="bid", values=f"{BIDDER}_mw") > 0
    counts = {
        "wins at the cap": wins.iloc[:, -1],
        "loses at one of these bids and wins at a higher one": (wins.astype(int).diff(axis=1) > 0).any(axis=1),
    }
    rows = [[name, *(str(found[rules].sum()) for rules in COLOURS)] for name, found in counts.items()]
    return table([f"Of {runs.draw.nunique()} auctions, those in which it", *(f"`{r}`" for r in COLOURS)], rows)


def save(chart: plt.Figure, name: str) -> None:
    chart.text(0.995, 0.005, "Synthetic offers", ha="right", va="bottom", color="#666666", size=8)
    (DOCS / "images").mkdir(exist_ok=True)
    chart.savefig(DOCS / "images" / f"study-{name}.png", dpi=110)


def draw_changes(after: pd.DataFrame) -> None:
    changed = after[after.winners_change.eq(True)]
    chart, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    left.hist(changed.annual_payment_change / 1e6, bins=30, color=COLOURS[AFTER], rwidth=0.9)
    left.set(title="What the tiers cost", xlabel="Change in first-year cost, € million", ylabel="Auctions")
    lock_in, value = changed.out_of_merit_mw_years_change, changed.present_value_change / 1e6
    right.scatter(lock_in, value, s=9, alpha=0.55, linewidths=0, color=COLOURS[AFTER])
    right.set(
        title="And what they buy", xlabel="Change in lock-in, MW-years", ylabel="Change in present value, € million"
    )
    for line in (left.axvline, right.axvline, right.axhline):
        line(0, color="#333333", linewidth=0.8)
    save(chart, "changes")


def draw_bids(runs: pd.DataFrame) -> None:
    found = bids(runs)
    chart, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    for axes, column in ((left, "chance"), (right, "margin")):
        for (rules, colour), marker in zip(COLOURS.items(), "so", strict=True):
            axes.plot(found[column, rules], marker=marker, color=colour, label=rules)
        axes.set_xlabel("Its bid, €/MW/year")
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    left.set(title="A Dublin refurbishment's chance of winning", ylim=(0, 1.03))
    left.yaxis.set_major_formatter(PercentFormatter(1))
    left.legend(frameon=False, loc="lower left")
    right.set(title=f"Its mean margin over a cost of €{ITS_COST:,}", ylabel="€ million a year")
    right.axhline(0, color="#333333", linewidth=0.8)
    save(chart, "bids")


def main(saved: Path | None) -> None:
    plt.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "axes.titlesize": 11})
    tiers, options, tried = (swept(name, saved) for name in ("study", "options", "bidding"))
    runs = tiers.runs.query("reading == 'particular'").set_index("draw")
    before, after = (runs[runs.rules == rules] for rules in (BEFORE, AFTER))
    draw_changes(after)
    draw_bids(tried.runs)
    tables = {
        "how-often": how_often(tiers),
        "readings": readings(tiers),
        "by-need": by_need(before, after),
        "spread": spread(tiers, f"{AFTER} / particular"),
        "options": how_often(options),
        "options-spread": spread(options, AFTER),
        "options-who": who_differs(options.runs),
        "bidding": bidding(tried.runs),
        "perverse": perverse(tried.runs),
    }
    page = (DOCS / "study.md").read_text(encoding="utf-8")
    page = re.sub(r"<!-- table: (\S+) -->\n(?:\|.*\n)*", lambda m: f"<!-- table: {m[1]} -->\n{tables[m[1]]}\n", page)
    (DOCS / "study.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else None)
