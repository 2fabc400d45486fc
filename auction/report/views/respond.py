"""The report of bidders who respond: what consumers then pay, how play ends, and who moved."""

from __future__ import annotations

from collections.abc import Sequence

from auction.domain.columns import Column, Measure
from auction.domain.words import count, millions, money
from auction.report.charts import plots
from auction.report.terms import TERMS
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story
from auction.report.views.shared.basis import cost_basis, input_basis, rules_basis, run_basis, tables_basis
from auction.report.views.shared.bidding import BIDDING_TERMS, INCENTIVES_ONLY, margin_basis
from auction.study.bidding.bids import LEAST_GAIN
from auction.study.respond.findings import Response, ResponseCase, ResponseDifference, price_setters
from auction.study.respond.question import FREEDOMS
from auction.study.respond.responses import FIGURES, Responses

_TERMS = {
    "round": "One turn for each unit to change its bid, and then one for each participant to move all its units.",
    "cycle": "The same bids come round again and again, so there is a range of outcomes and no single one.",
    "regret": "The most that any owner could still gain by one more move.",
}
_CHOICES = Column("choices", "Bidders choose", words=FREEDOMS)
_CHOSEN = {"prices": "Prices chosen", "prices-and-durations": "Durations too"}  # short enough for an axis
_WHY = Column(
    "why",
    "Why it pays",
    words={
        "raises-price": "raises the clearing price for its owner",
        "holds-gate": "holds a gate, so cheaper offers wait",
        "wins-more": "wins more MW",
        "makes-room": "makes room for its owner's other units",
        "paid-more": "still wins, and is paid more",
        "avoids-loss": "gives up an award that loses money",
    },
)
_ENDS = {"_as_offered": ", as offered", "": "", "_low": ", lowest", "_high": ", highest"}
_MEASURES = [column for column in common.FIGURES if column.name in FIGURES]


def _spans(columns: Sequence[Column]) -> list[Column]:
    return [
        one._replace(name=one.name + end, heading=one.heading + said) for one in columns for end, said in _ENDS.items()
    ]


_CASES = (
    Column("case", "Case"), common.RULES, _CHOICES, Column("ending", "Ending"),
    Column("rounds", "Rounds", Measure.COUNT), Column("moves", "Moves", Measure.COUNT),
    Column("regret", "Regret", Measure.MONEY), *_spans(_MEASURES),
)  # fmt: skip
_DIFFERENCES = (
    common.RULES, common.AGAINST, _CHOICES,
    Column("consumers_pay", "Consumers pay", words={"same": "the same", "either": "too close to call"}),
    *_spans([column.change() for column in _MEASURES]),
)  # fmt: skip
_UNITS = (
    common.RULES, _CHOICES, common.UNIT, common.PARTICIPANT, common.AREA,
    Column("price_before", "Asked", Measure.CAPACITY_PRICE), Column("price_after", "Now asks", Measure.CAPACITY_PRICE),
    Column("years_before", "Years", Measure.LABEL), Column("years_after", "Years now", Measure.LABEL),
    Column("mw_before", "Cleared", Measure.MW), Column("mw_after", "Now clears", Measure.MW),
    Column("margin_change", "Change in its margin", Measure.MONEY, signed=True), _WHY,
)  # fmt: skip
_MOVES = (
    common.RULES, _CHOICES, Column("move", "Move", Measure.LABEL), Column("round", "Round", Measure.LABEL),
    common.PARTICIPANT, common.UNIT, Column("level", "Level", Measure.CAPACITY_PRICE), common.YEARS,
    Column("gain", "Owner's gain", Measure.MONEY), _WHY, common.CLEARING_PRICE, common.ANNUAL_PAYMENT,
)  # fmt: skip
_OFFERS = (
    common.RULES, _CHOICES, common.UNIT, common.PAIR, Column("price", "Asks", Measure.CAPACITY_PRICE), common.YEARS,
    common.CLEARED_MW,
)  # fmt: skip


def view(responses: Responses) -> View:
    tables, cases, differences = responses.tables(), responses._cases, responses._differences
    scenarios = [case.response.as_offered.scenario for case in cases]
    written, outlook = scenarios[0], responses._outlook
    labelled = [{"case": _label(case.response), **row} for case, row in zip(cases, tables["cases"], strict=True)]
    varied = [
        f"{one.name}{end}"
        for one in _MEASURES
        for end in _ENDS
        if one.name != "cleared_mw"
        and any(any(case.spans[one.name]) for case in cases)
        and (end in ("", "_as_offered") or any(case.spans[one.name].low != case.spans[one.name].high for case in cases))
    ]
    movers = [
        Table(
            "",
            f"Who moves under {one.rules}, with {FREEDOMS[one.choices]} chosen",
            [row for row in tables["units"] if (row["rules"], row["choices"]) == (one.rules, one.choices)],
            _UNITS,
            "The largest changes come first. A price is that of the unit's first pair whose change matters, and the "
            "reason is that of its most gainful move.",
            shown=[column.name for column in _UNITS[2:] if one.choices != "prices" or "years" not in column.name],
            brief=4,
            spare=("area", "participant", "mw_before", "margin_change", "years_before"),
        )
        for one, _ in cases
    ]
    return View(
        subject="Bidders who respond",
        title=story.title(written),
        notices=[
            *story.synthetic_notice(written.description),
            *dict.fromkeys(map(story.rules_notice, scenarios)),
            INCENTIVES_ONLY,
        ],
        answer=responses.findings,
        figures=_figures(cases, differences),
        flags=list(price_setters(cases)),
        details=[
            lambda: [*([_ranges(differences)] if differences else []), *_paths(cases)],
            Table(
                "",
                "Before and after bidders respond",
                labelled,
                _CASES,
                "After a cycle a figure is its mean, and after an unsettled play it is the last.",
                shown=["case", "ending", "rounds", "moves", "regret", *varied],
                brief=0,
                across=True,
            ),
            *(table for table in movers if table.rows),
            Table("cases", "Cases", tables["cases"], _CASES, shown=()),
            Table("differences", "Differences", tables["differences"], _DIFFERENCES, shown=()),
            Table("units", "Units that move", tables["units"], _UNITS, shown=()),
            Table(
                "moves",
                "Every move",
                tables["moves"],
                _MOVES,
                "Each pair of the unit asks the level, or its cost if that is more, up to its cap. With no unit named, "
                "all the participant's units move. With no level, the unit returns to its first offer.",
                brief=0,
                folded=True,
            ),
            Table("bids", "Last offers", tables["bids"], _OFFERS, shown=()),
        ],
        basis=[
            (
                "Responses, assumed",
                f"{responses._asked} Units take turns in order of name. Each knows every offer, and takes the bid that "
                f"most raises its owner's margin, if that gains over {money(LEAST_GAIN)}. A settled state is one "
                "equilibrium of possibly many: start from the caps to look for another.",
            ),
            *margin_basis(written, outlook),
            cost_basis(outlook),
            ("Evidence", str(responses._evidence)),
            *rules_basis((one.rules for one in scenarios), [written.reading]),
            input_basis(written),
            *tables_basis(written),
            *run_basis({"input_digest": written.digest}),
        ],
        inputs=written,
        terms=TERMS | BIDDING_TERMS | _TERMS,
    )


def _label(response: Response) -> str:
    return f"{response.rules}, {FREEDOMS[response.choices]}"


def _figures(cases: Sequence[ResponseCase], differences: Sequence[ResponseDifference]) -> list[KeyFigure]:
    """A range shows as its two ends, and never as one number."""
    spans = {f"Cost, {_label(case.response)}": case.spans["annual_payment"] for case in cases}
    if own := [one for one in differences if one.rules == differences[0].rules]:
        spans = {f"Change, {FREEDOMS[one.choices]} chosen": one.spans["annual_payment"] for one in own}
    first = f"First-year change under {own[0].rules}, as offered" if own else "First-year cost, as offered"
    amounts = {first: next(iter(spans.values())).as_offered}
    for label, (_, value, low, high) in spans.items():
        amounts |= {label: value} if low == high else {f"{label}: from": low, f"{label}: to": high}
    return [KeyFigure(label, amount, Measure.MONEY, signed=bool(own)) for label, amount in amounts.items()]


def _ranges(differences: Sequence[ResponseDifference]) -> Chart:
    names = ["As offered", *dict.fromkeys(_CHOSEN[one.choices] for one in differences)]
    by_rules: dict[str, list[tuple[float, float, float]]] = {}
    for one in differences:
        before, *after = one.spans["annual_payment"]
        by_rules.setdefault(one.rules, [(before, before, before)]).append((after[0], after[1], after[2]))
    divisor, unit = plots.euro_scale([end for spans in by_rules.values() for span in spans for end in span])
    traces = [
        plots.points(
            rules,
            [value / divisor for value, _, _ in spans],
            [place + 0.15 * (index - (len(by_rules) - 1) / 2) for place in range(len(spans))],
            {"color": plots.colour(index), "size": 11},
            [
                plots.hover(rules, name, " to ".join(dict.fromkeys(millions(end, signed=True) for end in span[1:])))
                for name, span in zip(names, spans, strict=True)
            ],
            error_x={
                "array": [(high - value) / divisor for value, _, high in spans],
                "arrayminus": [(value - low) / divisor for value, low, _ in spans],
                "color": plots.colour(index),
            },
        )
        for index, (rules, spans) in enumerate(by_rules.items())
    ]
    x = plots.axis(f"Change in first-year cost, {unit}", rangemode="tozero")
    y = plots.named_axis("", names, range=[len(names) - 0.5, -0.5])
    caption = f"Against {differences[0].against}. Right of zero, consumers pay more. A bar is a range of outcomes."
    return Chart("difference", "What the rule change costs", plots.plot(traces, x, y, 240, showlegend=True), caption)


def _paths(cases: Sequence[ResponseCase]) -> list[Chart]:
    divisor, unit = plots.euro_scale([case.spans["annual_payment"].high for case in cases])
    charts = []
    for name, title, axis, per in (
        ("annual_payment", "Cost, move by move", f"First-year cost, {unit}", divisor),
        ("clearing_price", "Clearing price, move by move", "€ per MW a year", 1),
    ):
        traces = []
        for index, (response, spans) in enumerate(cases):
            amounts = [spans[name].as_offered, *(getattr(move, name) for move in response.moves)]
            said = [
                "As offered",
                *(f"Round {m.round}: {m.unit or m.participant} {_WHY.words[m.why]}" for m in response.moves),
            ]
            tips = [
                plots.hover(_label(response), text, millions(amount))
                for text, amount in zip(said, amounts, strict=True)
            ]
            shape = "hv" if response.moves else "linear"
            traces.append(
                plots.line(_label(response), range(len(amounts)), [a / per for a in amounts], index, tips, shape)
            )
        most = max(len(case.response.moves) for case in cases)
        x = plots.axis("Moves made", showgrid=False, **({"dtick": 1} if most < 8 else {}))
        caption = f"The longest play has {count(most, 'move')}."
        charts.append(Chart(name, title, plots.plot(traces, x, plots.axis(axis), 380, showlegend=True), caption, True))
    return charts
