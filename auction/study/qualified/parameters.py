"""An auction's parameters, as a scenario that has no offers yet."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from auction.domain.curve import usual_demand
from auction.domain.money import KW_PER_MW
from auction.domain.problems import Problem
from auction.domain.scenario import Scenario
from auction.domain.words import money
from auction.files import limits
from auction.files.cells.values import PYTHON
from auction.files.formats.grid import WORKBOOK_SUFFIXES, Grid, TableSource, grid, python_cell
from auction.files.formats.settings import Settings, from_sheet, read_toml
from auction.files.formats.sources import Source
from auction.files.problem_log import ProblemLog
from auction.files.scenario.loading import build
from auction.files.scenario.tables import CONSTRAINTS, DEMAND, SETTINGS
from auction.files.tables.columns import ColumnSpec, Kilowatts, Number, TableSpec, Text

_SHEET = TableSpec(
    "parameters", (ColumnSpec("setting", Text()), ColumnSpec("value", Text())), aliases=("settings", "auction")
)
_OWN = {
    "requirement_mw": Kilowatts(least=Fraction(1, KW_PER_MW)),
    "net_cone": Number("EUR/MW/yr", least=1, most=limits.PRICE),
}
_ALIASES = {
    "requirement": "requirement_mw",
    "capacity_requirement": "requirement_mw",
    "auction_price_cap": "price_cap",
    "existing_capacity_price_cap": "existing_price_cap",
}
_USUAL_CAPS = {"price_cap": Fraction(3, 2), "existing_price_cap": Fraction(1, 2)}  # [assumed] times Net CONE
_NO_OFFERS = Grid("no offers", [["unit", "mw", "price", "flexible"]], ",")


def read_parameters(
    path: Path, constraints: TableSource | None, demand: TableSource | None, name: str, log: ProblemLog
) -> Scenario:
    """From TOML, or a table of settings. A workbook may hold the sheets `constraints` and `demand` too."""
    home = Source(path) if path.suffix.lower() in WORKBOOK_SUFFIXES else None
    sheet = home.find(_SHEET, log) if home and home.holds(_SHEET) else path
    settings = read_toml(path, log) if ".toml" in path.name.lower() else from_sheet(grid(sheet or path, _SHEET), log)
    if home is not None:
        constraints = constraints or home.find(CONSTRAINTS, log, required=False)
        demand = demand or home.find(DEMAND, log, required=False)
    for alias, key in _ALIASES.items():
        for held in (settings.values, settings.rows, settings.labels) if key not in settings.values else ():
            if alias in held:
                held[key] = held.pop(alias)  # type: ignore[assignment]
    settings.allow("columns", *_OWN, *(column.name for column in SETTINGS))
    log.raise_errors()
    requirement, net_cone = (settings.get(key, kind, None) for key, kind in _OWN.items())
    for key in _OWN:
        if settings.values.pop(key, None) is None and demand is None:
            settings.error(key, f"no setting '{key}'", "add it, or give the curve with --demand")
    for key, times in _USUAL_CAPS.items():
        if net_cone is not None and key not in settings.values:
            settings.values[key] = net_cone * times
            message = f"{key} is taken as {float(times):g} times Net CONE, {money(net_cone * times)}"
            log.warn(Problem(message, "set it, if this auction's differs", settings.file))
    log.raise_errors()
    if isinstance(rules := settings.values.get("rules"), str) and (beside := path.parent / rules).is_file():
        settings.values["rules"] = str(beside)
    settings.values.setdefault("name", name)
    scenario = build(_NO_OFFERS, demand or _usual_curve(settings, requirement, net_cone), constraints, settings)
    log.warnings[:] = [problem for problem in log.warnings if problem.file != _NO_OFFERS.file]
    return replace(scenario, warnings=())


def _usual_curve(settings: Settings, requirement_kw: int, net_cone: Fraction) -> Grid:
    cap = settings.get("price_cap", _OWN["net_cone"])
    if cap is not None and cap < net_cone:
        settings.error("net_cone", "Net CONE is above the price cap", "check both")
    settings.log.raise_errors()
    corners = usual_demand(requirement_kw, net_cone, cap).corners
    rows = [[python_cell(Fraction(kw, KW_PER_MW)), python_cell(price)] for kw, price in corners]
    return Grid("the usual demand curve", [["mw", "price"], *rows], PYTHON)
