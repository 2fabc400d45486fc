"""One run: open the input, read it once, and settle each version that was asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem, suggest
from auction.domain.result import Result
from auction.files.formats.grid import WORKBOOK_SUFFIXES
from auction.files.formats.settings import Settings
from auction.files.formats.sources import locate, open_source
from auction.files.tables.columns import TableSpec, Text
from auction.files.tables.renaming import renaming
from auction.settlement import catalogue
from auction.settlement.inputs import parameters as overrides
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.statement import read_statement
from auction.settlement.inputs.tables import HOUR, PARAMETERS, RATE
from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
from auction.settlement.results.comparison import SettlementComparison
from auction.settlement.rule import DEFAULT_VERSION, Rule
from auction.settlement.run_log import RunLog

_OFFERS = TableSpec("offers", ())


def settle_versions(
    rule: str,
    source: str | Path | None,
    tables: Mapping[str, Any],
    versions: Sequence[str],
    *,
    parameters: Sequence[Any] = (),
    skip_gaps: bool = False,
    clear: Callable[[str | Path], Result] | None = None,
    against: Any = None,
    tolerance: object = 0,
    columns: Mapping[str, str] | None = None,
    log: RunLog | None = None,
) -> list[Settlement]:
    """`clear` turns the scenario that an input names into awards. Only the command line can supply it."""
    described, log = catalogue.rule_named(rule), log or RunLog(skip_gaps)
    known = [table.name for table in described.tables]
    direct = {name: table for name, table in tables.items() if table is not None}
    for version in versions:
        with log.collecting():
            described.check_version(version)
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
        settings.allow("name", "description", "auction", "columns", *overrides.KNOWN)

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
    description = settings.get("description", Text(), "")
    with renaming(columns, log.warn), settings.renaming():
        layers = [overrides.layer(one, log) for one in (given.find(PARAMETERS), *parameters) if one is not None]
        given.parameters = overrides.parameters([settings, *layers], log)
        statement = None if against is None else read_statement(given, against, tolerance)
        results = catalogue.run(
            Job(described, name, description, given, given.parameters, versions, cleared, can_clear)
        )
        said = len(log.warnings)
    for result in results:
        result.warnings += tuple(log.warnings[said:])  # of headings that no table had
    return [result.against(statement) for result in results] if statement else results


def settle_cases(
    rule: str,
    source: str | Path | None,
    tables: Mapping[str, Any],
    asked: Sequence[str],
    vary: Mapping[str, Any] | None,
    **options: Any,
) -> SettlementComparison:
    """Versions side by side, or one parameter at several values, or each of those versions at each value."""
    described = catalogue.rule_named(rule)
    if not vary:
        return SettlementComparison(settle_versions(rule, source, tables, described.to_compare(asked), **options))
    name, values = _varied(vary, described)
    versions, layers, results = list(dict.fromkeys(asked or [DEFAULT_VERSION])), options.pop("parameters", ()), []
    for value in values:
        for result in settle_versions(rule, source, tables, versions, parameters=[*layers, {name: value}], **options):
            version = f"{result.rules}, " * (len(versions) > 1)
            result.label, result.heading = f"{version}{name}={value}", version + _in_words(name, value, result)
            results.append(result)
    return SettlementComparison(results, name)


def _in_words(name: str, given: object, result: Settlement) -> str:
    value = None if name == HOUR.name else result.run.parameters[name].get()
    return overrides.in_words(name, value) if isinstance(value, Fraction) else str(given)


def _varied(vary: Mapping[str, Any], rule: Rule) -> tuple[str, list[Any]]:
    known = [one.name for one in (*rule.parameters, RATE, HOUR)]
    if not isinstance(vary, Mapping) or len(vary) > 1:
        raise InputError(Problem("only one parameter can be varied in a run", "give one name, with its values"))
    ((name, given),) = vary.items()
    if name not in known:
        raise InputError(Problem(f"{rule.name} has no parameter '{name}' to vary", suggest(str(name), known)))
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if len({str(value) for value in values}) < max(len(values), 2):
        raise InputError(Problem(f"{name} needs two or more different values", f"write {name}=A,B or {name}=LOW..HIGH"))
    return name, values
