"""One run: open the input, read it once, and settle each version that was asked for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem, suggest
from auction.domain.result import Result
from auction.files.formats.grid import WORKBOOK_SUFFIXES
from auction.files.formats.settings import Settings
from auction.files.formats.sources import locate, open_source
from auction.files.tables.columns import TableSpec, Text
from auction.settlement import catalogue
from auction.settlement.inputs import parameters as overrides
from auction.settlement.inputs.given import Given
from auction.settlement.inputs.tables import PARAMETERS
from auction.settlement.job import Job
from auction.settlement.results.base import Settlement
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
) -> list[Settlement]:
    """`clear` turns the scenario that an input names into awards. Only the command line can supply it."""
    described, log = catalogue.rule_named(rule), RunLog(skip_gaps)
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
    return catalogue.run(Job(described, name, description, given, in_force, versions, cleared, can_clear))
