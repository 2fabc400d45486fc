"""Run the studies of scenarios/tiers-study, and remake the tables and the chart of study.md from them.

Run it with `python docs/study.py`, or name a folder after that to keep the runs. It needs the `dev` extra.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import pandas as pd

import auction
from auction.study.statistics import mean_interval, share_interval

DOCS = Path(__file__).resolve().parent
STUDIES = DOCS.parent / "scenarios" / "tiers-study"
BEFORE, AFTER = "cmc-v11", "cmc-07-24"
EXAMPLE, BIDDER, ITS_COST = "t4-all-island", "REFURB-01", 100_000
FREEDOMS = {"prices": "prices chosen", "durations": "prices and durations chosen"}
FUTURES = {"steady": "Steady", "growing": "Growing", "dear-return": "Dear return"}
REMOVALS = {"year 3": (0, "unchanged"), "year 8": ("unchanged", 0), "never": ("unchanged", "unchanged")}
COST, PREMIUMS, LOCK_IN = "Cost, € million", "Premiums alone", "Lock-in, MW-years"
FIRST_YEAR = {COST: "annual_payment", PREMIUMS: "annual_premium", LOCK_IN: "out_of_merit_mw_years"}
TEN_YEARS = {COST: "present_value", PREMIUMS: "premium", "Stranded": "stranded", "After year 10": "outlasting_premium"}


class Estimate(NamedTuple):
    """A change. `least` and `most` differ where bids do not settle. `low` and `high` add the luck of the draw."""

    least: float
    most: float
    low: float
    high: float

    @staticmethod
    def of(least: pd.Series, most: pd.Series | None = None) -> Estimate:
        most = least if most is None else most
        return Estimate(least.mean(), most.mean(), mean_interval(list(least))[0], mean_interval(list(most))[1])

    def said(self, heading: str) -> str:
        """In bold if its sign is clear."""
        divisor, places = (1, 0) if heading == LOCK_IN else (1e6, 1)
        least, most, low, high = (f"{end / divisor:+z,.{places}f}".replace("-", "−") for end in self)
        value = " to ".join(dict.fromkeys((least, most)))
        value = f"**{value}**" if self.low > 0 or self.high < 0 else value
        return value if self[:2] == self[2:] else f"{value} ({low} to {high})"


Estimates = dict[str, dict[str, Estimate]]  # by row, and then by heading


def swept(name: str, saved: Path | None) -> pd.DataFrame:
    def progress(done: int, total: int) -> None:
        print(f"\r{name}.toml: {done:,} of {total:,} runs", end="\n" * (done == total), file=sys.stderr)

    sweep = auction.sweep(STUDIES / f"{name}.toml", journal=saved and saved / f"{name}.jsonl", progress=progress)
    if sweep.status != "optimal":
        raise SystemExit(sweep.findings[0])
    return sweep.runs


def sides(runs: pd.DataFrame, before: str = BEFORE) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The same draws, without the tiers and with them."""
    return runs[runs.rules == before].set_index("draw"), runs[runs.rules == AFTER].set_index("draw")


def changes(
    runs: pd.DataFrame, columns: Mapping[str, str], prefix: str = "", base: str = BEFORE
) -> dict[str, Estimate]:
    before, after = sides(runs, base)
    return {heading: Estimate.of(after[prefix + name] - before[prefix + name]) for heading, name in columns.items()}


def share(found: pd.Series) -> str:
    low, high = share_interval(found.mean(), len(found))
    return f"{found.mean():.0%} ({low:.0%} to {high:.0%})"


def table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    first, *others = headings
    lines = [[first, *others], ["---", *["---:"] * len(others)], *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def estimates(corner: str, found: Estimates) -> str:
    rows = [[name, *(one.said(heading) for heading, one in row.items())] for name, row in found.items()]
    return table([corner, *next(iter(found.values()))], rows)


def as_offered(runs: pd.DataFrame, options: pd.DataFrame) -> str:
    cases = {f"`{BEFORE}`, read as `{name}`": (own, BEFORE) for name, own in runs.groupby("reading", sort=False)}
    cases["`price-x-duration`, all at their longest"] = options, "price-x-duration"
    rows = []
    for name, (own, base) in cases.items():
        after, found = sides(own, base)[1], changes(own, FIRST_YEAR, base=base)
        said = (found[heading].said(heading) for heading in (COST, LOCK_IN))
        rises = after.out_of_merit_mw_years_change > 0
        rows.append([name, share(after.winners_change.astype(bool)), *said, f"{rises.mean():.0%}"])
    return table(["The tiers against", "Winners change", COST, LOCK_IN, "Lock-in rises in"], rows)


def bidding(runs: pd.DataFrame) -> str:
    won = runs[f"{BIDDER}_mw"]
    runs = runs.assign(wins=won > 0, margin=(runs[f"{BIDDER}_annual_payment"] - ITS_COST * won) / 1e6)
    rows = []
    for rules, own in runs.groupby("rules", sort=False):
        margins, at_cap = own.groupby("bid").margin.mean(), own[own.bid == own.bid.max()]
        rows.append([f"`{rules}`", share(at_cap.wins), f"€{margins.idxmax():,}", f"{margins.max():.1f}"])
    return table(["", "Wins at the cap", "Best bid", "Margin there, € million a year"], rows)


def responses(runs: pd.DataFrame) -> Estimates:
    """Two plays do not keep step, so any state of one may meet any state of the other."""
    (before, after), found = sides(runs), {"As offered": changes(runs, FIRST_YEAR)}
    for freedom, words in FREEDOMS.items():
        low, high = (f"respond_{freedom}_{end}_payment" for end in ("lowest", "highest"))
        cost = Estimate.of(after[low] - before[high], after[high] - before[low])
        found[words.capitalize()] = changes(runs, FIRST_YEAR, f"respond_{freedom}_") | {COST: cost}
    return found


def example(differences: pd.DataFrame) -> Estimates:
    """One auction has ranges, and no luck of the draw."""

    def between(row: pd.Series, *ends: str) -> dict[str, Estimate]:
        return {head: Estimate(*[row[f"{name}_change_{end}"] for end in ends] * 2) for head, name in FIRST_YEAR.items()}

    rows = [row for _, row in differences.iterrows()]
    played = {w.capitalize(): between(row, "low", "high") for w, row in zip(FREEDOMS.values(), rows, strict=True)}
    return {"As offered": between(rows[0], "as_offered", "as_offered"), **played}


def play(runs: pd.DataFrame) -> str:
    def cells(own: pd.DataFrame) -> Iterator[str]:
        yield from (share(own[f"respond_{freedom}_settled"] == 1) for freedom in FREEDOMS)
        yield share(own.respond_durations_shortened_mw > 0)
        yield f"{own.respond_durations_shortened_mw.sum() / own.respond_durations_new_mw.sum():.0%}"
        for freedom in FREEDOMS:
            rise = own[f"respond_{freedom}_annual_payment"].sum() / own.annual_payment.sum() - 1
            yield f"{rise:+.0%}"

    names = [
        *(f"Bids settle, {words}" for words in FREEDOMS.values()),
        "Some new capacity wins on a shortened contract",
        "Its share of all the new multi-year MW that win",
        *(f"Cost against as offered, {words}" for words in FREEDOMS.values()),
    ]
    return table(["", f"`{BEFORE}`", f"`{AFTER}`"], zip(names, *map(cells, sides(runs)), strict=True))


def ten_years(runs: Mapping[str, pd.DataFrame]) -> Estimates:
    return {
        f"{words}, {when}": changes(own[(own.early == early) & (own.late == late)], TEN_YEARS, "sequence_")
        for name, words in FUTURES.items()
        for own in (runs[name],)
        for when, (early, late) in REMOVALS.items()
    }


def draw(panels: Mapping[str, Estimates]) -> None:
    plt.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "axes.titlesize": 11})
    heights = [len(found) + 1 for found in panels.values()]
    chart, grid = plt.subplots(2, 2, figsize=(9, 5.4), sharey="row", height_ratios=heights, layout="constrained")
    for row, (title, found) in zip(grid, panels.items(), strict=True):
        for axes, heading, words in zip(row, (COST, PREMIUMS), ("all costs", "premiums alone"), strict=True):
            for name, own in reversed(found.items()):
                least, most, low, high = (end / 1e6 for end in own[heading])
                colour = "#D55E00" if low > 0 else "#0072B2" if high < 0 else "#777777"
                axes.plot([low, high], [name] * 2, color=colour, linewidth=1.2)
                axes.plot([least, most], [name] * 2, color=colour, linewidth=5, marker="o", markersize=5)
            axes.axvline(0, color="#333333", linewidth=0.8)
            axes.set(title=f"{title}: {words}", ylim=(-0.6, len(found) - 0.4))
    chart.supxlabel(
        "Change under the tiers, € million, with 95% intervals. Grey is too close to call. Synthetic offers.", size=9
    )
    chart.savefig(DOCS / "images" / "study-changes.png", dpi=110)


def write(runs: Mapping[str, pd.DataFrame], played: pd.DataFrame) -> None:
    small, later = responses(runs["responses"]), ten_years(runs)
    draw({"First year": small, "Ten years": later})
    tables = {
        "as-offered": as_offered(runs["study"], runs["options"]),
        "bidding": bidding(runs["bidding"]),
        "responses": estimates(f"{runs['responses'].draw.nunique()} small auctions", small),
        "example": estimates(f"`{EXAMPLE}`", example(played)),
        "play": play(runs["responses"]),
        "ten-years": estimates("Future, and removal", later),
    }
    page = (DOCS / "study.md").read_text(encoding="utf-8")
    page = re.sub(r"<!-- table: (\S+) -->\n(?:\|.*\n)*", lambda m: f"<!-- table: {m[1]} -->\n{tables[m[1]]}\n", page)
    (DOCS / "study.md").write_text(page, encoding="utf-8")


def main(saved: Path | None) -> None:
    runs = {name: swept(name, saved) for name in ("study", "options", "bidding", *FUTURES, "responses")}
    print(f"{EXAMPLE}: bidders respond", file=sys.stderr)
    write(runs, auction.respond(EXAMPLE, certify=False).differences)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else None)
