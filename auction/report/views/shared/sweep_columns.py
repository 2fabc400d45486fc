"""The columns of a sweep's tables: those that every sweep has, and those that its study adds."""

from __future__ import annotations

from auction.domain.columns import Column, Measure
from auction.domain.words import capital
from auction.report.cells import as_text, plain_column
from auction.report.views.shared import columns as common
from auction.study.draws import wording
from auction.study.draws.plan import Study, shown
from auction.study.sweep.columns import Subject, subjects
from auction.study.sweep.result import Sweep

LOW = Column("low", "95% interval, from", Measure.SHARE)
HIGH = Column("high", "95% interval, to", Measure.SHARE)
CHANCE = Column("chance", "Chance of winning", Measure.SHARE)
MARGIN = Column("margin", "Margin", Measure.MONEY)
EARNED_MONEY = (
    Column("annual_payment", "First-year revenue", Measure.MONEY),
    Column("contract_payment", "Contract value", Measure.MONEY),
    MARGIN,
)
EARNINGS = (Column("mw", "Award", Measure.MW), *EARNED_MONEY)
STERLING = [Column(f"{column.name}_gbp", f"{column.heading} in sterling", Measure.STERLING) for column in EARNED_MONEY]

OF_CAPS = (
    Column("left_mw", "Left", Measure.MW, "Not offered, since a cap fell below cost."),
    Column("came_down_mw", "Came down", Measure.MW, "Offered at a cap that fell below their price."),
)

SUMMARY = (
    common.CASE,
    common.AGAINST,
    Column("runs", "Runs", Measure.COUNT),
    Column("unsolved", "Unsolved", Measure.COUNT),
    Column("compared", "Compared", Measure.COUNT),
    common.WINNERS_CHANGE._replace(measure=Measure.SHARE),
    LOW._replace(name="winners_change_low"),
    HIGH._replace(name="winners_change_high"),
    Column("awards_change", "Awards change", Measure.SHARE),
    *common.FIGURES,
    *common.CHANGES,
    *OF_CAPS,
)
RUNS = (
    Column("run", "Run", Measure.LABEL),
    Column("draw", "Draw", Measure.LABEL),
    common.CASE,
    common.AGAINST,
    common.RULES,
    common.READING,
    common.PRICE_RULE,
    common.STATUS,
    *common.FIGURES,
    *common.CHANGES,
    *OF_CAPS,
    common.WINNERS_CHANGE,
    Column("awards_change", "Awards change"),
    common.GAINERS,
    common.LOSERS,
    Column("error", "Error"),
)
SPREAD_NAMES = (common.CASE, common.PARTICIPANT, common.UNIT, Column("measure", "Figure"))
SPREAD_FIGURES = (
    Column("mean", "Mean", Measure.NUMBER),
    Column("mean_low", "Mean's 95% interval, from", Measure.NUMBER),
    Column("mean_high", "to", Measure.NUMBER),
    Column("p5", "5th percentile", Measure.NUMBER),
    Column("p25", "25th percentile", Measure.NUMBER),
    Column("p50", "Median", Measure.NUMBER),
    Column("p75", "75th percentile", Measure.NUMBER),
    Column("p95", "95th percentile", Measure.NUMBER),
)
PERCENTILES = (
    common.CASE,
    Column("measure", "Figure"),
    Column("among", "Among"),
    Column("percentile", "Percentile", Measure.LABEL),
    Column("value", "Value", Measure.NUMBER),
    LOW._replace(measure=Measure.NUMBER),
    HIGH._replace(measure=Measure.NUMBER),
)
WINNERS = (
    common.CASE,
    common.UNIT,
    Column("offered", "Auctions entered", Measure.COUNT),
    Column("won", "Won in", Measure.COUNT),
    CHANCE,
    LOW,
    HIGH,
    Column("mean_mw", "Mean award", Measure.MW),
)
DRIVERS = (
    Column("outcome", "Outcome"),
    common.CASE,
    Column("factor", "Column"),
    Column("what", "Depends on"),
    Column("level", "Level"),
    Column("runs", "Runs", Measure.COUNT),
    Column("mean", "Mean outcome", Measure.NUMBER),
    Column("explained", "Share of the spread", Measure.SHARE),
    Column("clear_of_chance", "More than chance"),
)


def axes(study: Study) -> list[Column]:
    """The axes of a study's grid, whose cells read as the levels that they lead to."""
    columns = []
    for variation in study.variations:
        if not variation.is_axis:
            continue
        name = variation.name
        values = [shown(value) for value in variation.values]
        levels = {as_text(value): wording.level(study, name, value) for value in values}
        heading = capital(wording.subject(study, name))
        columns.append(Column(name, heading, plain_column(name, values).measure, words=levels))
    return columns


def earned_by(subject: Subject, figure: Column) -> Column:
    """The column of one figure of `EARNINGS`, for a watched subject."""
    return figure._replace(name=f"{subject.prefix}_{figure.name}", heading=f"{subject.name}: {figure.heading.lower()}")


def watched(study: Study) -> list[Column]:
    """What a study's watched participants and units earn, and each unit's chance."""
    earnings = [earned_by(subject, figure) for subject in subjects(study) for figure in EARNINGS]
    chances = [Column(f"{unit}_chance", f"{unit} wins", Measure.SHARE) for unit in study.watch]
    return earnings + chances


def asked(study: Study) -> list[Column]:
    """The figures of a study's further questions, each followed by its change."""
    columns = []
    for question in study.questions:
        for column in question.columns:
            columns += [column, column.change()]
    return columns


def added_by_study(sweep: Sweep) -> list[Column]:
    """All that a sweep's study adds to its runs and their means: what varies, what is watched and what is asked."""
    study = sweep.study
    drawn = []
    for name, values in sweep.all_runs.factors.items():
        if name not in study.grid_factors:
            drawn.append(plain_column(name, values)._replace(heading=capital(wording.subject(study, name))))
    return [*drawn, *axes(study), *watched(study), *asked(study)]
