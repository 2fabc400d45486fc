"""One run: open the input, read it once, and settle each version that was asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from auction.domain.dated import Parameters
from auction.domain.periods import PRICING_PERIOD, Span, half_hour_of, iso
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.result import Result
from auction.domain.words import count
from auction.files.formats.grid import WORKBOOK_SUFFIXES
from auction.files.formats.settings import Settings
from auction.files.formats.sources import locate, open_source
from auction.files.tables.columns import TableSpec, Text
from auction.settlement.catalogue import NO_STOP_LOSS, chain_versions, check_version, rule_named
from auction.settlement.inputs import parameters as overrides
from auction.settlement.inputs.awards import Clear, check_years, find_awards, read_awards
from auction.settlement.inputs.chain import read_chain
from auction.settlement.inputs.dop import read_bids, read_periods
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.prices import read_prices
from auction.settlement.inputs.reserve import read_reserve, with_curves
from auction.settlement.inputs.tables import PARAMETERS
from auction.settlement.inputs.teg import read_teg
from auction.settlement.inputs.weeks import read_weeks
from auction.settlement.results.base import SHEET_ROWS, Run, Settlement
from auction.settlement.results.capacity import CapacitySettlement
from auction.settlement.results.chain import ChainSettlement
from auction.settlement.results.deferral import DeferralSettlement
from auction.settlement.results.dop import DopSettlement
from auction.settlement.results.scarcity import ScarcitySettlement
from auction.settlement.results.teg import TegSettlement
from auction.settlement.rules import capacity, chain, deferral, dop, scarcity, teg
from auction.settlement.run_log import RunLog, during

_OFFERS = TableSpec("offers", ())


@dataclass
class Job:
    name: str
    description: str
    given: Given
    parameters: Parameters
    versions: Sequence[str]
    clear: Clear
    can_clear: bool

    def runs(self) -> Iterator[Run]:
        """Reading is over: raise its errors, or give each version its own copy of the log."""
        self.given.log.raise_errors()
        # Reports look in the description for the label of synthetic data, and an auction's must reach them too.
        auctions = [used.scenario.description for used in self.given.used if isinstance(used, Result)]
        described = [self.description, *(auctions if "synthetic" not in self.description.casefold() else ())]
        about = (self.name, " ".join(described).strip(), self.given.digest())
        return (Run(*about, version, self.parameters, self.given.log.fork()) for version in self.versions)


def settle_versions(
    rule: str,
    source: str | Path | None,
    tables: Mapping[str, Any],
    versions: Sequence[str],
    *,
    parameters: Sequence[Any] = (),
    skip_gaps: bool = False,
    clear: Callable[[str | Path], Result] | None = None,
) -> list[Settlement]:
    """`clear` turns the scenario that an input names into awards. Only the command line can supply it."""
    known, log = rule_named(rule).tables, RunLog(skip_gaps)
    direct = {name: table for name, table in tables.items() if table is not None}
    for version in versions:
        with log.collecting():
            check_version(rule, version)
    for name in direct.keys() - known:
        log.error(Problem(f"{rule} reads no table '{name}'", suggest(name, known)))
    log.raise_errors()

    path = None if source is None else locate(source)
    opened = open_source(path) if path and (path.is_dir() or path.suffix.lower() in WORKBOOK_SUFFIXES) else None
    if path and not opened:
        lone = "awards" if path.suffix.lower() == ".json" else path.stem if path.stem in known else None
        direct.setdefault(lone or next((name for name in known if name not in direct), known[0]), path)
    given = Given(opened, direct, log)
    settings = opened.settings("settlement", log) if opened else Settings({}, None, log)
    is_auction = bool(opened and opened.holds(_OFFERS))
    if not is_auction:  # a scenario's workbook has its own sheet of settings
        settings.allow("name", "description", "auction", *overrides.KINDS)
    layers = [overrides.layer(one, log) for one in (given.find(PARAMETERS), *parameters) if one is not None]

    named = settings.get("auction", Text(), None)
    can_clear = bool(clear and (named or is_auction))

    def cleared() -> Result | None:
        if path is None or not (named or is_auction):
            return None
        beside = (path if path.is_dir() else path.parent) / (named or "")
        scenario = path if not named else beside if beside.exists() else named
        if clear is None:
            cure = f"pass awards=auction.clear(auction.load({str(named or source)!r}))"
            raise InputError(Problem("the awards come from an auction that is not yet cleared", cure))
        return clear(scenario)

    name = settings.get("name", Text(), path.resolve().stem if path else "")
    description, in_force = settings.get("description", Text(), ""), overrides.parameters([settings, *layers], log)
    job = Job(name, description, given, in_force, versions, cleared, can_clear)
    return list(_RUNNERS[rule](job))


def _scarcity(job: Job) -> Iterator[Settlement]:
    given, log = job.given, job.given.log
    series = read_reserve(given, job.versions)
    periods = series.periods if series else []
    job.parameters = with_curves(given, job.parameters, periods)
    if series and series.is_as_given:
        fixed = "it gives qSTR and qORR themselves, so every version is the same"
        if len(job.versions) > 1:
            cure = "to compare versions, give a table of RR and TOR2, available and required"
            log.error(Problem(fixed, cure, series.file))
        elif job.versions[0] != "after":
            log.warn(Problem(fixed, "", series.file))
        job.versions = [scarcity.AS_GIVEN]
    has_prices = any(period.price is not None for period in periods)
    for period in (period for period in periods if has_prices and period.price is None):
        log.gap(Span(period.start, period.start + PRICING_PERIOD), "price", series and series.file)
    # Awards show who gains and who loses by the lift.
    has_awards = find_awards(given) is not None or job.can_clear
    awards = read_awards(given, job.clear) if has_prices and has_awards else None
    if awards:
        whole = scarcity.half_hour_means((period.start, period.price) for period in periods)
        check_years(awards, whole, job.parameters.calendar, given)
        if odd := sum(half_hour_of(period.start) not in whole for period in periods):
            message = f"difference charges leave out {count(odd, 'five-minute period')} of no whole half-hour"
            log.warn(Problem(message))
    for run in job.runs():
        priced = scarcity.price_periods(periods, run.version, run.parameters)
        _check_published(priced, run)
        lifted = {start: price.lifted for start, price in scarcity.half_hour_prices(priced).items()} if awards else {}
        yield ScarcitySettlement(
            run, priced, capacity.settle(awards.holdings if awards else (), lifted, run.parameters)
        )


def _check_published(priced: Sequence[scarcity.Priced], run: Run) -> None:
    differing = [
        period
        for period in priced
        if period.reserve.published is not None and abs(period.administered - period.reserve.published) * 100 > 1
    ]
    if differing:
        first = differing[0]
        message = (
            f"the administered price differs from the published one in {len(differing):,} periods, first at "
            f"{iso(first.reserve.start)}: {float(first.administered):g} against {float(first.reserve.published or 0):g}"
        )
        run.log.warn(Problem(message, "check the curve and the price floor"))


def _teg(job: Job) -> Iterator[Settlement]:
    inputs, prices = read_teg(job.given), read_prices(job.given)
    for run in job.runs():
        assert inputs and prices
        calendar = run.parameters.calendar
        outcome = teg.compensate(inputs, prices.by_start, run.version, calendar, run.log, price_file=prices.file)
        spans = [activation.span for activation in outcome.activations]
        for gap in islice((gap for gap in prices.gaps() if not any(map(gap.overlaps, spans))), 3):
            message = f"a gap: no imbalance price {during(gap)}, which no Activation Period needs"
            run.log.warn(Problem(message, "", prices.file))
        _warn_if_bulky(outcome, run)
        yield TegSettlement(run, inputs.readings, outcome)


def _warn_if_bulky(compensation: teg.Compensation | None, run: Run) -> None:
    if compensation and len(compensation.rows) > SHEET_ROWS:
        message = (
            f"{len(compensation.rows):,} half-hours of units are too many for a sheet, so files hold only the days"
        )
        run.log.warn(Problem(message, "see some by --trace, or all as `half_hours` in Python"))


def _deferral(job: Job) -> Iterator[Settlement]:
    weeks = read_weeks(job.given, job.parameters.calendar)
    for run in job.runs():
        yield DeferralSettlement(run, deferral.defer(weeks, run.version, run.log))


def _dop(job: Job) -> Iterator[Settlement]:
    periods = read_periods(job.given)
    bids = read_bids(job.given, {period.unit.name for period in periods})
    for run in job.runs():
        priced = dop.price_periods(periods, bids, run.version, run.parameters, run.log)
        if unpriced := sum(row.imbalance is None and row.period.dqlf is not None for row in priced):
            message = f"under '{run.version}', totals leave out {count(unpriced, 'row')} with no Dispatch Offer Price"
            run.log.warn(Problem(message))
        yield DopSettlement(run, priced)


def _capacity(job: Job) -> Iterator[Settlement]:
    awards, prices = read_awards(job.given, job.clear), read_prices(job.given)
    if prices:
        prices.require_whole(job.given.log)
    if awards and prices:
        check_years(awards, prices.by_start, job.parameters.calendar, job.given)
    if "before" in job.versions:
        cure = "`settle all --compare` shows what the scarcity price does to them"
        job.given.log.warn(Problem("no modification changes these amounts: 'before' is the same as 'after'", cure))
    for run in job.runs():
        assert awards and prices
        limited = run.version != NO_STOP_LOSS
        yield CapacitySettlement(
            run, capacity.settle(awards.holdings, prices.by_start, run.parameters, stop_loss=limited)
        )


def _all(job: Job) -> Iterator[Settlement]:
    chosen = {version: chain.Versions(**chain_versions(version)) for version in job.versions}
    wanted = {versions.scarcity for versions in chosen.values()}
    inputs, job.parameters, as_given = read_chain(job.given, job.parameters, wanted, job.clear)
    if as_given and wanted != {"after"}:
        job.given.log.warn(Problem("reserve gives qSTR and qORR themselves, so no version changes the price"))
    for run in job.runs():
        versions = chosen[run.version]._replace(scarcity=scarcity.AS_GIVEN) if as_given else chosen[run.version]
        outcome = chain.settle(inputs, versions, run.parameters, run.log)
        _warn_if_bulky(outcome.compensation, run)
        yield ChainSettlement(run, inputs, versions, outcome)


_RUNNERS = {"scarcity": _scarcity, "teg": _teg, "deferral": _deferral, "dop": _dop, "capacity": _capacity, "all": _all}


def versions_to_compare(rule: str, asked: Sequence[str]) -> list[str]:
    """One version alone is set against the rule's usual baseline."""
    usual = rule_named(rule).compared or rule_named(rule).versions
    versions = list(dict.fromkeys(asked or usual))
    if len(versions) == 1:
        return [usual[0], "after" if versions[0] == usual[0] else versions[0]]
    return versions
