"""One run: open the input, read it once, and settle each version that was asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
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

_OFFERS = TableSpec("offers", ())  # an input that has this table is an auction's scenario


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
    where: Mapping[str, object] | None = None,
    log: RunLog | None = None,
) -> list[Settlement]:
    """Settle some versions of a rule from one reading of the input.

    Args:
        rule: the rule's name.
        source: a folder, a workbook, one table's file, or a bundled example's name.
        tables: files or DataFrames that replace the source's tables, by name. None stands for no replacement.
        versions: the names of the versions.
        parameters: layers of overrides, each of which takes over from those before it.
        skip_gaps: whether to settle without missing periods, which are otherwise errors.
        clear: clears the scenario that an input names, for its awards. Only the command line can supply it.
        against: a statement to set beside each result.
        tolerance: the largest difference from the statement that is not listed.
        columns: the user's own headings.
        where: the rows that they choose.
        log: takes the errors and warnings, for a caller that needs them even if reading fails.
    """
    descriptor = catalogue.rule_named(rule)
    log = log or RunLog(skip_gaps)
    direct = {name: table for name, table in tables.items() if table is not None}
    _check_names(descriptor, versions, direct, log)

    path = None if source is None else locate(source)
    given = _open(path, direct, descriptor, log)
    settings = given.source.settings("settlement", log) if given.source else Settings({}, None, log)
    is_auction = given.source is not None and given.source.holds(_OFFERS)
    if not is_auction:  # a scenario's workbook has its own sheet of settings
        settings.allow("name", "description", "auction", "columns", "where", *overrides.KNOWN)

    named_auction = settings.get("auction", Text(), None)
    scenario = _scenario(path, named_auction, is_auction)
    name = settings.get("name", Text(), path.resolve().stem if path else "")
    description = settings.get("description", Text(), "")

    with renaming(columns, log.warn, where), settings.renaming():
        layers = [overrides.layer(layer, log) for layer in (given.find(PARAMETERS), *parameters) if layer is not None]
        given.parameters = overrides.parameters([settings, *layers], log)
        statement = None if against is None else read_statement(given, against, tolerance)
        job = Job(
            rule=descriptor,
            name=name,
            description=description,
            given=given,
            parameters=given.parameters,
            versions=versions,
            clear=partial(_cleared, scenario, str(named_auction or source), clear),
            can_clear=clear is not None and scenario is not None,
        )
        results = catalogue.run(job)
        warned_so_far = len(log.warnings)

    unused_headings = tuple(log.warnings[warned_so_far:])  # `renaming` warns of these as it ends
    for result in results:
        result.warnings += unused_headings
    if statement is None:
        return results
    return [result.against(statement) for result in results]


def _check_names(rule: Rule, versions: Sequence[str], tables: Iterable[str], log: RunLog) -> None:
    """Refuse any version or table that the rule does not have."""
    for version in versions:
        with log.collecting():
            rule.check_version(version)
    for name in tables:
        if name not in rule.table_names:
            log.error(Problem(f"{rule.name} reads no table '{name}'", suggest(name, rule.table_names)))
    log.raise_errors()


def _open(path: Path | None, direct: Mapping[str, Any], rule: Rule, log: RunLog) -> Given:
    """The tables of a folder or a workbook, or the one table that a lone file holds, under those given directly."""
    if path is None:
        return Given(None, direct, log)
    if path.is_dir() or path.suffix.lower() in WORKBOOK_SUFFIXES:
        return Given(open_source(path), direct, log)
    return Given(None, {_table_in(path, rule, direct): path, **direct}, log)


def _table_in(file: Path, rule: Rule, direct: Mapping[str, Any]) -> str:
    """The table that a lone file stands for: the one of its name, or else the first that is not given."""
    if file.suffix.lower() == ".json":  # an auction's result
        return "awards"
    if file.stem in rule.table_names:
        return file.stem
    return next((name for name in rule.table_names if name not in direct), rule.table_names[0])


def _scenario(path: Path | None, named: str | None, is_auction: bool) -> str | Path | None:
    """The auction that gives the awards: the one that the input's settings name, or else the input itself."""
    if path is None:
        return None
    if not named:
        return path if is_auction else None
    folder = path if path.is_dir() else path.parent
    return folder / named if (folder / named).exists() else named


def _cleared(scenario: str | Path | None, as_given: str, clear: Callable[[str | Path], Result] | None) -> Result | None:
    if scenario is None:
        return None
    if clear is None:
        cure = f"pass awards=auction.clear(auction.load({as_given!r}))"
        raise InputError(Problem("the awards come from an auction that is not yet cleared", cure))
    return clear(scenario)


def settle_cases(
    rule: str,
    source: str | Path | None,
    tables: Mapping[str, Any],
    asked: Sequence[str],
    vary: Mapping[str, Any] | None,
    *,
    parameters: Sequence[Any] = (),
    **options: Any,
) -> SettlementComparison:
    """Compare versions of a rule, or one parameter at several values, or each of those versions at each value.

    Args:
        rule: the rule's name.
        source: as for `settle_versions`.
        tables: as for `settle_versions`.
        asked: the names of the versions. With none, the usual ones.
        vary: one parameter's name, with its values.
        parameters: as for `settle_versions`.
        options: further keywords of `settle_versions`.
    """
    descriptor = catalogue.rule_named(rule)
    if not vary:
        versions = descriptor.to_compare(asked)
        return SettlementComparison(settle_versions(rule, source, tables, versions, parameters=parameters, **options))

    name, values = _varied(vary, descriptor)
    versions = list(dict.fromkeys(asked or [DEFAULT_VERSION]))
    results = []
    for value in values:
        layers = [*parameters, {name: value}]
        for result in settle_versions(rule, source, tables, versions, parameters=layers, **options):
            prefix = f"{result.rules}, " if len(versions) > 1 else ""
            result.label = f"{prefix}{name}={value}"
            result.heading = prefix + _in_words(name, value, result)
            results.append(result)
    return SettlementComparison(results, varied=name)


def _in_words(name: str, given: object, result: Settlement) -> str:
    """A varied parameter's value: with its unit if it is a figure, and otherwise as it was given."""
    if name != HOUR.name:  # which the calendar holds
        value = result.run.parameters[name].get()
        if isinstance(value, Fraction):
            return overrides.in_words(name, value)
    return str(given)


def _varied(vary: Mapping[str, Any], rule: Rule) -> tuple[str, list[Any]]:
    """The name of the parameter to vary, and its values."""
    if not isinstance(vary, Mapping) or len(vary) > 1:
        raise InputError(Problem("only one parameter can be varied in a run", "give one name, with its values"))
    name, given = next(iter(vary.items()))

    known = [parameter.name for parameter in (*rule.parameters, RATE, HOUR)]
    if name not in known:
        raise InputError(Problem(f"{rule.name} has no parameter '{name}' to vary", suggest(str(name), known)))

    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    values = list(given) if is_several else [given]
    has_repeats = len({str(value) for value in values}) < len(values)
    if len(values) < 2 or has_repeats:
        raise InputError(Problem(f"{name} needs two or more different values", f"write {name}=A,B or {name}=LOW..HIGH"))
    return name, values
