"""The report of market power: who holds each gate, what asking the caps wins, and the usual screens."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import count, listed, megawatts, millions, number
from auction.report.charts import plots
from auction.report.terms import POWER_TERMS
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story, studies
from auction.report.views.shared.basis import auction_basis, price_assumption
from auction.report.views.shared.bidding import INCENTIVES_ONLY, cost_assumption, margin_basis
from auction.study.power.findings import CONCENTRATED, UsualScreens
from auction.study.power.records import AtCaps, GateHolder, ParticipantPower, gate_winners, place
from auction.study.power.result import MarketPower

_MOST_BARS = 10
_ISLAND = "The island"
_ISLAND_REQUIREMENT = "The island's requirement is the MW that the demand curve asks at the clearing price."
_CONCENTRATED = f"An HHI over {CONCENTRATED:,} is taken as highly concentrated."
_ONE_AT_A_TIME = "One bidder asks its caps at a time, and every other offer stays as it is."
_SUPPLY = Column("supply_mw", "Supply", Measure.MW, "The MW offered and not barred.")
_OFFERED = common.CLEARED_MW._replace(heading="Clears as offered")
_AT_CAP = Column("wins_at_cap_mw", "Clears at the cap", Measure.MW)
_EFFECTS = (
    Column("margin_change", "Owner gains, all years", Measure.MONEY, "Over all its units.", signed=True),
    Column("annual_payment_change", "Consumers pay, first year", Measure.MONEY, signed=True),
)
_AREAS = (
    common.AREA,
    common.REQUIRED_MW,
    _SUPPLY,
    Column("hhi", "HHI", Measure.COUNT),
    Column("pivotal_participants", "Pivotal participants", Measure.COUNT),
    Column("failing_three_pivotal", "Failing the three-pivotal test", Measure.COUNT),
)
_PARTICIPANTS = (
    common.AREA,
    common.PARTICIPANT,
    _SUPPLY,
    Column("share", "Share", Measure.SHARE),
    Column("rsi", "Residual supply", Measure.RATIO),
    Column("pivotal", "Pivotal"),
    Column("three_pivotal", "Without two more", Measure.RATIO),
    Column("fails_three_pivotal", "Fails that test"),
    _OFFERED,
    _AT_CAP,
)
_AT_CAPS = (common.PARTICIPANT, _OFFERED, _AT_CAP, common.CLEARING_PRICE, *_EFFECTS)
_GATES = (
    common.AREA,
    common.UNIT,
    common.PARTICIPANT,
    Column("cap", "Cap", Measure.CAPACITY_PRICE),
    Column("holding_mw", "In the gate", Measure.MW),
    Column("waiting_mw", "Waiting behind it", Measure.MW),
    _OFFERED,
    _AT_CAP,
    *_EFFECTS,
)


def view(power: MarketPower) -> View:
    """The report of market power."""
    scenario = power.scenario
    tables = power.tables()
    winners = gate_winners(power.gate_rows)
    return View(
        subject="Market power",
        title=story.title(scenario),
        notices=[*story.notices(scenario), *_owners_notice(power), INCENTIVES_ONLY],
        answer=_answer(power),
        figures=_key_figures(power, winners),
        flags=[],
        details=[
            lambda: _effect_charts(power, winners),
            *_cap_tables(tables, winners),
            lambda: _residual_supply(power.participant_rows),
            *_screen_tables(tables),
        ],
        basis=[
            ("Screens, assumed", f"{_ISLAND_REQUIREMENT} {_CONCENTRATED}"),
            *margin_basis(scenario, power.outlook),
            ("Evidence", str(power.run.evidence)),
            *auction_basis(scenario, {}),
        ],
        inputs=scenario,
        terms=POWER_TERMS,
        assumptions=[
            f"{_ONE_AT_A_TIME} {cost_assumption(scenario)}",
            *studies.premises(power),
            price_assumption(scenario),
        ],
    )


def _owners_notice(power: MarketPower) -> list[str]:
    """The notice that some units have no owner, since every screen then sees a less concentrated market."""
    units = power.scenario.units.values()
    unowned = sum(not unit.participant for unit in units)
    if unowned < 2:
        return []
    return [
        f"No participant is given for {unowned:,} of {len(units):,} units, so each counts as its own owner. "
        "If some share an owner, market power is understated."
    ]


def _answer(power: MarketPower) -> list[str]:
    """The findings, led by any area that the auction as offered leaves short."""
    sentences = studies.results(power)
    for finding in power.conclusions:
        # "No unit wins by a gate" would be quoted as a clean bill of health.
        if isinstance(finding, UsualScreens) and finding.pivotal and not gate_winners(power.gate_rows):
            sentences = list(dict.fromkeys([finding.sentence(), *sentences]))

    lead, *others = sentences
    clauses = []
    for area in power.area_rows:
        cleared_mw = sum(row.cleared_mw for row in power.participant_rows if row.area == area.area)
        shortfall_mw = round(area.required_mw - cleared_mw, 3)
        if area.area is not None and shortfall_mw > 0:
            clauses.append(story.BrokenConstraint(area.area, is_shortfall=True, mw=shortfall_mw).clause())
    if clauses:
        lead = f"As offered, {listed(clauses, 4)}. {lead}"
    return [lead, *others]


def _key_figures(power: MarketPower, winners: Sequence[GateHolder]) -> list[KeyFigure]:
    pivotal = {row.participant for row in power.participant_rows if row.pivotal}
    figures = [
        KeyFigure("Units that win at the cap by a gate", len(winners), Measure.COUNT, alarming=bool(winners)),
        KeyFigure("Pivotal participants", len(pivotal), Measure.COUNT, alarming=bool(pivotal)),
        KeyFigure("Highest HHI", max(area.hhi for area in power.area_rows), Measure.COUNT),
    ]
    worst = max(power.at_caps_rows, key=lambda row: row.annual_payment_change, default=None)
    if worst is not None and worst.annual_payment_change > 0:
        label = f"Most added to first-year cost, if {worst.participant} asks its caps"
        figures.append(KeyFigure(label, worst.annual_payment_change, Measure.MONEY, signed=True))
    return figures


def _cap_tables(tables: dict[str, Rows], winners: Sequence[GateHolder]) -> list[Table]:
    """What asking the caps wins, for gate holders and for participants."""
    return [
        Table(
            name="",
            title="Gate holders that win at their cap",
            rows=[winner._asdict() for winner in winners],
            columns=_GATES,
            caption="Each row has that unit alone at its cap. Later tiers in the area must wait until it clears.",
            brief=6,
            spare=("holding_mw", "waiting_mw", "cap", "participant", "cleared_mw"),
        ),
        Table(
            name="gates", title="Every holder of each gate", rows=tables["gates"], columns=_GATES, brief=0, folded=True
        ),
        Table(
            name="at_caps",
            title="If one participant asks the caps for all its units",
            rows=tables["at_caps"],
            columns=_AT_CAPS,
            caption="Every rival's offer stays as it is.",
            brief=5,
            spare=("cleared_mw", "clearing_price"),
        ),
    ]


def _screen_tables(tables: dict[str, Rows]) -> list[Table]:
    """The usual screens: to be read, with the island named, and as the files have them."""
    return [
        Table(
            name="",
            title="The usual screens",
            rows=_with_island_named(tables["areas"]),
            columns=_AREAS,
            spare=("supply_mw", "required_mw"),
        ),
        Table(
            name="",
            title="Each participant in each area",
            rows=_with_island_named(tables["participants"]),
            columns=_PARTICIPANTS,
            brief=0,
            folded=True,
        ),
        Table(name="areas", title="Areas", rows=tables["areas"], columns=_AREAS, shown=()),
        Table(name="participants", title="Participants", rows=tables["participants"], columns=_PARTICIPANTS, shown=()),
    ]


def _with_island_named(rows: Rows) -> Rows:
    return [{**row, "area": row["area"] or _ISLAND} for row in rows]


def _effect_charts(power: MarketPower, winners: Sequence[GateHolder]) -> list[Chart]:
    by_unit = {winner.unit: winner for winner in winners}
    by_participant = {row.participant: row for row in power.at_caps_rows}
    return [
        *_effects("gates", "If one gate holder asks its cap", by_unit),
        *_effects("caps", "If one participant asks its caps", by_participant),
    ]


def _effects(name: str, title: str, effects: Mapping[str, AtCaps | GateHolder]) -> list[Chart]:
    """What owners gain and consumers pay, for the owners that fare best. There is no chart if all of that is zero."""
    names = list(effects)[:_MOST_BARS]
    gains = [effects[who].margin_change for who in names]
    costs = [effects[who].annual_payment_change for who in names]
    if not any(gains + costs):
        return []

    divisor, money_unit = plots.euro_scale(gains + costs)
    series = {
        "Owner gains, all years": [gain / divisor for gain in gains],
        "Consumers pay, first year": [cost / divisor for cost in costs],
    }
    tips = [_effect_tip(who, effects[who]) for who in names]
    plot = plots.ranked(names, series, money_unit, tips)
    gainers = [effect for effect in effects.values() if effect.margin_change > 0]
    caption = f"The owner gains in {len(gainers):,} of {count(len(effects), 'case')}."
    if len(effects) > len(names):
        caption += f" These are the {len(names)} in which it fares best."
    return [Chart(name=name, title=title, plot=plot, caption=caption, half_width=True)]


def _effect_tip(who: str, effect: AtCaps | GateHolder) -> str:
    return plots.hover(
        who,
        f"Clears {megawatts(effect.wins_at_cap_mw)}, against {megawatts(effect.cleared_mw)} as offered",
        f"Owner's margin {millions(effect.margin_change, signed=True)}",
        f"First-year cost {millions(effect.annual_payment_change, signed=True)}",
    )


def _residual_supply(participants: Sequence[ParticipantPower]) -> list[Chart]:
    """Each area's supply without its largest participants, the tightest first. There is none if nothing is required."""
    largest_by_area: dict[str | None, ParticipantPower] = {}
    for row in participants:  # within an area, the largest comes first
        if row.rsi is not None:
            largest_by_area.setdefault(row.area, row)
    if not largest_by_area:
        return []

    largest = sorted(largest_by_area.values(), key=lambda row: row.rsi or 0)[: plots.MOST_BARS]
    series = {
        "Without the largest participant": [row.rsi or 0 for row in largest],
        "Without the three largest": [row.three_pivotal or 0 for row in largest],
    }
    tips = [
        plots.hover(place(row.area), f"Largest: {row.participant}", f"{number(row.rsi or 0, 2)} without it")
        for row in largest
    ]
    plot = plots.ranked([row.area or _ISLAND for row in largest], series, "Supply, times required", tips)
    plot["layout"]["shapes"] = [plots.rule("Just enough", x=1)]
    caption = "Left of the line, the rest of the supply could not meet the requirement."
    return [Chart(name="residual_supply", title="Residual supply", plot=plot, caption=caption)]
