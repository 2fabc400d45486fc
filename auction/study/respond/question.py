"""How bidders are to respond, whether `respond` asks it of one auction or a study asks it of each draw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING, Any

from auction.domain.columns import Column, Measure
from auction.domain.money import Price, mw
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.result import Result
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.domain.words import count, money
from auction.files.formats.settings import Settings
from auction.files.tables.columns import Number, Text, Whole
from auction.study.bidding.bids import STEP, Choices, at_cap
from auction.study.bidding.market import Clearings, Market
from auction.study.costs import Outlook, as_typed, like_for_like
from auction.study.respond.rounds import Game, Play

if TYPE_CHECKING:
    from auction.study.draws.plan import Study

FREEDOMS = {"prices": "prices", "prices-and-durations": "prices and durations"}  # and each in words
STARTS = {"offers": "the offers as they stand", "caps": "their caps"}
ROUNDS = 12

_MOST_ROUNDS = 1_000
_MEANS = ("annual_premium", "clearing_price", "out_of_merit_mw_years")
_FIGURES = (
    Column("annual_payment", "First-year payment", Measure.MONEY),
    Column("lowest_payment", "Lowest first-year payment", Measure.MONEY),
    Column("highest_payment", "Highest first-year payment", Measure.MONEY),
    Column("annual_premium", "First-year premium", Measure.MONEY),
    Column("clearing_price", "Clearing price", Measure.CAPACITY_PRICE),
    Column("out_of_merit_mw_years", "Lock-in", Measure.MW_YEARS),
    Column("new_mw", "New multi-year capacity cleared", Measure.MW),
    Column("shortened_mw", "New capacity cleared on a shortened contract", Measure.MW),
    Column("settled", "Settled", Measure.SHARE),
)


@dataclass(frozen=True)
class Responding:
    freedoms: tuple[str, ...]
    step: Price
    rounds: int
    start: str

    @staticmethod
    def of(freedoms: Sequence[str] | str, step: object, rounds: object, start: str) -> Responding:
        """From figures as a user gives them."""
        asked = tuple(dict.fromkeys([freedoms] if isinstance(freedoms, str) else freedoms)) or tuple(FREEDOMS)
        problems = [Problem(f"unknown choices '{one}'", suggest(one, FREEDOMS)) for one in asked if one not in FREEDOMS]
        if start not in STARTS:
            problems.append(Problem(f"unknown start '{start}'", suggest(start, STARTS)))
        if rounds not in range(1, _MOST_ROUNDS + 1) or isinstance(rounds, bool):
            problems.append(Problem(f"the limit on rounds is {rounds}", f"give 1 to {_MOST_ROUNDS:,}"))
        if problems:
            raise InputError(*problems)
        return Responding(asked, Choices.of(step).step, int(as_typed(rounds)), start)

    def __str__(self) -> str:
        return (
            f"Bidders respond from {STARTS[self.start]}, for at most {count(self.rounds, 'round')}, in steps of "
            f"{money(self.step)}. They choose {', or else '.join(FREEDOMS[one] for one in self.freedoms)}. Where they "
            "do not settle, a figure is the mean over the cycle or the last rounds."
        )

    def check(self, scenario: Scenario) -> None:
        """Raises now what a worker would raise later."""
        Choices.of(self.step).levels(scenario, scenario.units)

    def play(self, market: Market, freedom: str, rule_sets: Sequence[RuleSet]) -> tuple[Game, Play]:
        game, scenario = Game(market, Choices.of(self.step, freedom != "prices", rule_sets)), market.scenario
        start = {unit: at_cap(scenario, unit) for unit in scenario.units if self.start == "caps"}
        return game, game.play(start, self.rounds)

    @property
    def columns(self) -> tuple[Column, ...]:
        return tuple(
            one._replace(name=_named(freedom, one.name), heading=f"{one.heading}, {FREEDOMS[freedom]} chosen")
            for freedom in self.freedoms
            for one in _FIGURES
        )

    def answer(self, study: Study, number: int) -> list[dict[str, Any]]:
        scenarios = study.trial(number).scenarios
        rule_sets = [scenario.rules for scenario in scenarios]
        return [self._figures(scenario, rule_sets, study.outlook, study.time_limit) for scenario in scenarios]

    def _figures(
        self, scenario: Scenario, rule_sets: Sequence[RuleSet], outlook: Outlook, time_limit: float | None
    ) -> dict[str, Any]:
        market, found = Market(scenario, outlook, Clearings(time_limit)), dict[str, float]()
        for freedom in self.freedoms:
            _, play = self.play(market, freedom, rule_sets)
            results = [market.clear(market.scenario_with(bids)) for bids in play.states.values()]
            payments, new = [one.annual_payment for one in results], [new_kw(scenario, one) for one in results]
            costs = [one.figures() for one in like_for_like(results, outlook)]
            figures = (
                fmean(payments),
                min(payments),
                max(payments),
                *(fmean(one[name] for one in costs) for name in _MEANS),
                fmean(mw(cleared) for cleared, _ in new),
                fmean(mw(shortened) for _, shortened in new),
                int(play.ending == "settled"),
            )
            found |= {_named(freedom, one.name): round(value, 3) for one, value in zip(_FIGURES, figures, strict=True)}
        return {"status": "time-limit" if market.clear.unproven else "optimal", **found}


def new_kw(written: Scenario, result: Result) -> tuple[int, int]:
    """What clears of new capacity that may have several years, and how much of that asked for fewer."""
    new = [(pair, won) for pair, won in zip(written.pairs, result.outcome, strict=True) if pair.kind == "new"]
    return sum(won.kw for pair, won in new if pair.years > 1), sum(w.kw for p, w in new if w.pair.years < p.years)


def read(settings: Settings, base: Scenario) -> Responding:
    """A study's table `[respond]`."""
    settings.allow("choices", "step", "rounds", "start")
    freedoms = settings.get("choices", Text(), ())
    step, rounds = settings.get("step", Number(), STEP), settings.get("rounds", Whole(), ROUNDS)
    try:
        (asked := Responding.of(freedoms, step, rounds, settings.get("start", Text(), "offers"))).check(base)
    except InputError as error:
        for problem in error.problems:
            settings.error(None, problem.message, problem.cure)
        return Responding.of((), STEP, ROUNDS, "offers")
    return asked


def _named(freedom: str, figure: str) -> str:
    return f"respond_{freedom.rpartition('-')[2]}_{figure}"
