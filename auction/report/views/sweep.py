"""The report of a sweep: what the outcome depends on, how it is distributed, and what a bidder can expect."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import capital, count, listed, millions, money, number, percent
from auction.report.cells import as_text, plain_column
from auction.report.charts import spreads
from auction.report.view import Chart, KeyFigure, Table, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story, studies
from auction.report.views.shared.basis import cost_basis, input_basis, rules_basis, run_basis, tables_basis
from auction.study.draws import wording
from auction.study.draws.plan import Study, shown
from auction.study.statistics import PERCENTILES
from auction.study.sweep.summary import Sweep
from auction.study.sweep.tables import subjects

_MOST_WATCHES = 4
_DRAWN = "Each auction is synthetic, drawn from a seed."
_CHANGES = [one.change() for one in (common.ANNUAL_PAYMENT, common.PRESENT_VALUE, common.LOCK_IN, common.WELFARE)]
_LEVELS = (common.CLEARING_PRICE, common.ANNUAL_PAYMENT)
_LOW, _HIGH = Column("low", "95% interval, from", Measure.SHARE), Column("high", "95% interval, to", Measure.SHARE)
_SUMMARY = (
    common.CASE, common.AGAINST,
    *(Column(name, name.capitalize(), Measure.COUNT) for name in ("runs", "unsolved", "compared")),
    common.WINNERS_CHANGE._replace(measure=Measure.SHARE), _LOW._replace(name="winners_change_low"),
    _HIGH._replace(name="winners_change_high"), Column("awards_change", "Awards change", Measure.SHARE),
    *common.FIGURES, *common.CHANGES,
)  # fmt: skip
_RUNS = (
    Column("run", "Run", Measure.LABEL), Column("draw", "Draw", Measure.LABEL), common.CASE, common.AGAINST,
    common.RULES, common.READING, common.STATUS, *common.FIGURES, *common.CHANGES, common.WINNERS_CHANGE,
    Column("awards_change", "Awards change"), common.GAINERS, common.LOSERS, Column("error", "Error"),
)  # fmt: skip
_EARNINGS = (
    Column("mw", "Award", Measure.MW), Column("annual_payment", "First-year revenue", Measure.MONEY),
    Column("contract_payment", "Contract value", Measure.MONEY), Column("margin", "Margin", Measure.MONEY),
)  # fmt: skip
_STERLING = [Column(f"{one.name}_gbp", f"{one.heading} in sterling", Measure.STERLING) for one in _EARNINGS[1:]]
_RANKS = [
    Column(f"p{rank}", "Median" if rank == 50 else f"{rank}th percentile", Measure.NUMBER) for rank in PERCENTILES
]
_SPREADS = (
    common.CASE, common.PARTICIPANT, common.UNIT, Column("measure", "Figure"), Column("mean", "Mean", Measure.NUMBER),
    Column("mean_low", "Mean's 95% interval, from", Measure.NUMBER), Column("mean_high", "to", Measure.NUMBER), *_RANKS,
)  # fmt: skip
_PERCENTILES = (
    common.CASE, Column("measure", "Figure"), Column("among", "Among"),
    Column("percentile", "Percentile", Measure.LABEL), Column("value", "Value", Measure.NUMBER),
    _LOW._replace(measure=Measure.NUMBER), _HIGH._replace(measure=Measure.NUMBER),
)  # fmt: skip
_CHANCE = Column("chance", "Chance of winning", Measure.SHARE)
_WINNERS = (
    common.CASE, common.UNIT, Column("offered", "Auctions entered", Measure.COUNT),
    Column("won", "Won in", Measure.COUNT), _CHANCE, _LOW, _HIGH, Column("mean_mw", "Mean award", Measure.MW),
)  # fmt: skip
_DRIVERS = (
    Column("outcome", "Outcome"), common.CASE, Column("factor", "Column"), Column("what", "Depends on"),
    Column("level", "Level"), Column("runs", "Runs", Measure.COUNT), Column("mean", "Mean outcome", Measure.NUMBER),
    Column("explained", "Share of the spread", Measure.SHARE), Column("clear_of_chance", "More than chance"),
)  # fmt: skip
_SUMMARY_COLUMNS = (
    "runs", "winners_change", "winners_change_low", "winners_change_high", "clearing_price", "shortfall_mw",
    "annual_payment", "present_value", "out_of_merit_mw_years",
)  # fmt: skip
_SPARE = ("runs", "winners_change_low", "winners_change_high", "shortfall_mw", "present_value", "clearing_price")
_RUN_COLUMNS = ("case", "status", "clearing_price", "annual_payment", "out_of_merit_mw_years", "winners_change")
_SHOWN_SPREADS = ("clearing_price", "shortfall_mw", "annual_payment", "annual_payment_change", "present_value_change")


def view(sweep: Sweep) -> View:
    study, tables = sweep._study, sweep._statistics
    runs = cache(lambda: sweep.tables()["runs"])  # perhaps millions of cells, which the terminal does without
    unsolved = [run for run in runs() if run["status"] != "optimal"] if sweep.status != "optimal" else []
    base, cases = None if study.family else study.central, [case.label for case in study.cases]
    axes = _axes(study)
    factors = [
        plain_column(name, values)._replace(heading=capital(wording.subject(study, name)))
        for name, values in sweep._runs.factors.items()
        if name not in study.grid_factors
    ] + axes
    asked = [one for question in study.questions for column in question.columns for one in (column, column.change())]
    own = [*_watched_columns(study), *asked]
    own_words = sweep.description.replace(base.description, "").strip() if base else sweep.description
    first, *others = sweep.findings or [f"{count(study.runs, 'auction')} cleared under {listed(cases)}."]
    return View(
        subject="Study of many auctions",
        title=sweep.name,
        notices=[
            *story.synthetic_notice(sweep.description, base.description if base else _DRAWN),
            *studies.assumed_notice(study),
            *map(story.rules_notice, study.rule_sets),
        ],
        answer=[*story.sentences(first), *others],
        figures=_figures(sweep),
        flags=[f"Run {run['run']}, {run['case']}: {run['error'] or run['status']}" for run in unsolved],
        details=[
            _watched(study, tables["watched"], axes),
            lambda: _grid_charts(study, runs(), cases, axes),
            *_drivers(sweep),
            *_means(study, tables, [*_SUMMARY, *factors, *own], axes, asked),
            lambda: _distributions(study, runs(), cases),
            *_spreads(study, tables["spreads"], axes, asked),
            *_chances(study, tables, axes),
            Table("percentiles", "Percentiles over all runs", tables["percentiles"], _PERCENTILES, shown=()),
            studies.assumptions(tables["assumed"]),
            lambda: Table(
                "runs",
                "Runs",
                runs(),
                (*_RUNS, *factors, *own),
                shown=("run", *study.factors, *_RUN_COLUMNS),
                folded=True,
            ),
        ],
        basis=[
            *rules_basis(study.rule_sets, study.readings),
            cost_basis(study.outlook),
            *([studies.margin_basis(study.outlook)] if study.watch else []),
            *(("Also asked", str(question)) for question in study.questions),
            *([("Study", own_words)] if own_words else []),
            input_basis(base) if base else ("Input", _DRAWN),
            *(tables_basis(base) if base else ()),
            ("Statistics", "Only runs that were proven optimal count. Intervals are at 95%."),
            studies.evidence_basis(sweep._run, "The runs with the least, median and greatest headline figure"),
            *run_basis(sweep._run),
        ],
        inputs=base,
        terms=studies.TERMS,
    )


def _axes(study: Study) -> list[Column]:
    """The grid's axes, whose cells read as the levels that they lead to."""
    return [
        Column(
            one.name,
            capital(wording.subject(study, one.name)),
            plain_column(one.name, map(shown, one.values)).measure,
            words={as_text(shown(value)): wording.level(study, one.name, shown(value)) for value in one.values},
        )
        for one in study.variations
        if one.is_axis
    ]


def _where(study: Study, axes: Sequence[Column]) -> list[str]:
    return [*(axis.name for axis in axes), *["case"] * (len(study.cases) > 1)]


def _watched_columns(study: Study) -> Iterator[Column]:
    for subject, one in product(subjects(study), _EARNINGS):
        heading = f"{subject.unit or subject.participant}: {one.heading.lower()}"
        yield one._replace(name=f"{subject.prefix}_{one.name}", heading=heading)
    yield from (Column(f"{unit}_chance", f"{unit} wins", Measure.SHARE) for unit in study.watch)


def _watched(study: Study, rows: Rows, axes: list[Column]) -> Table:
    """Every row is shown, however many units are watched."""
    figures = [
        one._replace(name=f"{one.name}{suffix}", heading=f"{one.heading}{words}")
        for one in (*_EARNINGS, *_STERLING)
        for suffix, words in (("", ""), ("_p5", ", 5th percentile"), ("_p95", ", 95th percentile"))
    ]
    named = [row | {"unit": row["unit"] or f"All of {row['participant']}"} for row in rows]
    names = ("unit", *_where(study, axes), "chance", "mw", "annual_payment", "annual_payment_gbp", "contract_payment")
    return Table(
        "watched",
        "What each watched unit can expect" if study.is_random else "What each watched unit wins",
        named,
        (*axes, common.CASE, common.PARTICIPANT, common.UNIT, _CHANCE, _LOW, _HIGH, *figures),
        "Means over the draws, which count a loss as nothing. The workbook has every percentile." * study.is_random,
        (*names, "margin", "margin_gbp", "margin_p5", "margin_p95"),
        brief=named[: max(60, len(subjects(study)) * len(study.cases))],
        spare=("margin_p95", "contract_payment", "margin_gbp", "mw", "margin_p5"),
    )


def _means(
    study: Study, tables: dict[str, Rows], columns: list[Column], axes: list[Column], asked: list[Column]
) -> list[Table]:
    against = ["against"] * (len({row["against"] for row in tables["summary"]}) > 2)
    names = (*against, *_SUMMARY_COLUMNS, *(one.name for one in asked[:2]))
    pooled = "Over the whole grid, with each point counted alike." * bool(axes)
    is_shown = len(study.cases) > 1 or not (axes or study.is_random)
    return [
        Table(
            "grid",
            "Each point of the grid",
            tables["grid"],
            columns,
            "",
            (*_where(study, axes), *names),
            15,
            _SPARE,
        ),
        Table(
            "summary",
            "Each case, on average",
            tables["summary"],
            columns,
            pooled,
            ("case", *names) * is_shown,
            spare=_SPARE,
        ),
    ]


def _grid_charts(study: Study, runs: Rows, cases: list[str], axes: list[Column]) -> list[Chart]:
    solved = [run for run in runs if run["status"] == "optimal"]
    watches = list(product(study.watch, axes))[:_MOST_WATCHES] if solved else []
    return [*spreads.grids(solved, axes), *(spreads.chances(solved, cases, unit, axis) for unit, axis in watches)]


def _distributions(study: Study, runs: Rows, cases: list[str]) -> list[Chart]:
    solved = [run for run in runs if run["status"] == "optimal"]
    margins = [one for one in _watched_columns(study) if one.name.endswith("_margin")][: len(study.participants)]
    pooled = ", over the whole grid." if study.grid_factors else "."
    groups = (
        ([run for run in solved if run["winners_change"]], _CHANGES, "In the auctions whose winners change"),
        (solved, (*_LEVELS, *margins), "In all the auctions"),
    )
    return [
        spreads.distribution(among, cases, one, f"{caption}{pooled}")
        for among, quantities, caption in groups
        for one in quantities
        if among and study.trials > 1
    ]


def _figure(column: Column, value: float) -> str:
    if column.measure is Measure.MONEY:
        return millions(round(value), signed=column.signed)
    if column.measure is Measure.CAPACITY_PRICE:
        return money(round(value), signed=column.signed)
    if column.measure is Measure.SHARE:
        return percent(value)
    return f"{number(value, 1, signed=column.signed)} {column.measure.unit}".strip()


def _spreads(study: Study, rows: Rows, axes: list[Column], asked: list[Column]) -> list[Table]:
    """To be read, the main figures are each put in their own unit."""
    main = {one.name: one for one in (*common.FIGURES, *common.CHANGES) if one.name in _SHOWN_SPREADS}
    main |= {one.name: one for one in asked}
    figures = [one._replace(measure=Measure.LABEL) for one in _SPREADS[4:]]
    read = [
        row
        | {"measure": column.heading}
        | {one.name: (row[one.name] is not None and _figure(column, row[one.name])) or "" for one in figures}
        for row in rows
        if not (row["participant"] or row["unit"])
        and (column := main.get(row["measure"]))
        and (row["p5"] or row["p95"])
    ]
    names = (
        "measure",
        *_where(study, axes),
        "mean",
        *(("mean_low", "mean_high") if asked else ()),
        *(one.name for one in _RANKS),
    )
    caption = "One draw in twenty is below the 5th percentile, and one in twenty above the 95th."
    return [
        Table(
            "",
            "The spread over the draws",
            read,
            (*axes, *_SPREADS[:4], *figures),
            caption,
            names,
            0 if axes else 12,
            ("p25", "p75", "mean"),
        ),
        Table("spreads", "Means and percentiles", rows, (*axes, *_SPREADS), shown=()),
    ]


def _drivers(sweep: Sweep) -> list[Table]:
    known = {one.name: one for one in (*_SUMMARY, *_watched_columns(sweep._study))}
    read: list[dict[str, Any]] = [
        {
            "outcome": known[one.outcome].heading,
            "what": capital(one.subject),
            "explained": one.explained,
            "level": "; ".join(f"{_figure(known[one.outcome], at.mean)} {at.words}" for at in one.levels[:8]),
        }
        for one in sweep._drivers
        if one.is_clear and one.outcome != "annual_payment"
    ]
    caption = (
        f"Under {sweep._study.cases[-1].label}. The share is how much of the outcome's variance goes with that one "
        "assumption. Those that chance could explain are only in the workbook."
    )
    names = ("outcome", "what", "explained", "level")
    return [
        Table("", "What the outcome depends on", read, _DRIVERS, caption, names, brief=0, sentence="level"),
        Table("drivers", "What the outcome depends on", sweep._statistics["drivers"], _DRIVERS, shown=()),
    ]


def _chances(study: Study, tables: dict[str, Rows], axes: list[Column]) -> list[Table]:
    """Chances that pool the points of a grid are only in the files."""
    name, other = ("chances", "units") if axes else ("units", "chances")
    names = ("unit", *_where(study, axes), "chance", "low", "high", "mean_mw") * study.is_random
    title, caption = "Each unit's chance of winning", "In the draws in which it offers. Those most in doubt come first."
    brief = 0 if study.watch or axes else 8
    return [
        Table(name, title, _open_first(tables[name]), (*axes, *_WINNERS), caption, names, brief, folded=True),
        Table(other, "How often each unit wins", tables[other], (*axes, *_WINNERS), shown=()),
    ]


def _figures(sweep: Sweep) -> list[KeyFigure]:
    study, compared, tables = sweep._study, sweep._contrasts, sweep._statistics
    figures = [KeyFigure("Auctions tried", study.trials, Measure.COUNT)]
    if not compared and study.points == 1:
        prices = [row["p50"] for row in tables["spreads"] if row["measure"] == "clearing_price"]
        figures += [KeyFigure("Median clearing price", round(price), Measure.CAPACITY_PRICE) for price in prices[:1]]
        for row in tables["watched"][: len(study.participants) == 1]:
            mean = "Mean " if study.is_random else ""
            figures += [
                KeyFigure(f"{mean}{label}".capitalize(), round(row[key]), Measure.MONEY)
                for key, label in (("annual_payment", "first-year revenue"), ("margin", "margin"))
            ]
            figures += [KeyFigure("5th-percentile margin", round(row["margin_p5"]), Measure.MONEY) for _ in prices[:1]]
    if len(compared) != 1:
        return figures + [
            KeyFigure(f"Winners change, {one.case}", one.winners_change, Measure.SHARE) for one in compared[:7]
        ]
    [one] = compared
    return [
        *figures,
        KeyFigure("Auctions whose winners change", one.winners_change, Measure.SHARE),
        KeyFigure("Mean change in first-year payment", round(one.annual_payment_change), Measure.MONEY, True),
        KeyFigure("Mean change in present value", round(one.present_value_change), Measure.MONEY, True),
        KeyFigure("Mean change in lock-in", one.out_of_merit_mw_years_change, Measure.MW_YEARS, True),
    ]


def _open_first(units: Rows) -> Rows:
    """The units whose fate is most in doubt, each with its cases together."""
    doubt: dict[str, float] = defaultdict(float)
    for row in units:
        doubt[row["unit"]] += row["chance"] * (1 - row["chance"])
    return sorted(units, key=lambda row: (-doubt[row["unit"]], row["unit"]))
