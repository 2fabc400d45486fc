"""What a report shows of sensitivity: key figures that claim no more than holds, one chart and two tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from auction.domain.columns import Column, Measure
from auction.domain.words import count, listed
from auction.report.charts.sensitivity import under_variants
from auction.report.view import Chart, KeyFigure, LazyDetail, Table
from auction.report.views.shared import columns as common
from auction.study.respond.settings import FREEDOMS
from auction.study.sensitivity.findings import signed_range
from auction.study.sensitivity.result import VariedAnswer
from auction.study.sensitivity.verdicts import Quantity, Sensitivity, tried_variants

_MOST_SERIES = 6  # in the chart
_MOST_PANELS = 2
_NAMES = (
    common.CASE,
    common.AGAINST,
    Column("choices", "Bidders choose", words=FREEDOMS),
    Column("measure", "Change in"),
)
_FIGURES = (
    Column("value", "Change", Measure.NUMBER, signed=True),
    Column("low", "Least", Measure.NUMBER, signed=True),
    Column("high", "Most", Measure.NUMBER, signed=True),
)
_VERDICT = Column("verdict", "Its sign", words={"turns": "cannot be told"})
_TURNED_BY = Column("turned_by", "Turns with")
_UNFINISHED = Column("unfinished", "Timed out or failed")


def key_figures(sensitivity: Sensitivity, label: str = "") -> list[KeyFigure]:
    """A difference's figure if its sign holds, and else the two ends of its range. `label` is by default its own."""
    label = label or f"Change in {sensitivity.quantity.label}"
    measure = sensitivity.quantity.measure
    assumed = sensitivity.assumed
    if sensitivity.is_sure and assumed.low == assumed.high:
        return [KeyFigure(label, assumed.value, measure, signed=True)]

    if sensitivity.is_sure or sensitivity.turned_by:
        low = sensitivity.low
        high = sensitivity.high
    elif sensitivity.interval is not None and sensitivity.is_too_close:
        low, high = sensitivity.interval
    else:
        return []  # what was finished may all have one sign, which is not shown to hold
    return [
        KeyFigure(f"{label}, from", low, measure, signed=True),
        KeyFigure(f"{label}, to", high, measure, signed=True),
    ]


def price_rule_assumption(price_rules: Iterable[str]) -> str:
    """A short sentence for a report's first screen, on these price rules."""
    return f"The price rule is {listed(dict.fromkeys(price_rules))}, which no public text confirms."


def details(answer: VariedAnswer) -> list[LazyDetail]:
    """The chart and the tables of an answer's sensitivity, or none if it was not worked out."""
    sensitivities = answer.sensitivities
    if not sensitivities:
        return []
    rows = answer.sensitivity_tables()
    names = [column for column in _NAMES if column.name in rows["sensitivity"][0]]
    verdicts = (*names, *_FIGURES, _VERDICT, _TURNED_BY, _UNFINISHED)
    variants = (*names, Column("variant", "Variant"), common.STATUS, *_FIGURES)
    return [
        lambda: _chart(sensitivities),
        _verdicts_in_words(sensitivities),
        Table("sensitivity", "Sensitivity", rows["sensitivity"], verdicts, shown=()),
        Table("variants", "Under each variant", rows["variants"], variants, shown=()),
    ]


def as_assumed(chart: Chart) -> Chart:
    """A chart of a difference whose sign does not hold, with a caption that says so."""
    caption = f"{chart.caption} Only as assumed: under other assumptions the sign can turn."
    return replace(chart, caption=caption.strip())


def basis(sensitivities: Sequence[Sensitivity]) -> tuple[str, str]:
    """The variants behind these sensitivities, for the list of what a report rests on."""
    variants = tried_variants(sensitivities)
    if not variants:
        return "Sensitivity", "Not worked out. Another price rule, or a little more demand, can turn a sign."
    return (
        "Sensitivity",
        f"Worked out again under {count(len(variants), 'other assumption')}, one at a time: "
        f"{listed(variants, len(variants))}. Two changes together may do more.",
    )


def _label(sensitivity: Sensitivity) -> str:
    label = f"{sensitivity.case} against {sensitivity.against}"
    if sensitivity.choices is not None:
        label += f", {FREEDOMS[sensitivity.choices]} chosen"
    return label


def _chart(sensitivities: Sequence[Sensitivity]) -> Chart:
    """It shows the first quantities that are money."""
    panels: dict[Quantity, dict[str, Sensitivity]] = {}
    for sensitivity in sensitivities:
        if sensitivity.quantity.measure is not Measure.MONEY:
            continue
        series = panels.setdefault(sensitivity.quantity, {})
        if len(series) < _MOST_SERIES:
            series[_label(sensitivity)] = sensitivity
    return under_variants(dict(list(panels.items())[:_MOST_PANELS]))


def _verdicts_in_words(sensitivities: Sequence[Sensitivity]) -> Table:
    """The table to read. Its rows differ in unit, so their figures are words."""
    rows = [
        {
            "difference": _label(sensitivity),
            "measure": sensitivity.quantity.label,
            "range": signed_range(sensitivity),
            "verdict": "holds" if sensitivity.is_sure else "turns",
            "turned_by": "; ".join(sensitivity.turned_by),
            "unfinished": "; ".join(sensitivity.unfinished),
        }
        for sensitivity in sensitivities
    ]
    columns = [
        Column("measure", "Change in"),
        Column("range", "Under all that was tried"),
        _VERDICT,
        _TURNED_BY,
        _UNFINISHED,
    ]
    if len({row["difference"] for row in rows}) > 1:
        columns.insert(0, Column("difference", "Difference"))
    return Table("", "What holds, and what turns", rows, columns, brief=0)
