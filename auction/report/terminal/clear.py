"""A cleared auction on one screen: the price, each constraint, the awards that need a reason, and the flags."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from auction.domain.awards import Award
from auction.domain.money import mw
from auction.domain.result import Result
from auction.report.terminal import count, megawatts, millions, money, number, table
from auction.report.views import story
from auction.report.views.story import Fate

_MOST_AREAS, _LEAST_PAIRS, _MOST_PAIRS, _MOST_FLAGS = 6, 8, 10, 3
_PAIR_HEADINGS = ("Unit", ">Pair", "Area", ">Offered MW", ">Cleared MW", ">Price", ">Years", ">Tier", "Why")
_FIRST_TO_GO = (">Tier", ">Offered MW", "Area")  # on a narrow screen

# Short forms of `REASONS`, to fit a column. A reason that is not here shows as its own name.
_WHY = {
    "in-merit": "in merit",
    "marginal": "at the margin",
    "constraint": "area needs it",
    "opens-gate": "opens a gate",
    "welfare": "adds welfare",
    "barred": "barred",
    "behind-own-pair": "behind own pair",
    "no-ground": "no ground",
    "gate-closed": "gate closed",
    "maximum": "held by a maximum",
    "tie-lost": "lost a tie",
    "passed-over": "passed over",
    "out-of-merit": "out of merit",
}


def show(result: Result, console: Console) -> None:
    scenario = result.scenario
    console.print(story.title(scenario), style="bold")
    for notice in story.notices(scenario):
        console.print(notice)
    console.print(f"\n{story.price(result)}\n{story.winners(result)}", style="bold")
    console.print(story.payments(result))
    console.print(f"Net Social Welfare is {millions(result.welfare)} a year, under the {scenario.reading} reading.")
    console.print(story.proof(result), style=None if result.status == "optimal" else "bold red")
    if scenario.areas:
        console.print()
        _areas(result, console)
    if result.outcome:
        console.print()
        _pairs(result, console)
    if result.flags:
        console.print()
        _flags(result, console)


def _areas(result: Result, console: Console) -> None:
    rows = []
    for area in result.scenario.areas:
        kw = result.totals.area_kw[area.name]
        short, excess = area.shortfall_kw(kw), area.excess_kw(kw)
        broken = [f"{word} by {megawatts(mw(by))}" for word, by in (("SHORT", short), ("OVER", excess)) if by]
        state = ", ".join(broken) or ("met, at its maximum" if kw == area.maximum_kw else "met")
        maximum = "" if area.maximum_kw is None else _aligned(area.maximum_kw)
        rows.append([area.name, _aligned(area.required_kw), maximum, _aligned(kw), state])
    if len(rows) > _MOST_AREAS:
        rows.sort(key=lambda row: row[-1].startswith("met"))
    headings = ("Area", ">Required MW", ">Maximum MW", ">Cleared MW", "Constraint")
    console.print(_fitted(headings, rows, console.width, most=_MOST_AREAS))


def _pairs(result: Result, console: Console) -> None:
    groups = story.by_fate(result)
    shown = sorted(_notable(result, groups), key=lambda award: (not award.kw, -award.pair.price))
    console.print(_fitted(_PAIR_HEADINGS, list(map(_row, shown)), console.width, _FIRST_TO_GO))
    if len(shown) == len(result.outcome):
        return
    won = [
        f"{megawatts(story.cleared_mw(groups[each]))} {words} ({count(len(groups[each]), 'pair')})"
        for each, words in ((Fate.IN_MERIT, "in merit"), (Fate.OUT_OF_MERIT, "out of merit"))
        if groups[each]
    ]
    lost = [
        f"{count(len(groups[each]), 'pair')} {words}"
        for each, words in (
            (Fate.PASSED_OVER, "passed over"),
            (Fate.TOO_DEAR, "above the price"),
            (Fate.BARRED, "barred"),
        )
        if groups[each]
    ]
    console.print(
        f"These are {len(shown)} of {count(len(result.outcome), 'pair')}: --out FOLDER lists them all.", style="dim"
    )
    console.print(f"Cleared: {', '.join(won) or 'nothing'}.")
    console.print(f"Not cleared: {', '.join(lost) or 'nothing'}.")


def _notable(result: Result, groups: dict[Fate, list[Award]]) -> list[Award]:
    """Every pair of a small auction. Of a large one, the largest of those that price alone does not explain,
    and those nearest the clearing price."""
    if len(result.outcome) <= _MOST_PAIRS:
        return list(result.outcome)
    margin = sorted(groups[Fate.IN_MERIT], key=lambda award: (award.kw == award.pair.kw, -award.pair.price))[:1]
    above = sorted(groups[Fate.OUT_OF_MERIT], key=lambda award: (not award.tier, -award.kw))
    passed = sorted(groups[Fate.PASSED_OVER], key=lambda award: -award.pair.kw)
    dearest = max((award.pair.price for award in above), default=0)
    undercut = [
        award for award in groups[Fate.TOO_DEAR] if award.reason == "gate-closed" and award.pair.price < dearest
    ]
    called = {award.pair.unit.area for award in above}
    held = sorted(undercut, key=lambda award: (award.pair.unit.area not in called, -award.pair.kw))[:1]
    room = _MOST_PAIRS - len(margin) - len(held)
    above = above[: room - min(len(passed), 2)]
    notable = [*above, *margin, *held, *passed[: room - len(above)]]
    nearest = sorted(result.outcome, key=lambda award: abs(float(award.pair.price) - result.clearing_price))
    others = (award for award in nearest if award not in notable)
    return [*notable, *islice(others, max(0, _LEAST_PAIRS - len(notable)))]


def _row(award: Award) -> list[str]:
    pair, why = award.pair, _WHY.get(award.reason, award.reason)
    if award.ground and award.ground != pair.unit.area:
        why = f"{award.ground} needs it" if award.reason == "constraint" else f"{why} ({award.ground})"
    tier = "" if award.tier is None else str(award.tier)
    figures = [_aligned(pair.kw), _aligned(award.kw), money(pair.price), number(pair.years), tier]
    return [pair.unit.name, str(award.number), pair.unit.area or "", *figures, why]


def _fitted(
    headings: Sequence[str], rows: list[list[str]], width: int, spare: Sequence[str] = (), most: int | None = None
) -> Table:
    """Without empty columns, and without as many of the `spare` ones as it takes to keep each row on one line."""
    columns = {name: cells for name, *cells in zip(headings, *rows, strict=True) if any(cells)}
    for heading in spare:
        if sum(max(map(cell_len, [name.lstrip(">"), *cells])) + 2 for name, cells in columns.items()) - 2 > width:
            columns.pop(heading, None)
    return table(list(columns), zip(*columns.values(), strict=True), most=most)


def _flags(result: Result, console: Console) -> None:
    flags = story.flags(result)
    shown = flags[: max(_MOST_FLAGS, len({flag.kind for flag in result.flags}))]
    for flag in shown:
        console.print(f"Flag: {flag}", style="yellow")
    if more := len(flags) - len(shown):
        console.print(f"… and {count(more, 'more flag')} like these.")


def _aligned(kw: int) -> str:
    return f"{mw(kw):,.3f}"
