"""The auctions behind the assessment. The numbers of draws were fixed from timings, before any result was seen."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from auction.domain.bidders.delivery import area_risks
from auction.domain.money import KW_PER_MW, euro, mw
from auction.domain.rules import PRICE_RULE_NAMES
from auction.domain.scenario import REFURBISHED_CAPS, Scenario
from auction.study.bidding.bids import Bids, Choices, cost_of
from auction.study.bidding.market import Market
from auction.study.costs import Outlook, cleared_by_unit, like_for_like
from auction.study.draws.plan import Study
from auction.study.draws.study_file import read_study
from auction.study.respond.rounds import Game
from auction.study.respond.settings import FREEDOMS, new_capacity
from auction.study.running.runner import Record, Running, open_runner
from auction.study.synthetic.fleet import DUBLIN, NET_CONE, NORTH

Row: TypeAlias = dict[str, Any]

STUDIES = Path(__file__).resolve().parents[2] / "scenarios" / "tiers-study"

OFFERED_DRAWS = 300
TEN_YEAR_DRAWS = 90
REFURBISHMENT_DRAWS = 90
EVERYONE_DRAWS = 36  # three for each price rule, refurbishment cap and kind of freedom

STEP = NET_CONE // 4  # so that the gate cap and both price caps are among the bids
ROUNDS = 5
REFURBISHED_CHANCE = Fraction("0.9")
NEW_CHANCES = ("0.5", "0.7", "0.8", "0.9", "0.95", "1")


class Part(NamedTuple):
    """One set of auctions: a study's first draws, and the rows that each gives under one of its cases."""

    name: str
    study_file: str
    draws: int
    rows_of: Callable[[Study, int, int], Iterator[Row]]  # given the study, the draw's number and the case's place


def _as_offered(study: Study, number: int, case: int) -> Iterator[Row]:
    """Nobody responds. The auction is cleared under each price rule, and under each other reading."""
    written = study.trial(number).scenarios[case]
    scenarios = [replace(written, price_rule=name) for name in PRICE_RULE_NAMES]
    scenarios += [replace(written, reading="innermost"), replace(written, reading="outermost")]
    for scenario in scenarios:
        yield _outcome(Market(scenario, study.outlook), {}, study.outlook)


def _refurbishments_respond(study: Study, number: int, case: int) -> Iterator[Row]:
    """Only refurbishments change their bids. Held to their own prices, all that they can change is their years."""
    written = replace(study.trial(number).scenarios[case], price_rule=_price_rule(number))
    for cap, freedom in product(REFURBISHED_CAPS, FREEDOMS):
        if cap == "existing" and freedom == "prices":
            continue
        market = Market(replace(written, refurbished_cap=cap), study.outlook)
        bids, is_settled = _refurbishments_play(market, _choices(study, freedom))
        yield {**_outcome(market, bids, study.outlook), "freedom": freedom, "is_settled": is_settled}


def _everyone_responds(study: Study, number: int, case: int) -> Iterator[Row]:
    """Every unit changes its bid, as in `respond`. Each draw has its own price rule, cap and kind of freedom."""
    settings = list(product(FREEDOMS, REFURBISHED_CAPS, PRICE_RULE_NAMES))
    freedom, cap, price_rule = settings[number % len(settings)]
    scenario = replace(study.trial(number).scenarios[case], price_rule=price_rule, refurbished_cap=cap)
    market = Market(scenario, study.outlook)
    play = Game(market, _choices(study, freedom)).play({}, ROUNDS)
    yield {**_outcome(market, play.end, study.outlook), "freedom": freedom, "is_settled": play.ending == "settled"}


def _ten_years(study: Study, number: int, case: int) -> Iterator[Row]:
    """Ten auctions in a row, in which nobody responds."""
    alone = replace(study.under_price_rule(_price_rule(number)), cases=(study.cases[case],))
    [sequencing] = study.questions
    [answer] = sequencing.answer(alone, number)
    yield {**answer, "price_rule": _price_rule(number)}


PARTS = (
    Part("offered", "options.toml", OFFERED_DRAWS, _as_offered),
    Part("steady", "steady.toml", TEN_YEAR_DRAWS, _ten_years),
    Part("growing", "growing.toml", TEN_YEAR_DRAWS, _ten_years),
    Part("refurbishments", "options.toml", REFURBISHMENT_DRAWS, _refurbishments_respond),
    Part("everyone", "options.toml", EVERYONE_DRAWS, _everyone_responds),
)


def run(part: Part, folder: Path) -> pd.DataFrame:
    """The rows of a `part`. Each draw is saved in the `folder`, and one that is there already is not run again."""

    def progress(finished: int, total: int) -> None:
        print(f"{part.name}: {finished:,} of {total:,} runs", end="\r", file=sys.stderr)

    study = read_study(STUDIES / part.study_file)
    asked = (part.name, STEP, ROUNDS, REFURBISHED_CHANCE, NEW_CHANCES)
    with open_runner(study, asked, Running(journal=folder / f"{part.name}.jsonl", progress=progress)) as runner:
        records = list(runner.run(partial(_record, part), range(part.draws)))
    print(file=sys.stderr)

    rows = []
    for number, record in enumerate(records):
        for case, saved in zip(study.cases, record["runs"], strict=True):
            if saved["status"] != "optimal":
                raise SystemExit(f"{part.name}, draw {number + 1}: {saved.get('error', 'not proven')}")
            rows += [{"draw": number + 1, "rules": case.rules.name, **row} for row in saved["rows"]]
    return pd.DataFrame(rows)


def _record(part: Part, study: Study, number: int) -> Record:
    runs = []
    for case in range(len(study.cases)):
        rows = list(part.rows_of(study, number, case))
        is_proven = all(row["status"] == "optimal" for row in rows)
        runs.append({"status": "optimal" if is_proven else "time-limit", "rows": rows})
    return {"runs": runs}


def _price_rule(number: int) -> str:
    """The draws take the price rules in turn."""
    return PRICE_RULE_NAMES[number % len(PRICE_RULE_NAMES)]


def _choices(study: Study, freedom: str) -> Choices:
    return Choices.of(STEP, freedom == "prices-and-durations", study.rule_sets)


def _refurbishments_play(market: Market, choices: Choices) -> tuple[Bids, bool]:
    """The last bids when refurbishments take turns, and whether they settled."""
    scenario = market.scenario
    owner_of = {unit: owner for owner, units in market.owners.items() for unit in units}
    movers = sorted({pair.unit.name for pair in scenario.pairs if pair.kind == "refurbished"})
    bids: Bids = {}
    for _ in range(ROUNDS):
        before = bids
        for unit in movers:
            move = market.best_move(owner_of[unit], bids, choices.unit_moves(scenario, unit))
            if move is not None:
                bids = {**bids, **move.bids}
        if bids is before:
            return bids, True
    return bids, False


def _outcome(market: Market, bids: Bids, outlook: Outlook) -> Row:
    """The figures of an auction under some bids, from a clearing in full."""
    written = market.scenario
    result = market.clear(market.scenario_with(bids))
    [costs] = like_for_like([result], outlook)
    new = new_capacity(written, result)

    rent = Fraction(0)
    for pair, award in zip(written.pairs, result.outcome, strict=True):
        if award.kw and award.paid_price > result.totals.clearing_price:
            rent += (award.paid_price - cost_of(pair)) * award.kw / KW_PER_MW

    return {
        "status": "time-limit" if market.clear.unproven else "optimal",
        "price_rule": written.price_rule,
        "reading": written.reading,
        "refurbished_cap": written.refurbished_cap,
        **costs.figures(),
        "rent": euro(rent),
        "new_mw": mw(new.cleared_kw),
        "shortened_mw": mw(new.shortened_kw),
        "winners": " ".join(unit for unit, kw in cleared_by_unit(result).items() if kw),
        **_expected_shortfalls(written, [award.kw for award in result.outcome]),
    }


def _expected_shortfalls(scenario: Scenario, cleared_kw: list[int]) -> Row:
    """For each chance that new plant is delivered, the sum over the two constrained areas, which do not overlap."""
    shortfalls = {}
    for chance in NEW_CHANCES:
        at_risk = replace(scenario, delivery=(("new", Fraction(chance)), ("refurbished", REFURBISHED_CHANCE)))
        risks = area_risks(at_risk, cleared_kw)
        shortfalls[f"short_at_{chance}"] = risks[DUBLIN].expected_shortfall_mw + risks[NORTH].expected_shortfall_mw
    return shortfalls
