"""The settings by which bidders respond, whether `respond` asks it of one auction or a study asks it of each draw."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

from auction.domain.bidders.delivery import has_chances
from auction.domain.columns import Column, Measure
from auction.domain.money import Price, mw
from auction.domain.problems import InputError
from auction.domain.question import check
from auction.domain.result import Result
from auction.domain.rules import RuleSet
from auction.domain.scenario import Scenario
from auction.domain.words import count, money
from auction.files.formats.settings import Settings
from auction.files.tables.columns import Number, Text, Whole
from auction.study.bidding.bids import Bids, Choices, at_cap
from auction.study.bidding.margins import with_awards
from auction.study.bidding.market import Clearings, Market
from auction.study.costs import Outlook, as_typed, like_for_like
from auction.study.delivery import EXPECTED_SHORTFALL
from auction.study.options import STEP
from auction.study.respond.descriptor import CHOICES, ROUNDS, START
from auction.study.respond.rounds import Game, Play

if TYPE_CHECKING:
    from auction.study.draws.plan import Study

FREEDOMS = {"prices": "prices", "prices-and-durations": "prices and durations"}  # each choice, in words

_STARTS = {"offers": "the offers as they stand", "caps": "their caps"}
_PREFIXES = {"prices": "respond_prices_", "prices-and-durations": "respond_durations_"}  # of a study's columns
_COLUMNS = (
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
_EXPECTED_SHORTFALL = Column(EXPECTED_SHORTFALL, "Expected shortfall", Measure.MW)


@dataclass(frozen=True)
class Responding:
    """How bidders are to respond. Saved runs know it by its name and those of its fields."""

    freedoms: tuple[str, ...]  # what bidders choose: there is a play for each
    step: Price  # between the levels of a bid
    rounds: int  # at most
    start: str
    with_delivery: bool = field(default=False, compare=False)  # whether a study's runs have expected shortfall

    @staticmethod
    def of(freedoms: Sequence[str] | str, step: object, rounds: object, start: str) -> Responding:
        """The settings as a user gives them, checked.

        Args:
            freedoms: what bidders choose. With none, both kinds are played.
            step: between the levels of a bid, in €/MW/year.
            rounds: the most to play.
            start: `offers` or `caps`.
        """
        if isinstance(freedoms, str):
            freedoms = [freedoms]
        distinct = tuple(dict.fromkeys(freedoms)) or CHOICES.choices
        check(*((CHOICES, str(freedom)) for freedom in distinct), (START, start), (ROUNDS, rounds))
        return Responding(freedoms=distinct, step=Choices.of(step).step, rounds=int(as_typed(rounds)), start=start)

    def __str__(self) -> str:
        chosen = ", or else ".join(FREEDOMS[freedom] for freedom in self.freedoms)
        return (
            f"Bidders respond from {_STARTS[self.start]}, for at most {count(self.rounds, 'round')}, in steps of "
            f"{money(self.step)}. They choose {chosen}. Where they do not settle, a figure is the mean over the cycle "
            "or the last rounds."
        )

    def check_levels(self, scenario: Scenario) -> None:
        """Refuse a step that makes too many levels in this scenario, before any worker starts."""
        Choices.of(self.step).levels(scenario, scenario.units)

    def play(
        self,
        market: Market,
        freedom: str,
        rule_sets: Sequence[RuleSet],
        after_turn: Callable[[float], None] | None = None,
    ) -> tuple[Game, Play]:
        """Play one game to its ending.

        Args:
            market: the auction.
            freedom: what bidders choose.
            rule_sets: all that are compared. A unit may bid any of their tier bounds as its duration.
            after_turn: told the rounds played so far, with the part of the one in hand.
        """
        scenario = market.scenario
        game = Game(market, Choices.of(self.step, freedom == "prices-and-durations", rule_sets), after_turn)
        start: Bids = {}
        if self.start == "caps":
            start = {unit: at_cap(scenario, unit) for unit in scenario.units}
        return game, game.play(start, self.rounds)

    @property
    def columns(self) -> tuple[Column, ...]:
        """The figures that it adds to a study's table of runs."""
        figures = (*_COLUMNS, _EXPECTED_SHORTFALL) if self.with_delivery else _COLUMNS
        columns = []
        for freedom in self.freedoms:
            for column in figures:
                heading = f"{column.heading}, {FREEDOMS[freedom]} chosen"
                columns.append(column._replace(name=_PREFIXES[freedom] + column.name, heading=heading))
        return tuple(columns)

    def answer(self, study: Study, number: int) -> list[dict[str, Any]]:
        """For each case of a study's trial of this `number`, a `status` and those figures."""
        scenarios = study.trial(number).scenarios
        rule_sets = [scenario.rules for scenario in scenarios]
        answers = []
        for scenario in scenarios:
            clearings = Clearings(study.time_limit)
            market = Market(scenario, study.outlook, clearings)
            figures = {}
            for freedom in self.freedoms:
                _game, play = self.play(market, freedom, rule_sets)
                for name, value in _end_figures(market, play, study.outlook, self.with_delivery).items():
                    figures[_PREFIXES[freedom] + name] = round(value, 3)
            answers.append({"status": "time-limit" if clearings.unproven else "optimal", **figures})
        return answers


class NewCapacity(NamedTuple):
    """What clears of the new capacity that may have a contract of several years."""

    cleared_kw: int
    shortened_kw: int  # the part of that which asked for fewer years than it may have


def new_capacity(written: Scenario, result: Result) -> NewCapacity:
    """What new capacity clears in a `result`, whose offers may differ from those `written`."""
    cleared_kw = 0
    shortened_kw = 0
    for pair, award in with_awards(written, result):
        if pair.kind == "new" and pair.years > 1:
            cleared_kw += award.kw
            if award.pair.years < pair.years:
                shortened_kw += award.kw
    return NewCapacity(cleared_kw, shortened_kw)


def read(settings: Settings, base: Scenario) -> Responding:
    """Read a study's table `[respond]`, for its `base` scenario. Any problem is logged in the `settings`."""
    settings.allow("choices", "step", "rounds", "start")
    freedoms = settings.get("choices", Text(), ())
    step = settings.get("step", Number(), STEP.default)
    rounds = settings.get("rounds", Whole(), ROUNDS.default)
    start = settings.get("start", Text(), START.default)
    try:
        responding = Responding.of(freedoms, step, rounds, start)
        responding.check_levels(base)
    except InputError as error:
        for problem in error.problems:
            settings.error(None, problem.message, problem.cure)
        return Responding.of((), STEP.default, ROUNDS.default, START.default)
    return replace(responding, with_delivery=has_chances(base))


def _end_figures(market: Market, play: Play, outlook: Outlook, with_delivery: bool) -> dict[str, float]:
    """The figures of `_COLUMNS`, over a play's end states."""
    results = [market.clear(market.scenario_with(bids)) for bids in play.states.values()]
    payments = [result.annual_payment for result in results]
    costs = [state.figures() for state in like_for_like(results, outlook, with_delivery=with_delivery)]
    new = [new_capacity(market.scenario, result) for result in results]
    figures = {
        "annual_payment": fmean(payments),
        "lowest_payment": min(payments),
        "highest_payment": max(payments),
        "annual_premium": fmean(state["annual_premium"] for state in costs),
        "clearing_price": fmean(state["clearing_price"] for state in costs),
        "out_of_merit_mw_years": fmean(state["out_of_merit_mw_years"] for state in costs),
        "new_mw": fmean(mw(state.cleared_kw) for state in new),
        "shortened_mw": fmean(mw(state.shortened_kw) for state in new),
        "settled": 1 if play.ending == "settled" else 0,
    }
    if with_delivery:
        figures[EXPECTED_SHORTFALL] = fmean(state[EXPECTED_SHORTFALL] for state in costs)
    return figures
