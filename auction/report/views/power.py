"""The report of market power: who holds each gate, what asking the caps wins, and the usual screens."""

from __future__ import annotations

from collections.abc import Sequence

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import megawatts, millions, number
from auction.report.charts import plots
from auction.report.terms import TERMS
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story
from auction.report.views.shared.basis import auction_basis
from auction.report.views.shared.bidding import BIDDING_TERMS, INCENTIVES_ONLY, margin_basis
from auction.study.power.findings import CONCENTRATED
from auction.study.power.records import AtCaps, GateHolder, ParticipantPower, gate_winners, place
from auction.study.power.result import MarketPower

_TERMS = {
    "pivotal": "A participant without whose MW the rest of the supply could not meet the requirement.",
    "HHI": "The sum of the squares of participants' shares of supply, in per cent: 10,000 is a monopoly. Over "
    f"{CONCENTRATED:,} is taken as highly concentrated.",
    "three-pivotal-supplier test": "It fails if the requirement is no more than met without a participant and the two "
    "largest others.",
    "residual supply": "The supply without a participant, over the requirement. Below 1, the participant is pivotal.",
}
_MOST_BARS = 10
_SUPPLY = Column("supply_mw", "Supply", Measure.MW, "The MW offered and not barred.")
_OFFERED = common.CLEARED_MW._replace(heading="Clears as offered")
_AT_CAP = Column("wins_at_cap_mw", "Clears at the cap", Measure.MW)
_EFFECTS = (
    Column("margin_change", "Owner gains", Measure.MONEY, "Over all its units and years.", signed=True),
    Column("annual_payment_change", "Consumers pay", Measure.MONEY, "In the first year.", signed=True),
)
_AREAS = (
    common.AREA, common.REQUIRED_MW, _SUPPLY, Column("hhi", "HHI", Measure.COUNT),
    Column("pivotal_participants", "Pivotal participants", Measure.COUNT),
    Column("failing_three_pivotal", "Failing the three-pivotal test", Measure.COUNT),
)  # fmt: skip
_PARTICIPANTS = (
    common.AREA, common.PARTICIPANT, _SUPPLY, Column("share", "Share", Measure.SHARE),
    Column("rsi", "Residual supply", Measure.RATIO), Column("pivotal", "Pivotal"),
    Column("three_pivotal", "Without two more", Measure.RATIO), Column("fails_three_pivotal", "Fails that test"),
    _OFFERED, _AT_CAP,
)  # fmt: skip
_AT_CAPS = (common.PARTICIPANT, _OFFERED, _AT_CAP, common.CLEARING_PRICE, *_EFFECTS)
_GATES = (
    common.AREA, common.UNIT, common.PARTICIPANT, Column("cap", "Cap", Measure.CAPACITY_PRICE),
    Column("holding_mw", "In the gate", Measure.MW), Column("waiting_mw", "Waiting behind it", Measure.MW),
    _OFFERED, _AT_CAP, *_EFFECTS,
)  # fmt: skip


def view(power: MarketPower) -> View:
    tables, scenario, winners = power.tables(), power.scenario, gate_winners(power.gate_rows)
    pivotal = {one.participant for one in power.participant_rows if one.pivotal}
    dearest = max((one.annual_payment_change for one in power.at_caps_rows), default=None)
    return View(
        subject="Market power",
        title=story.title(scenario),
        notices=[*story.notices(scenario), INCENTIVES_ONLY],
        answer=power.findings,
        figures=[
            KeyFigure("Units that win at the cap by a gate", len(winners), Measure.COUNT, alarming=bool(winners)),
            KeyFigure("Pivotal participants", len(pivotal), Measure.COUNT, alarming=bool(pivotal)),
            KeyFigure("Highest HHI", max(one.hhi for one in power.area_rows), Measure.COUNT),
            KeyFigure("Most that one participant's caps add to cost", dearest, Measure.MONEY, signed=True),
        ],
        flags=[],
        details=[
            lambda: [
                *_effects("gates", "If one gate holder asks its cap", [one.unit for one in winners], winners),
                *_effects(
                    "caps",
                    "If one participant asks its caps",
                    [o.participant for o in power.at_caps_rows],
                    power.at_caps_rows,
                ),
            ],
            Table(
                "",
                "Gate holders that win at their cap",
                [one._asdict() for one in winners],
                _GATES,
                "Each row has that unit alone at its cap. Later tiers in the area must wait until it clears.",
                brief=6,
                spare=("holding_mw", "waiting_mw", "cap", "participant", "cleared_mw"),
            ),
            Table("gates", "Every holder of each gate", tables["gates"], _GATES, brief=0, folded=True),
            Table(
                "at_caps",
                "If one participant asks the caps for all its units",
                tables["at_caps"],
                _AT_CAPS,
                "Every rival's offer stays as it is.",
                brief=5,
                spare=("cleared_mw", "clearing_price"),
            ),
            lambda: _residual_supply(power.participant_rows),
            Table("", "The usual screens", _named(tables["areas"]), _AREAS, spare=("supply_mw", "required_mw")),
            Table(
                "", "Each participant in each area", _named(tables["participants"]), _PARTICIPANTS, brief=0, folded=True
            ),
            Table("areas", "Areas", tables["areas"], _AREAS, shown=()),
            Table("participants", "Participants", tables["participants"], _PARTICIPANTS, shown=()),
        ],
        basis=[
            (
                "Screens, assumed",
                "The island's requirement is the MW that the demand curve asks at the clearing price.",
            ),
            *margin_basis(scenario, power.outlook),
            ("Evidence", str(power.run.evidence)),
            *auction_basis(scenario, {}),
        ],
        inputs=scenario,
        terms=TERMS | BIDDING_TERMS | _TERMS,
    )


def _named(rows: Rows) -> Rows:
    return [{**row, "area": row["area"] or "The island"} for row in rows]


def _effects(name: str, title: str, names: Sequence[str], rows: Sequence[AtCaps | GateHolder]) -> list[Chart]:
    shown = rows[:_MOST_BARS]
    gains, costs = [one.margin_change for one in shown], [one.annual_payment_change for one in shown]
    if not any(gains + costs):
        return []
    divisor, unit = plots.euro_scale(gains + costs)
    tips = [
        plots.hover(
            who,
            f"Clears {megawatts(one.wins_at_cap_mw)}, against {megawatts(one.cleared_mw)} as offered",
            f"Owner's margin {millions(one.margin_change, signed=True)}",
            f"First-year cost {millions(one.annual_payment_change, signed=True)}",
        )
        for who, one in zip(names, shown, strict=False)
    ]
    series = {"Owner gains, all years": gains, "Consumers pay, first year": costs}
    plot = plots.ranked(names[: len(shown)], {k: [a / divisor for a in v] for k, v in series.items()}, unit, tips)
    caption = f"The {len(shown)} of {len(rows):,} that gain most." if len(rows) > len(shown) else ""
    return [Chart(name, title, plot, caption, half_width=True)]


def _residual_supply(participants: Sequence[ParticipantPower]) -> list[Chart]:
    largest = list({one.area: one for one in reversed(participants) if one.rsi is not None}.values())[::-1]
    largest = sorted(largest, key=lambda one: one.rsi or 0)[: plots.MOST_BARS]
    series = {
        "Without the largest participant": [one.rsi or 0 for one in largest],
        "Without the three largest": [one.three_pivotal or 0 for one in largest],
    }
    tips = [
        plots.hover(place(o.area), f"Largest: {o.participant}", f"{number(o.rsi or 0, 2)} without it") for o in largest
    ]
    plot = plots.ranked([one.area or "The island" for one in largest], series, "Supply, times required", tips)
    plot["layout"]["shapes"] = [plots.rule("Just enough", x=1)]
    caption = "Left of the line, the rest of the supply could not meet the requirement."
    return [Chart("residual_supply", "Residual supply", plot, caption)] if largest else []
