"""The charts of bidders who respond: what a rule change then costs, and how cost and price move in play."""

from __future__ import annotations

from collections.abc import Mapping

from auction.domain.columns import Column
from auction.domain.words import count, millions
from auction.report.charts import plots
from auction.report.view import Chart, Plot
from auction.study.respond.records import EndFigure, ResponseCase, ResponseDifference

_CHOSEN = {"prices": "Prices chosen", "prices-and-durations": "Durations too"}  # short enough for an axis
_FEW_MOVES = 8  # below this, each move has a tick


def ranges(differences: list[ResponseDifference]) -> Chart:
    """These differences in first-year cost: a point for each, with a bar where it is a range."""
    names = ["As offered", *dict.fromkeys(_CHOSEN[difference.choices] for difference in differences)]
    by_rules: dict[str, list[EndFigure]] = {}  # a figure for each of those names
    amounts: list[float] = []
    for difference in differences:
        payment = difference.payment
        if difference.rules not in by_rules:
            offered = payment.as_offered
            by_rules[difference.rules] = [payment._replace(value=offered, low=offered, high=offered)]
        by_rules[difference.rules].append(payment)
        amounts += payment
    divisor, unit = plots.euro_scale(amounts)

    traces = []
    for index, (rules, figures) in enumerate(by_rules.items()):
        offset = 0.15 * (index - (len(by_rules) - 1) / 2)  # so that rule sets do not hide one another
        bars = {
            "array": [(figure.high - figure.value) / divisor for figure in figures],
            "arrayminus": [(figure.value - figure.low) / divisor for figure in figures],
            "color": plots.colour(index),
        }
        traces.append(
            plots.points(
                rules,
                [figure.value / divisor for figure in figures],
                [place + offset for place in range(len(figures))],
                {"color": plots.colour(index), "size": 11},
                [plots.hover(rules, name, _from_to(figure)) for name, figure in zip(names, figures, strict=True)],
                error_x=bars,
            )
        )

    across = plots.axis(f"Change in first-year cost, {unit}", rangemode="tozero")
    down = plots.named_axis("", names, range=[len(names) - 0.5, -0.5])
    plot = plots.plot(traces, across, down, 240, showlegend=True)
    caption = f"Against {differences[0].against}. Right of zero, consumers pay more. A bar is a range of outcomes."
    return Chart("difference", "What the rule change costs", plot, caption)


def _from_to(figure: EndFigure) -> str:
    """The two ends of a range, or only one if they read alike."""
    ends = [millions(figure.low, signed=True), millions(figure.high, signed=True)]
    return " to ".join(dict.fromkeys(ends))


def paths(cases: Mapping[str, ResponseCase], why: Column) -> list[Chart]:
    """First-year cost and clearing price, move by move, in these cases by label. `why` has each reason's words."""
    divisor, unit = plots.euro_scale([case.payment.high for case in cases.values()])
    most_moves = max(len(case.response.moves) for case in cases.values())
    ticks = {"dtick": 1} if most_moves < _FEW_MOVES else {}

    def plot_of(figure: str, title: str, divisor: float) -> Plot:
        traces = []
        for index, (label, case) in enumerate(cases.items()):
            amounts = [case.figures[figure].as_offered]
            tips = [plots.hover(label, "As offered", millions(amounts[0]))]
            for move in case.response.moves:
                amounts.append(getattr(move, figure))
                event = f"Round {move.round}: {move.unit or move.participant} {why.words[move.why]}"
                tips.append(plots.hover(label, event, millions(amounts[-1])))
            heights = [amount / divisor for amount in amounts]
            shape = "hv" if case.response.moves else "linear"
            traces.append(plots.line(label, range(len(amounts)), heights, index, tips, shape))
        across = plots.axis("Moves made", showgrid=False, **ticks)
        return plots.plot(traces, across, plots.axis(title), 380, showlegend=True)

    cost = plot_of("annual_payment", f"First-year cost, {unit}", divisor)
    price = plot_of("clearing_price", "€ per MW a year", 1)
    caption = f"The longest play has {count(most_moves, 'move')}."
    return [
        Chart("annual_payment", "Cost, move by move", cost, caption, half_width=True),
        Chart("clearing_price", "Clearing price, move by move", price, caption, half_width=True),
    ]
