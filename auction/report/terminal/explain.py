"""An explanation in the terminal: the findings, each pair's reason and winning prices, and the bid curve."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import groupby

from rich.console import Console

from auction.domain.reportable import Rows
from auction.report.terminal import heading, megawatts, millions, money, number, table
from auction.report.views import story
from auction.study.explain.explanation import Explanation
from auction.study.findings import wins_at

_MOST_STRETCHES = 20


def show(result: Explanation, console: Console) -> None:
    document, scenario = result.to_dict(), result.result.scenario
    console.print(f"{document['unit'] or document['area']} in {story.title(scenario)}", style="bold")
    console.print("\n".join(story.notices(scenario)), end="\n\n")
    console.print("\n".join(result.findings))
    for pair in document["pairs"]:
        heading(console, f"Pair {pair['pair']}, {megawatts(pair['offered_mw'])}: {pair['reason']}")
        console.print(pair["why"])
        searched = f"{money(pair['searched_from'])} to {money(pair['searched_to'])}"
        between = ", between the offer's other pairs" if len(document["pairs"]) > 1 else ""
        if pair["searched_from"] > pair["searched_to"]:
            console.print("No bid in whole euro would keep its place in its offer.")
        else:
            console.print(f"It wins {wins_at(pair)} (searched: {searched}{between}).")
        for row in document["winning_prices"]:
            if row["pair"] == pair["pair"] and "low_gbp" in row:
                console.print(f"In sterling: {money(row['low_gbp'], 'GBP')} to {money(row['high_gbp'], 'GBP')}.")
    if document["bid_curve"]:
        heading(
            console, f"Bid curve: its whole MW as one pair, with the margin over a cost of {money(document['cost'])}"
        )
        headings = [">Years", ">Bid", ">Cleared MW", ">Paid", ">Margin a year"]
        console.print(table(headings, _stretches(document["bid_curve"]), most=_MOST_STRETCHES))


def _stretches(curve: Rows) -> Iterator[list[str]]:
    """A row for each stretch of bids in which it clears nothing, is paid what others set, or is paid its bid."""
    set_by_others = curve[0]["clearing_price"]
    for (years, wins, _), found in groupby(
        curve, lambda row: (row["years"], row["cleared_mw"] > 0, row["paid_price"] > set_by_others)
    ):
        rows = list(found)
        figures = [_span(rows, "cleared_mw", number), _span(rows, "paid_price", money)]
        figures.append(_span(rows, "annual_margin", millions))
        yield [str(years), _span(rows, "bid", money), *(figures if wins else ["0", "", ""])]


def _span(rows: Rows, column: str, style: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(style(row[column]) for row in (rows[0], rows[-1])))
