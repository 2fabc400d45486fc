"""The settings of consecutive auctions, whether `sequence` asks for them once or a study asks it of each draw."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from auction.clearing.rules.price import clearing_price
from auction.domain.bidders.delivery import has_chances
from auction.domain.columns import Column, Measure
from auction.domain.money import Price
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.question import Limits, Option, check
from auction.domain.result import Result
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, money
from auction.files.formats.settings import Settings
from auction.files.tables.columns import Number, Text, Whole
from auction.study.bidding.market import Clearings
from auction.study.costs import as_typed
from auction.study.sequence.accounts import Account, account
from auction.study.sequence.contracts import AuctionYear, consecutive, lifted
from auction.study.sequence.descriptor import RETURNING_PRICE, USUAL_YEARS, YEARS

if TYPE_CHECKING:
    from auction.study.draws.plan import Study

Lifts: TypeAlias = Mapping[str, int] | Iterable[str] | str  # years by area, or text such as "Greater Dublin:6"

_COLUMNS = {  # of a study's table of runs, by the field of `Total` that each shows
    "present_value": Column("sequence_present_value", "Present value of the sequence", Measure.MONEY),
    "premium": Column("sequence_premium", "Premiums in the sequence", Measure.MONEY),
    "stranded": Column("sequence_stranded", "Stranded cost", Measure.MONEY),
    "outlasting_premium": Column("sequence_outlasting_premium", "Premiums after the last year", Measure.MONEY),
    "shortfall_mw_years": Column("sequence_shortfall_mw_years", "Shortfall in the sequence", Measure.MW_YEARS),
}
_OF_DELIVERY = {
    "expected_shortfall_mw_years": Column(
        "sequence_expected_shortfall_mw_years", "Expected shortfall in the sequence", Measure.MW_YEARS
    )
}


class DrawnSequence(NamedTuple):
    """What came of one case's auctions, in one trial of a study."""

    status: str
    account: Account


@dataclass(frozen=True)
class Sequencing:
    """Which auctions are to follow one another. Saved runs know it by its name and those of its fields."""

    years: int = USUAL_YEARS
    lifts: tuple[tuple[str, int], ...] = ()  # each area, and the first year in which it requires nothing
    returning_price: Price | None = None
    with_delivery: bool = field(default=False, compare=False)  # whether a study's runs have expected shortfall

    def changed(self, base: Scenario, years: object, lifts: Lifts, returning_price: object) -> Sequencing:
        """These settings with those that a user gives, checked. Any that is not given stays.

        Args:
            base: the auction, whose areas and price cap they must fit.
            years: how many auctions.
            lifts: the areas whose requirements end, and when.
            returning_price: asked by built capacity after its contract, in €/MW/year.
        """
        check((YEARS, years), (_returning_price_option(base), returning_price))
        last_year = self.years if years is None else int(as_typed(years))
        return Sequencing(
            years=last_year,
            lifts=_read_lifts(lifts, base, last_year) or self.lifts,
            returning_price=self.returning_price if returning_price is None else as_typed(returning_price),
            with_delivery=has_chances(base),
        )

    def __str__(self) -> str:
        price = "the existing capacity price cap, or with none at the first clearing price"
        if self.returning_price is not None:
            price = money(self.returning_price)
        text = (
            f"One auction is held for each of {count(self.years, 'year')}, with the same offers unless the study "
            "varies them. MW under contract are not offered, and come off demand and requirements. Once its contract "
            f"ends, built capacity returns as existing, for one year, at {price}. A unit's own cap still holds."
        )
        if self.lifts:
            lifts = [f"{area} from year {year}" for area, year in self.lifts]
            text += f" The network removes the requirement of {listed(lifts, len(lifts))}."
        return text

    def lifting(self, area: str, year: int | None) -> Sequencing:
        """The same settings, but with this area's requirement gone from this year, or with None never."""
        lifts = [(name, first_year) for name, first_year in self.lifts if name != area]
        if year is not None:
            lifts.append((area, year))
        return replace(self, lifts=tuple(lifts))

    def run(self, scenarios: Sequence[Scenario], clear: Callable[[Scenario], Result]) -> list[AuctionYear]:
        """Hold the auctions, from a scenario for each year and a function that clears one."""
        first_price = clearing_price(scenarios[0])

        def returning_price(gross: Scenario) -> Price:
            if self.returning_price is not None:
                return self.returning_price
            if gross.existing_price_cap is not None:
                return gross.existing_price_cap
            return first_price

        years = (lifted(scenario, dict(self.lifts), year) for year, scenario in enumerate(scenarios, 1))
        return list(consecutive(years, returning_price, clear))

    def scenarios(self, study: Study, number: int) -> list[Sequence[Scenario]]:
        """For each case of a study's trial of this number, each year's scenario."""
        # Drawing an auction costs about as much as clearing it, so years with the same variations share one.
        drawn: dict[tuple[int, ...], list[Scenario]] = {}
        by_year = []
        for year in range(1, self.years + 1):
            times_applied = tuple(variation.times(year) for variation in study.variations)
            if times_applied not in drawn:
                drawn[times_applied] = study.trial(number, year).scenarios
            by_year.append(drawn[times_applied])
        return list(zip(*by_year, strict=True))

    def drawn_sequences(self, study: Study, number: int) -> list[DrawnSequence]:
        """Hold the auctions for each case of a study's trial of this number."""
        sequences = []
        for scenarios in self.scenarios(study, number):
            clearings = Clearings(study.time_limit)
            auctions = self.run(scenarios, once_each(clearings))
            status = "time-limit" if clearings.unproven else "optimal"
            sequences.append(DrawnSequence(status, account(auctions, study.outlook.discount_rate)))
        return sequences

    @property
    def columns(self) -> tuple[Column, ...]:
        """The figures that it adds to a study's table of runs."""
        return tuple(self._columns_by_field.values())

    @property
    def _columns_by_field(self) -> dict[str, Column]:
        return _COLUMNS | _OF_DELIVERY if self.with_delivery else _COLUMNS

    def answer(self, study: Study, number: int) -> list[dict[str, Any]]:
        """For each case of a study's trial of this number, a `status` and those figures."""
        answers = []
        for drawn in self.drawn_sequences(study, number):
            total = drawn.account.total
            figures = {column.name: getattr(total, name) for name, column in self._columns_by_field.items()}
            answers.append({"status": drawn.status, **figures})
        return answers


def once_each(clear: Callable[[Scenario], Result]) -> Callable[[Scenario], Result]:
    """`clear`, remembering its results. Years often repeat, in a sequence and between those that differ only late."""
    known: dict[str, Result] = {}

    def cleared(scenario: Scenario) -> Result:
        if scenario.digest not in known:
            known[scenario.digest] = clear(scenario)
        return known[scenario.digest]

    return cleared


def read(settings: Settings, base: Scenario) -> Sequencing:
    """Read a study's table `[sequence]`, for its `base` scenario. Any problem is logged in the `settings`."""
    settings.allow("years", "lift", "returning_price")
    years = settings.get("years", Whole(), None)
    returning_price = settings.get("returning_price", Number(), None)
    lifts = settings.values.get("lift")
    if not isinstance(lifts, dict | list):
        lifts = settings.get("lift", Text(), "").split(";")
    try:
        return Sequencing().changed(base, years, lifts, returning_price)
    except InputError as error:
        for problem in error.problems:
            settings.error(None, problem.message, problem.cure)
        return Sequencing()


def _returning_price_option(base: Scenario) -> Option:
    """The option, held to the auction's price cap if it has one."""
    if base.price_cap is None:
        return RETURNING_PRICE
    cap = float(base.price_cap)
    return replace(RETURNING_PRICE, limits=Limits(0, cap, f"give €/MW/year, from 0 to {cap:,.0f}"))


def _read_lifts(lifts: Lifts, base: Scenario, last_year: int) -> tuple[tuple[str, int], ...]:
    if isinstance(lifts, Mapping):
        texts = [f"{area}:{year}" for area, year in lifts.items()]
    elif isinstance(lifts, str):
        texts = [lifts]
    else:
        texts = [str(lift) for lift in lifts]

    areas = [area.name for area in base.areas]
    years: dict[str, int] = {}
    for text in texts:
        if not text.strip():
            continue
        area, year = _read_lift(text, areas, last_year)
        if area in years and years[area] != year:
            raise InputError(Problem(f"{area} is lifted in two different years", "give one"))
        years[area] = year
    return tuple(years.items())


def _read_lift(text: str, areas: Sequence[str], last_year: int) -> tuple[str, int]:
    """The area and the year in text such as `Dublin:6`. The area may be in any letter case."""
    name, _, year = (part.strip() for part in text.rpartition(":"))
    if not name or year not in map(str, range(1, last_year + 1)):
        example = areas[-1] if areas else "AREA"
        cure = f"give an area and a year from 1 to {last_year}, as in '{example}:{last_year}'"
        raise InputError(Problem(f"cannot lift '{text}'", cure))

    if name in areas:
        return name, int(year)
    for area in areas:
        if area.casefold() == name.casefold():
            return area, int(year)
    raise InputError(Problem(f"cannot lift the unknown area '{name}'", suggest(name, areas)))
