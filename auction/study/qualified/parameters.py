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
from auction.files.scenario.magnitudes import FAR, PER_KW_BELOW
from auction.files.scenario.tables import CONSTRAINTS, DEMAND, SETTINGS
from auction.files.tables.columns import REQUIRED, ColumnSpec, Kilowatts, Number, TableSpec, Text

_SHEET = TableSpec(
    "parameters", (ColumnSpec("setting", Text()), ColumnSpec("value", Text())), aliases=("settings", "auction")
)
_REQUIREMENT = Kilowatts(least=Fraction(1, KW_PER_MW))
_PRICE = Number("EUR/MW/yr", least=1, most=limits.PRICE)
# The two settings from which the usual demand curve is made. A scenario has neither.
_CURVE_SETTINGS = {"requirement_mw": _REQUIREMENT, "net_cone": _PRICE}
_DECLARED = TableSpec(
    "parameters",
    (
        *SETTINGS,
        ColumnSpec("requirement_mw", _REQUIREMENT, qualifiers="total all island auction target"),
        ColumnSpec("net_cone", _PRICE),
    ),
)
_USUAL_CAPS = {"price_cap": Fraction(3, 2), "existing_price_cap": Fraction(1, 2)}  # [assumed] times Net CONE
_NO_OFFERS = Grid("no offers", [["unit", "mw", "price", "flexible"]], ",")


def read_parameters(
    path: Path, constraints: TableSource | None, demand: TableSource | None, name: str, log: ProblemLog
) -> Scenario:
    """Read an auction's parameters.

    Args:
        path: TOML, or a table of settings. A workbook may hold the sheets `constraints` and `demand` too.
        constraints: a table of areas, to use in place of the workbook's.
        demand: a demand curve, likewise. With none, the usual curve is made from the requirement and Net CONE.
        name: for the scenario, unless the settings give one.
        log: takes the problems.
    """
    workbook = Source(path) if path.suffix.lower() in WORKBOOK_SUFFIXES else None
    settings = _read_settings(path, workbook, log)
    if workbook is not None:
        constraints = constraints or workbook.find(CONSTRAINTS, log, required=False)
        demand = demand or workbook.find(DEMAND, log, required=False)
    rename_aliases(settings)
    settings.allow("columns", "where", *_CURVE_SETTINGS, *(column.name for column in SETTINGS))
    if not settings.is_read:
        log.raise_errors()

    default = REQUIRED if demand is None else None  # so that a blank is refused where the curve needs it
    figures = {}
    for key, kind in _CURVE_SETTINGS.items():
        if key in settings.values:
            figures[key] = settings.get(key, kind, default)
            del settings.values[key]
        elif demand is None:
            settings.error(key, f"no setting '{key}'", "add it, or give the curve with --demand")
    net_cone = figures.get("net_cone")
    if net_cone is not None:
        _assume_caps(settings, net_cone)
        _check_prices(settings, net_cone)
    log.raise_errors()

    rules = settings.values.get("rules")
    if isinstance(rules, str) and (path.parent / rules).is_file():
        settings.values["rules"] = str(path.parent / rules)
    settings.values.setdefault("name", name)
    demand = demand or _usual_curve(settings, figures["requirement_mw"], figures["net_cone"])
    scenario = build(_NO_OFFERS, demand, constraints, settings)

    log.warnings[:] = [problem for problem in log.warnings if problem.file != _NO_OFFERS.file]
    return replace(scenario, warnings=())


def _read_settings(path: Path, workbook: Source | None, log: ProblemLog) -> Settings:
    if ".toml" in path.name.lower():
        return read_toml(path, log)
    sheet = None
    if workbook is not None and workbook.holds(_SHEET):
        sheet = workbook.find(_SHEET, log)
    return from_sheet(grid(sheet or path, _SHEET), log)


def rename_aliases(settings: Settings) -> None:
    """Give settings our names, keeping the rows and labels by which errors point to them."""
    settings.take_our_names(_DECLARED)


def _assume_caps(settings: Settings, net_cone: Fraction) -> None:
    for key, times in _USUAL_CAPS.items():
        if key not in settings.values:
            settings.values[key] = net_cone * times
            message = f"{key} is taken as {float(times):g} times Net CONE, {money(net_cone * times)}"
            settings.log.warn(Problem(message, "set it, if this auction's differs", settings.file))


def _check_prices(settings: Settings, net_cone: Fraction) -> None:
    """Refuse Net CONE or a cap that is far below another of them, as one per kW would be."""
    prices = {key: settings.get(key, Number("EUR/MW/yr")) for key in _USUAL_CAPS} | {"net_cone": net_cone}
    prices = {key: price for key, price in prices.items() if price}
    dearest = max(prices, key=lambda key: prices[key])
    for key, price in prices.items():
        if price * FAR <= prices[dearest]:
            message = f"{key} is {money(price)} a MW, and far below the {dearest} of {money(prices[dearest])}"
            settings.error(key, message, f"if it is per kW, write {float(price * KW_PER_MW):.10g}")
    if prices[dearest] < PER_KW_BELOW:
        message = f"Net CONE is {money(net_cone)} a MW a year"
        settings.log.warn(Problem(message, "if it and the caps are per kW, multiply them by 1,000", settings.file))


def _usual_curve(settings: Settings, requirement_kw: int, net_cone: Fraction) -> Grid:
    cap = settings.get("price_cap", _PRICE)
    if cap is not None and cap < net_cone:
        settings.error("net_cone", "Net CONE is above the price cap", "check both")
    settings.log.raise_errors()

    corners = usual_demand(requirement_kw, net_cone, cap).corners
    rows = [[python_cell(Fraction(kw, KW_PER_MW)), python_cell(price)] for kw, price in corners]
    return Grid("the usual demand curve", [["mw", "price"], *rows], PYTHON)
