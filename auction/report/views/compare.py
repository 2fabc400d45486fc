"""The report of a comparison: who gains and loses, and cost by year."""

from __future__ import annotations

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, listed, millions, money, percent
from auction.report.charts import comparison as charts
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import sensitivity, story
from auction.report.views.shared.basis import (
    Basis,
    cost_basis,
    delivery_assumptions,
    delivery_basis,
    input_basis,
    rules_basis,
    run_basis,
    tables_basis,
)
from auction.study.compare.findings import find_details
from auction.study.compare.result import Comparison
from auction.study.explain.causes import Causes

_MOST_SHOWN = 8  # cases among the key figures, and pairs of cases in charts
_CASES = (
    common.CASE,
    Column("scenario", "Scenario"),
    common.RULES,
    common.READING,
    common.PRICE_RULE,
    common.STATUS,
    *common.FIGURES,
)
_DIFFERENCES = (
    common.CASE,
    common.AGAINST,
    common.WINNERS_CHANGE,
    Column("units_gaining", "Units gaining", Measure.COUNT),
    Column("units_losing", "Units losing", Measure.COUNT),
    *common.CHANGES,
    Column("break_even_price", "Break-even replacement price", Measure.CAPACITY_PRICE),
    Column("cheaper", "Cheaper"),
    Column("depends_on_reading", "Depends on the reading"),
)
_CHANGED = {"gains": "gained", "loses": "lost", "more": "larger", "less": "smaller", "terms": "pay changes"}
_UNITS = (
    common.CASE,
    common.AGAINST,
    common.UNIT,
    common.PARTICIPANT,
    common.TECHNOLOGY,
    common.AREA,
    common.YEARS,
    Column("change", "Award", words=_CHANGED),
    Column("mw_before", "Before", Measure.MW),
    Column("mw_after", "After", Measure.MW),
    Column("mw_change", "Change", Measure.MW, signed=True),
    common.ANNUAL_PAYMENT.change(),
    common.CONTRACT_PAYMENT.change(),
    Column("why", "Why"),
)
_GROUP_FIGURES = (common.CLEARED_MW, common.ANNUAL_PAYMENT, common.CONTRACT_PAYMENT)
_GROUP_CHANGES = tuple(column.change() for column in _GROUP_FIGURES)
_GROUPS = (
    common.CASE,
    Column("by", "By", words={"years": "duration"}),
    Column("group", "Group"),
    *_GROUP_FIGURES,
    *_GROUP_CHANGES,
)
_YEARS = (
    common.CASE,
    common.YEAR,
    Column("committed_mw", "Under contract", Measure.MW),
    Column("committed_payment", "Contract payment", Measure.MONEY),
    Column("premium", "Premium", Measure.MONEY),
    Column("replacement_mw", "Replaced", Measure.MW),
    Column("replacement_cost", "Cost of replacing", Measure.MONEY),
    Column("total_cost", "Total cost", Measure.MONEY),
    common.PRESENT_VALUE,
)
_READINGS = (
    common.CASE,
    common.AGAINST,
    common.READING,
    common.WINNERS_CHANGE,
    common.GAINERS,
    common.LOSERS,
    *common.CHANGES,
)


def view(comparison: Comparison) -> View:
    """What the report of a comparison holds."""
    tables = comparison.tables()
    scenarios = [result.scenario for result in comparison.results]
    if _has_several(comparison):
        answer = _short_answer(comparison, tables["cases"])
        figures = _figures_of_several(comparison, tables["cases"])
    else:
        answer = comparison.findings
        figures = _key_changes(comparison)
    lead, *points = answer

    return View(
        subject="Comparison of auction outcomes",
        title=comparison.name,
        notices=[
            *story.synthetic_notice(*(scenario.description for scenario in scenarios)),
            *dict.fromkeys(map(story.rules_notice, scenarios)),
        ],
        answer=[lead, *_none_exempt(comparison), *points],
        figures=figures,
        flags=_flags(comparison),
        assumptions=[*delivery_assumptions(*scenarios), *_assumptions(comparison)],
        details=[
            *sensitivity.details(comparison),
            _cases_table(tables["cases"]),
            Table("differences", "Differences", tables["differences"], _DIFFERENCES, shown=()),
            lambda: _gains_charts(comparison),
            _units_table(comparison, tables["units"]),
            lambda: _cost_charts(comparison, tables["years"]),
            Table("years", "Cost by year, in figures", tables["years"], _YEARS, brief=0, folded=True),
            Table("readings", "Under each reading", tables["readings"], _READINGS, brief=0),
            _groups_table(comparison, tables["groups"]),
        ],
        basis=_basis(comparison),
        inputs=scenarios[0],
    )


def _none_exempt(comparison: Comparison) -> list[str]:
    """Why rule sets cannot differ here, since a table that lacks its exemptions would pass for a finding."""
    scenarios = [result.scenario for result in comparison.results]
    pairs = [pair for scenario in scenarios for pair in scenario.pairs]
    is_of_rules = len({scenario.rules.name for scenario in scenarios}) > 1
    differs = any(difference.units for difference in comparison.case_differences)
    if differs or not is_of_rules or any(pair.exempt for pair in pairs):
        return []
    return [
        "No offer is marked exempt, so the tiers have nothing to put in order. If some hold an exemption, say so in "
        "the offers' column 'exempt'."
    ]


def _has_several(comparison: Comparison) -> bool:
    """Whether there is more than one difference to tell of."""
    return len(comparison.case_differences) > 1


def _short_answer(comparison: Comparison, cases: Rows) -> list[str]:
    """The opening for several differences. In full it would run to pages, so each one's details go beside its chart."""
    details = set()
    for difference in comparison.case_differences:
        details |= set(map(type, find_details(difference, comparison.sensitivities, comparison.outlook)))
    answer = [finding.sentence() for finding in comparison.conclusions if type(finding) not in details]
    if not comparison.sensitivities:
        answer.insert(-1, _range_of_costs(cases, comparison.outlook.horizon))
    return answer


def _assumptions(comparison: Comparison) -> list[str]:
    outlook = comparison.outlook
    return [
        "No bidder changes an offer in answer to the change.",
        f"Capacity whose contract ends is replaced at {money(round(outlook.replacement_price or 0))}, and later years "
        f"are discounted at {percent(outlook.discount_rate)}.",
        sensitivity.price_rule_assumption(result.scenario.price_rule for result in comparison.results),
    ]


def _range_of_costs(cases: Rows, horizon: int) -> str:
    lowest = min(case["present_value"] for case in cases)
    highest = max(case["present_value"] for case in cases)
    span = f"over {count(horizon, 'year')}"
    if lowest == highest:
        return f"All {len(cases)} cases cost the same {span}."
    cheapest = listed(case["case"] for case in cases if case["present_value"] == lowest)
    dearest = listed(case["case"] for case in cases if case["present_value"] == highest)
    return f"Present value {span} is lowest under {cheapest}, and {millions(highest - lowest)} higher under {dearest}."


def _key_changes(comparison: Comparison) -> list[KeyFigure]:
    """The figures of the only difference. One whose sign does not hold shows as a range."""
    [difference] = comparison.case_differences
    contrast = difference.contrast
    changes = contrast.changes

    figures = []
    shortfall = changes.shortfall_mw_change
    if shortfall:
        figures.append(KeyFigure("Change in shortfall", shortfall, Measure.MW, signed=True, alarming=shortfall > 0))
    if changes.expected_shortfall_mw_change is not None:
        label = common.EXPECTED_SHORTFALL.change().heading
        figures.append(KeyFigure(label, round(changes.expected_shortfall_mw_change, 1), Measure.MW, signed=True))
    figures.append(KeyFigure("Units gaining", len(contrast.gainers), Measure.COUNT))
    figures.append(KeyFigure("Units losing", len(contrast.losers), Measure.COUNT))

    by_quantity = {varied.quantity.name: varied for varied in comparison.sensitivities}
    for column in (common.ANNUAL_PAYMENT, common.PRESENT_VALUE, common.LOCK_IN):
        change = column.change()
        if by_quantity:
            figures += sensitivity.key_figures(by_quantity[column.name], change.heading)
        else:
            figures.append(KeyFigure(change.heading, getattr(changes, change.name), column.measure, signed=True))

    if not by_quantity or by_quantity["present_value"].is_sure:
        break_even = None if difference.break_even_price is None else round(difference.break_even_price)
        figures.append(KeyFigure("Break-even replacement price", break_even, Measure.CAPACITY_PRICE))
    return figures


def _figures_of_several(comparison: Comparison, cases: Rows) -> list[KeyFigure]:
    """Each case's present value, unless that would rank cases whose order does not hold."""
    present_values = [varied for varied in comparison.sensitivities if varied.quantity.name == "present_value"]
    if all(varied.is_sure for varied in present_values):
        return _present_values(cases)
    figures = []
    for varied in present_values[: _MOST_SHOWN // 2]:
        figures += sensitivity.key_figures(varied, f"Change in present value, {varied.case}")
    return figures


def _present_values(cases: Rows) -> list[KeyFigure]:
    return [
        KeyFigure(f"Present value, {case['case']}", case["present_value"], Measure.MONEY)
        for case in cases[:_MOST_SHOWN]
    ]


def _flags(comparison: Comparison) -> list[str]:
    flags = []
    for case in comparison.compared_cases:
        if story.violations(case.result):
            flags.append(f"{case.label}: {story.constraints(case.result)}")
        flags += [f"{case.label}: {flag}" for flag in story.flags(case.result)]
    return flags


def _cases_table(cases: Rows) -> Table:
    """A figure that is zero in every case is left to the files."""
    figures = [column.name for column in common.FIGURES if any(case.get(column.name) for case in cases)]
    return Table("cases", "The cases side by side", cases, _CASES, shown=["case", *figures], brief=99, across=True)


def _units_table(comparison: Comparison, units: Rows) -> Table:
    hidden = {"technology", "mw_change"}
    if not _has_several(comparison):
        hidden |= {"case", "against"}
    reasons = _reasons(comparison, units)
    return Table(
        "units",
        "Units whose award changes",
        [row | {"why": reasons.get((row["case"], row["unit"]))} for row in units],
        _UNITS,
        shown=[column.name for column in _UNITS if column.name not in hidden],
        spare=("participant", "change", "against", "contract_payment_change", "area"),
        sentence="why",
    )


def _reasons(comparison: Comparison, units: Rows) -> dict[tuple[str, str], str]:
    """By case and changed unit, what became of its first pair whose fate needs explaining."""
    reasons = {}
    for case in comparison.compared_cases:
        causes = Causes(case.result)
        changed = {row["unit"] for row in units if row["case"] == case.label}
        for award in case.result.outcome:
            unit = award.pair.unit.name
            if unit in changed and (case.label, unit) not in reasons and causes.surprises(award):
                reasons[case.label, unit] = f"Under {case.label}, {causes.why(award).sentence}"
    return reasons


def _groups_table(comparison: Comparison, groups: Rows) -> Table:
    changed = [row for row in groups if row["cleared_mw_change"] or row["annual_payment_change"]]
    changed.sort(key=lambda row: -abs(row["annual_payment_change"]))
    shown = ["by", "group", *(column.name for column in _GROUP_CHANGES)]
    if _has_several(comparison):
        shown.insert(0, "case")
    title = "Changes by participant, technology, area and duration"
    return Table("groups", title, changed, _GROUPS, shown=shown, brief=8)


def _cost_charts(comparison: Comparison, years: Rows) -> list[Chart]:
    costs, differences = charts.costs_by_year(years)
    if all(varied.is_sure for varied in comparison.sensitivities):
        return [costs, differences]
    return [costs, sensitivity.as_assumed(differences)]


def _gains_charts(comparison: Comparison) -> list[Chart]:
    """A chart for each difference in which some MW move. One of several has its findings for a caption."""
    gains = []
    for difference in comparison.case_differences:
        if not any(unit.mw_change for unit in difference.units):
            continue
        caption = ""
        if _has_several(comparison):
            details = find_details(difference, comparison.sensitivities, comparison.outlook)
            caption = " ".join([f"Against {difference.against}.", *(finding.sentence() for finding in details)])
        gains.append(charts.gains(difference, caption))
    return gains[:_MOST_SHOWN]


def _basis(comparison: Comparison) -> Basis:
    cases = comparison.compared_cases
    scenarios = [case.result.scenario for case in cases]
    return [
        *rules_basis(
            (scenario.rules for scenario in scenarios),
            (scenario.reading for scenario in scenarios),
            (scenario.price_rule for scenario in scenarios),
        ),
        cost_basis(comparison.outlook),
        *delivery_basis(*scenarios),
        sensitivity.basis(comparison.sensitivities),
        *((f"Evidence, {case.label}", case.result.evidence) for case in cases),
        *dict.fromkeys(map(input_basis, scenarios)),
        *tables_basis(*scenarios),
        *(("Input digest", f"{case.result.scenario.digest} ({case.label})") for case in cases),
        *run_basis({"versions": comparison.run.versions}),
    ]
