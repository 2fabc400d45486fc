"""Which auctions are to follow one another, whether `sequence` asks it once or a study asks it of each draw."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from auction.clearing.rules.price import clearing_price
from auction.domain.columns import Column, Measure
from auction.domain.money import Price
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, money
from auction.files.formats.settings import Settings
from auction.files.tables.columns import Number, Text, Whole
from auction.study.bidding.market import Clearings
from auction.study.costs import DEAREST, as_typed, is_within
from auction.study.sequence.accounts import Account, account
from auction.study.sequence.contracts import AuctionYear, consecutive, lifted

if TYPE_CHECKING:
    from auction.study.draws.plan import Study

Lifts: TypeAlias = Mapping[str, int] | Iterable[str] | str  # years by area, or text such as "Greater Dublin:6"

YEARS = 10

_MOST_YEARS = 50
_TOTALS = {
    "present_value": Column("sequence_present_value", "Present value of the sequence", Measure.MONEY),
    "premium": Column("sequence_premium", "Premiums in the sequence", Measure.MONEY),
    "stranded": Column("sequence_stranded", "Stranded cost", Measure.MONEY),
    "outlasting_premium": Column("sequence_outlasting_premium", "Premiums after the last year", Measure.MONEY),
    "shortfall_mw_years": Column("sequence_shortfall_mw_years", "Shortfall in the sequence", Measure.MW_YEARS),
}


@dataclass(frozen=True)
class Sequencing:
    years: int = YEARS
    lifts: tuple[tuple[str, int], ...] = ()  # each area, and the first year in which it requires nothing
    returning_price: Price | None = None

    def changed(self, base: Scenario, years: object, lifts: Lifts, returning_price: object) -> Sequencing:
        """With figures as a user gives them. Those not given stay."""
        if years is not None and (years not in range(1, _MOST_YEARS + 1) or isinstance(years, bool)):
            raise InputError(Problem(f"the sequence has {years} years", f"give 1 to {_MOST_YEARS}"))
        most = DEAREST if base.price_cap is None else float(base.price_cap)
        if returning_price is not None and not is_within(returning_price, 0, most):
            cure = f"give €/MW/year, from 0 to {most:,.0f}"
            raise InputError(Problem(f"returning_price is {returning_price}", cure))
        last = self.years if years is None else int(as_typed(years))
        price = self.returning_price if returning_price is None else as_typed(returning_price)
        return Sequencing(last, _read_lifts(lifts, base, last) or self.lifts, price)

    def __str__(self) -> str:
        price = "the existing capacity price cap, or with none at the first clearing price"
        lifts = listed((f"{area} from year {year}" for area, year in self.lifts), len(self.lifts))
        return (
            f"One auction is held for each of {count(self.years, 'year')}, with the same offers unless the study "
            "varies them. MW under contract are not offered, and come off demand and requirements. Once its contract "
            "ends, built capacity returns as existing, for one year, at "
            f"{price if self.returning_price is None else money(self.returning_price)}. A unit's own cap still holds."
            + f" The network removes the requirement of {lifts}."
            * bool(lifts)
        )

    def lifting(self, area: str, year: int | None) -> Sequencing:
        """The same, but for when this area's requirement goes."""
        others = tuple(lift for lift in self.lifts if lift[0] != area)
        return replace(self, lifts=others if year is None else (*others, (area, year)))

    def run(self, scenarios: Sequence[Scenario], clear: Callable[[Scenario], Result]) -> list[AuctionYear]:
        """`scenarios` has one for each year."""

        def returning_price(gross: Scenario) -> Price:
            given = (self.returning_price, gross.existing_price_cap, first_price)
            return next(price for price in given if price is not None)

        first_price = clearing_price(scenarios[0])
        years = (lifted(scenario, dict(self.lifts), year) for year, scenario in enumerate(scenarios, 1))
        return list(consecutive(years, returning_price, clear))

    def scenarios(self, study: Study, number: int) -> list[Sequence[Scenario]]:
        """For each case, each year's scenario."""
        # Drawing an auction costs about as much as clearing it, so one is drawn only for a year that differs.
        drawn = cache(lambda year: study.trial(number, year).scenarios)
        stages = [[one.times(year) for one in study.variations] for year in range(1, self.years + 1)]
        return list(zip(*(drawn(stages.index(stage) + 1) for stage in stages), strict=True))

    def accounts(self, study: Study, number: int) -> list[tuple[str, Account]]:
        """For each case, its status and its costs."""
        found = []
        for scenarios in self.scenarios(study, number):
            run = self.run(scenarios, once_each(clear := Clearings(study.time_limit)))
            found.append(("time-limit" if clear.unproven else "optimal", account(run, study.outlook.discount_rate)))
        return found

    @property
    def columns(self) -> tuple[Column, ...]:
        return tuple(_TOTALS.values())

    def answer(self, study: Study, number: int) -> list[dict[str, Any]]:
        return [
            {"status": status, **{column.name: getattr(total, name) for name, column in _TOTALS.items()}}
            for status, (_, total) in self.accounts(study, number)
        ]


def once_each(clear: Callable[[Scenario], Result]) -> Callable[[Scenario], Result]:
    """Years often repeat, within a sequence and between sequences that differ only late."""
    known: dict[str, Result] = {}

    def cleared(scenario: Scenario) -> Result:
        if scenario.digest not in known:
            known[scenario.digest] = clear(scenario)
        return known[scenario.digest]

    return cleared


def read(settings: Settings, base: Scenario) -> Sequencing:
    """A study's table `[sequence]`."""
    settings.allow("years", "lift", "returning_price")
    years, price = settings.get("years", Whole(), None), settings.get("returning_price", Number(), None)
    lifts = settings.values.get("lift")
    try:
        given = lifts if isinstance(lifts, dict | list) else settings.get("lift", Text(), "").split(";")
        return Sequencing().changed(base, years, given, price)
    except InputError as error:
        for problem in error.problems:
            settings.error(None, problem.message, problem.cure)
        return Sequencing()


def _read_lifts(lifts: Lifts, base: Scenario, last: int) -> tuple[tuple[str, int], ...]:
    texts = [f"{area}:{year}" for area, year in lifts.items()] if isinstance(lifts, Mapping) else lifts
    areas, found = [area.name for area in base.areas], dict[str, int]()
    for text in filter(str.strip, [texts] if isinstance(texts, str) else map(str, texts)):
        name, _, year = (part.strip() for part in text.rpartition(":"))
        if not name or year not in map(str, range(1, last + 1)):
            cure = f"give an area and a year from 1 to {last}, as in '{areas[-1] if areas else 'AREA'}:{last}'"
            raise InputError(Problem(f"cannot lift '{text}'", cure))
        area = name if name in areas else next((one for one in areas if one.casefold() == name.casefold()), None)
        if area is None:
            raise InputError(Problem(f"cannot lift the unknown area '{name}'", suggest(name, areas)))
        if found.setdefault(area, int(year)) != int(year):
            raise InputError(Problem(f"{area} is lifted in two different years", "give one"))
    return tuple(found.items())
