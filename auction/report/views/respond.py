"""The report of bidders who respond: what consumers then pay, how play ends, and who moved."""

from __future__ import annotations

from collections.abc import Sequence

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import money
from auction.report.charts import responses as charts
from auction.report.terms import RESPOND_TERMS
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
from auction.report.views.shared.bidding import INCENTIVES_ONLY, margin_basis
from auction.study.bidding.bids import LEAST_GAIN
from auction.study.respond.findings import find_price_setters, merged_if_alike
from auction.study.respond.records import FIGURES, EndFigure, Response, ResponseCase
from auction.study.respond.result import Responses
from auction.study.respond.settings import FREEDOMS
from auction.study.sensitivity.verdicts import FIRST_YEAR

_CHOICES = Column("choices", "Bidders choose", words=FREEDOMS)
_WHY = Column(
    "why",
    "Why it pays",
    words={
        "raises-price": "raises the clearing price for its owner",
        "holds-gate": "holds a gate, so cheaper offers wait",
        "wins-more": "wins more MW",
        "makes-room": "makes room for its owner's other units",
        "paid-more": "still wins, and is paid more",
        "others-paid-more": "its owner's other units are paid more",
        "avoids-loss": "gives up an award that loses money",
        "moves-with-others": "only moves with its owner's other units",
        "won-at-first": "won at first, and lost to later moves",
    },
)
_FIGURES = [column for column in common.FIGURES if column.name in FIGURES]


def _with_ranges(figures: Sequence[Column]) -> list[Column]:
    """Four columns for each figure: as offered, at the end, lowest and highest."""
    endings = {"_as_offered": ", as offered", "": "", "_low": ", lowest", "_high": ", highest"}
    columns = []
    for figure in figures:
        for suffix, words in endings.items():
            columns.append(figure._replace(name=figure.name + suffix, heading=figure.heading + words))
    return columns


_CASES = (
    Column("case", "Case"),
    common.RULES,
    _CHOICES,
    Column("ending", "Ending"),
    Column("rounds", "Rounds", Measure.COUNT),
    Column("moves", "Moves", Measure.COUNT),
    Column("regret", "Regret", Measure.MONEY),
    *_with_ranges(_FIGURES),
)
_DIFFERENCES = (
    common.RULES,
    common.AGAINST,
    _CHOICES,
    Column("consumers_pay", "Consumers pay", words={"same": "the same", "either": "too close to call"}),
    *_with_ranges([column.change() for column in _FIGURES]),
)
_UNITS = (
    common.RULES,
    _CHOICES,
    common.UNIT,
    common.PARTICIPANT,
    common.AREA,
    Column("price_before", "Asked", Measure.CAPACITY_PRICE),
    Column("price_after", "Now asks", Measure.CAPACITY_PRICE),
    Column("years_before", "Years", Measure.LABEL),
    Column("years_after", "Years now", Measure.LABEL),
    Column("mw_before", "Cleared", Measure.MW),
    Column("mw_after", "Now clears", Measure.MW),
    Column("margin_change", "Change in its margin", Measure.MONEY, signed=True),
    _WHY,
)
_MOVES = (
    common.RULES,
    _CHOICES,
    Column("move", "Move", Measure.LABEL),
    Column("round", "Round", Measure.LABEL),
    common.PARTICIPANT,
    common.UNIT,
    Column("level", "Level", Measure.CAPACITY_PRICE),
    common.YEARS,
    Column("gain", "Owner's gain", Measure.MONEY),
    _WHY,
    common.CLEARING_PRICE,
    common.ANNUAL_PAYMENT,
)
_OFFERS = (
    common.RULES,
    _CHOICES,
    common.UNIT,
    common.PAIR,
    Column("price", "Asks", Measure.CAPACITY_PRICE),
    common.YEARS,
    common.CLEARED_MW,
)


def view(responses: Responses) -> View:
    """What the report of these responses holds."""
    tables = responses.tables()
    cases = responses.played_cases
    written = responses.written
    movers = [_movers_table(case.response, tables["units"]) for case in cases]
    return View(
        subject="Bidders who respond",
        title=story.title(written),
        notices=[
            *story.synthetic_notice(written.description),
            *dict.fromkeys(story.rules_notice(case.response.as_offered.scenario) for case in cases),
            INCENTIVES_ONLY,
        ],
        answer=responses.findings,
        figures=_varied_figures(responses) if responses.sensitivities else _key_figures(responses),
        flags=[finding.sentence() for finding in find_price_setters(cases)],
        assumptions=[
            *delivery_assumptions(written),
            f"Bidders know every offer, start from the {responses.settings.start}, and move in steps of "
            f"{money(responses.settings.step)}.",
            "A pair with no stated cost is taken to cost what it offered.",
            sensitivity.price_rule_assumption([written.price_rule]),
        ],
        details=[
            *sensitivity.details(responses),
            lambda: _charts(responses),
            _before_and_after_table(cases, tables["cases"]),
            *(table for table in movers if table.rows),
            Table("cases", "Cases", tables["cases"], _CASES, shown=()),
            Table("differences", "Differences", tables["differences"], _DIFFERENCES, shown=()),
            Table("units", "Units that move", tables["units"], _UNITS, shown=()),
            Table(
                "moves",
                "Every move",
                tables["moves"],
                _MOVES,
                caption="Each pair of the unit asks the level, or its cost if that is more, up to its cap. With no "
                "unit named, all the participant's units move. With no level, the unit returns to its first offer.",
                brief=0,
                folded=True,
            ),
            Table("bids", "Last offers", tables["bids"], _OFFERS, shown=()),
        ],
        basis=_basis(responses),
        inputs=written,
        terms=RESPOND_TERMS,
    )


def _label(response: Response) -> str:
    return f"{response.rules}, {FREEDOMS[response.choices]}"


def _key_figures(responses: Responses) -> list[KeyFigure]:
    """The change under the second rule set. With only one rule set, its cost."""
    if not responses.case_differences:
        cases = responses.played_cases
        figures = [KeyFigure("First-year cost, as offered", cases[0].payment.as_offered, Measure.MONEY)]
        for case in cases:
            figures += _amounts(f"Cost, {_label(case.response)}", case.payment, signed=False)
        return figures

    first = responses.case_differences[0]
    label = f"First-year change under {first.rules}, as offered"
    figures = [KeyFigure(label, first.payment.as_offered, Measure.MONEY, signed=True)]
    for difference in responses.case_differences:
        if difference.rules == first.rules:
            figures += _amounts(f"Change, {FREEDOMS[difference.choices]} chosen", difference.payment, signed=True)
    return figures


def _varied_figures(responses: Responses) -> list[KeyFigure]:
    """The change in first-year cost under the second rule set. One whose sign does not hold shows as a range."""
    rules = responses.case_differences[0].rules
    figures = []
    for varied in merged_if_alike(responses.sensitivities):
        if varied.case == rules and varied.quantity == FIRST_YEAR:
            label = "" if varied.choices is None else f"First-year change, {FREEDOMS[varied.choices]} chosen"
            figures += sensitivity.key_figures(varied, label)
    return figures


def _amounts(label: str, figure: EndFigure, signed: bool) -> list[KeyFigure]:
    """A range shows as its two ends, and never as one number."""
    if not figure.is_range:
        return [KeyFigure(label, figure.value, Measure.MONEY, signed=signed)]
    return [
        KeyFigure(f"{label}: from", figure.low, Measure.MONEY, signed=signed),
        KeyFigure(f"{label}: to", figure.high, Measure.MONEY, signed=signed),
    ]


def _charts(responses: Responses) -> list[Chart]:
    paths = charts.paths({_label(case.response): case for case in responses.played_cases}, _WHY)
    if not responses.case_differences:
        return paths
    ranges = charts.ranges(responses.case_differences)
    if not all(varied.is_sure for varied in responses.sensitivities):
        ranges = sensitivity.as_assumed(ranges)
    return [ranges, *paths]


def _before_and_after_table(cases: Sequence[ResponseCase], rows: Rows) -> Table:
    """It leaves out a figure that is always zero, and the ends of a range where there is none."""
    shown = ["case", "ending", "rounds", "moves", "regret"]
    for column in _FIGURES:
        figures = [case.figures[column.name] for case in cases if column.name in case.figures]
        if column.name == "cleared_mw" or not any(any(figure) for figure in figures):
            continue
        shown += [f"{column.name}_as_offered", column.name]
        if any(figure.is_range for figure in figures):
            shown += [f"{column.name}_low", f"{column.name}_high"]

    return Table(
        "",
        "Before and after bidders respond",
        [{"case": _label(case.response), **row} for case, row in zip(cases, rows, strict=True)],
        _CASES,
        caption="After a cycle a figure is its mean, and after an unsettled play it is the last.",
        shown=shown,
        brief=0,
        across=True,
    )


def _movers_table(response: Response, units: Rows) -> Table:
    hidden = {"rules", "choices"}
    if response.choices == "prices":
        hidden |= {"years_before", "years_after"}
    return Table(
        "",
        f"Who moves under {response.rules}, with {FREEDOMS[response.choices]} chosen",
        [row for row in units if row["rules"] == response.rules and row["choices"] == response.choices],
        _UNITS,
        caption="The largest changes come first. A price is that of the unit's first pair whose change matters, and "
        "the reason is that of its most gainful move.",
        shown=[column.name for column in _UNITS if column.name not in hidden],
        brief=4,
        spare=("area", "participant", "mw_before", "margin_change", "years_before"),
    )


def _basis(responses: Responses) -> Basis:
    written = responses.written
    rule_sets = [case.response.as_offered.scenario.rules for case in responses.played_cases]
    assumed = (
        f"{responses.settings} Units take turns in order of name. Each knows every offer, and takes the bid that most "
        f"raises its owner's margin, if that gains over {money(LEAST_GAIN)}. A settled state is one equilibrium of "
        "possibly many: start from the caps to look for another."
    )
    return [
        ("Responses, assumed", assumed),
        *margin_basis(written, responses.outlook),
        cost_basis(responses.outlook),
        *delivery_basis(written),
        sensitivity.basis(responses.sensitivities),
        ("Evidence", str(responses.run.evidence)),
        *rules_basis(rule_sets, [written.reading], [written.price_rule]),
        input_basis(written),
        *tables_basis(written),
        *run_basis(responses.run.to_dict()),
    ]
