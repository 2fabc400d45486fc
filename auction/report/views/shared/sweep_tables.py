"""The tables of a sweep's report."""

from __future__ import annotations

from collections import defaultdict
from functools import partial

from auction.domain.columns import Column, Measure
from auction.domain.reportable import Rows
from auction.domain.words import capital, millions, money, number, percent
from auction.report.view import Table
from auction.report.views.shared import columns as common
from auction.report.views.shared import sweep_columns as columns
from auction.report.views.shared.studies import margin_years
from auction.study.draws.plan import Study
from auction.study.sweep.columns import subjects
from auction.study.sweep.result import Sweep

_SHOWN_MEANS = (
    "runs",
    "winners_change",
    "winners_change_low",
    "winners_change_high",
    "clearing_price",
    "shortfall_mw",
    "expected_shortfall_mw",
    "left_mw",
    "came_down_mw",
    "annual_payment",
    "present_value",
    "out_of_merit_mw_years",
)
_SPARE_MEANS = (
    "runs",
    "winners_change_low",
    "winners_change_high",
    "came_down_mw",
    "left_mw",
    "shortfall_mw",
    "present_value",
    "clearing_price",
)
_SHOWN_OF_RUNS = ("case", "status", "clearing_price", "annual_payment", "out_of_merit_mw_years", "winners_change")
_SHOWN_SPREADS = (
    "clearing_price",
    "shortfall_mw",
    "expected_shortfall_mw",
    "annual_payment",
    "annual_payment_change",
    "present_value_change",
)
_SHOWN_EARNINGS = (
    "chance",
    "mw",
    "annual_payment",
    "annual_payment_gbp",
    "contract_payment",
    "margin",
    "margin_years",
    "margin_gbp",
    "margin_p5",
    "margin_p95",
)


def watched(sweep: Sweep) -> Table:
    """What a sweep's watched units and participants earn."""
    study = sweep.study
    figures = []
    for column in (*columns.EARNINGS, *columns.STERLING):
        figures.append(column)
        for rank in (5, 95):
            heading = f"{column.heading}, {rank}th percentile"
            figures.append(column._replace(name=f"{column.name}_p{rank}", heading=heading))

    title = "What each watched unit wins"
    caption = ""
    if study.is_random:
        title = "What each watched unit can expect"
        caption = "Means over the draws, which count a loss as nothing. The workbook has every percentile."

    years = margin_years(study.base)
    rows = []
    for row in sweep.statistics["watched"]:
        name = row["unit"] or f"All of {row['participant']}"
        rows.append(row | {"unit": name, "margin_years": years.get(row["unit"])})
    names = (*columns.axes(study), common.CASE, common.PARTICIPANT, common.UNIT)
    return Table(
        "watched",
        title,
        rows,
        (*names, columns.CHANCE, columns.LOW, columns.HIGH, *figures, common.MARGIN_YEARS),
        caption=caption,
        shown=("unit", *_where(study), *_SHOWN_EARNINGS),
        brief=rows[: max(60, len(subjects(study)) * len(study.cases))],
        spare=("margin_p95", "contract_payment", "margin_gbp", "mw", "margin_p5"),
    )


def drivers(sweep: Sweep) -> list[Table]:
    """What a sweep's outcome depends on: those that are clear of chance, to be read, and all, for the files."""
    outcomes = {column.name: column for column in (*columns.SUMMARY, *columns.watched(sweep.study))}
    readable = []
    for driver in sweep.ranked_drivers:
        if not driver.is_clear or driver.outcome == "annual_payment":
            continue
        outcome = outcomes[driver.outcome]
        means = capital(driver.means_in_words(partial(_in_words, outcome)))
        if driver.is_too_close:
            means += ". The draws are too few to tell these apart"
        readable.append(
            {
                "outcome": outcome.heading,
                "what": capital(driver.subject),
                "explained": driver.explained,
                "level": means,
            }
        )

    title = "What the outcome depends on"
    caption = (
        f"Under {sweep.study.cases[-1].label}. The share is how much of the outcome's variance goes with that one "
        "assumption. Those that chance could explain are only in the workbook."
    )
    shown = ("outcome", "what", "explained", "level")
    return [
        Table("", title, readable, columns.DRIVERS, caption=caption, shown=shown, brief=0, sentence="level"),
        Table("drivers", title, sweep.statistics["drivers"], columns.DRIVERS, shown=()),
    ]


def means(sweep: Sweep) -> list[Table]:
    """A sweep's means: at each point of the grid, and over all."""
    study = sweep.study
    summary = sweep.statistics["summary"]
    all_columns = [*columns.SUMMARY, *columns.added_by_study(sweep)]

    figures = list(_SHOWN_MEANS)
    figures += [column.name for column in columns.asked(study)[:2]]  # the first figure, and its change
    baselines = {row["against"] for row in summary if row["against"] is not None}
    if len(baselines) > 1:
        figures.insert(0, "against")

    shown_in_summary: tuple[str, ...] = ("case", *figures)
    if len(study.cases) == 1 and (study.grid_factors or study.is_random):  # the grid or the spreads say more
        shown_in_summary = ()
    return [
        Table(
            "grid",
            "Each point of the grid",
            sweep.statistics["grid"],
            all_columns,
            shown=(*_where(study), *figures),
            brief=15,
            spare=_SPARE_MEANS,
        ),
        Table(
            "summary",
            "Each case, on average",
            summary,
            all_columns,
            caption="Over the whole grid, with each point counted alike." if study.grid_factors else "",
            shown=shown_in_summary,
            spare=_SPARE_MEANS,
        ),
    ]


def spreads(sweep: Sweep) -> list[Table]:
    """A sweep's spreads over the draws: the main ones, each in its own unit, to be read, and all, for the files."""
    study = sweep.study
    rows = sweep.statistics["spreads"]
    names = (*columns.axes(study), *columns.SPREAD_NAMES)
    figures_as_text = [
        column._replace(measure=Measure.LABEL, sorted_by=f"{column.name}_value") for column in columns.SPREAD_FIGURES
    ]

    shown = ["measure", *_where(study), "mean"]
    if study.questions:
        shown += ["mean_low", "mean_high"]
    shown += ["p5", "p25", "p50", "p75", "p95"]
    return [
        Table(
            "",
            "The spread over the draws",
            _readable_spreads(study, rows),
            (*names, *figures_as_text),
            caption="One draw in twenty is below the 5th percentile, and one in twenty above the 95th.",
            shown=shown,
            brief=0 if study.grid_factors else 12,
            spare=("p25", "p75", "mean"),
        ),
        Table("spreads", "Means and percentiles", rows, (*names, *columns.SPREAD_FIGURES), shown=()),
    ]


def chances(sweep: Sweep) -> list[Table]:
    """Each unit's chance of winning in a sweep. Chances that pool the points of a grid are only in the files."""
    study = sweep.study
    to_read = "chances" if study.grid_factors else "units"
    for_files = "units" if study.grid_factors else "chances"
    all_columns = (*columns.axes(study), *columns.WINNERS)
    return [
        Table(
            to_read,
            "Each unit's chance of winning",
            _most_in_doubt_first(sweep.statistics[to_read]),
            all_columns,
            caption="In the draws in which it offers. Those most in doubt come first.",
            shown=("unit", *_where(study), "chance", "low", "high", "mean_mw") if study.is_random else (),
            brief=0 if study.watch or study.grid_factors else 8,
            folded=True,
        ),
        Table(for_files, "How often each unit wins", sweep.statistics[for_files], all_columns, shown=()),
    ]


def percentiles(sweep: Sweep) -> Table:
    """A sweep's percentiles over all runs, for the files."""
    rows = sweep.statistics["percentiles"]
    return Table("percentiles", "Percentiles over all runs", rows, columns.PERCENTILES, shown=())


def runs(sweep: Sweep, rows: Rows) -> Table:
    """A sweep's runs, from their rows."""
    usual = [column for column in columns.RUNS if column.name not in sweep.study.factors]  # the price rule may be one
    all_columns = (*usual, *columns.added_by_study(sweep))
    return Table("runs", "Runs", rows, all_columns, shown=("run", *sweep.study.factors, *_SHOWN_OF_RUNS), folded=True)


def _where(study: Study) -> list[str]:
    """The columns that tell which runs a row is about."""
    if len(study.cases) > 1:
        return [*study.grid_factors, "case"]
    return study.grid_factors


def _in_words(column: Column, value: float) -> str:
    if column.measure is Measure.MONEY:
        return millions(round(value), signed=column.signed)
    if column.measure is Measure.CAPACITY_PRICE:
        return money(round(value), signed=column.signed)
    if column.measure is Measure.SHARE:
        return percent(value)
    return f"{number(value, 1, signed=column.signed)} {column.measure.unit}".strip()


def _readable_spreads(study: Study, rows: Rows) -> Rows:
    """The spreads of the auction's main figures, in words, without those that are nearly always zero."""
    main = {column.name: column for column in (*common.FIGURES, *common.CHANGES) if column.name in _SHOWN_SPREADS}
    main.update((column.name, column) for column in columns.asked(study))

    readable = []
    for row in rows:
        is_of_a_subject = row["participant"] or row["unit"]
        if is_of_a_subject or row["measure"] not in main or not (row["p5"] or row["p95"]):
            continue
        measure = main[row["measure"]]
        cells = {"measure": measure.heading}
        for figure in columns.SPREAD_FIGURES:
            value = row[figure.name]
            cells[figure.name] = "" if value is None else _in_words(measure, value)
            cells[f"{figure.name}_value"] = value
        readable.append(row | cells)
    return readable


def _most_in_doubt_first(units: Rows) -> Rows:
    """The units by how near their chance is to a half, each with its cases together."""
    doubt: dict[str, float] = defaultdict(float)
    for row in units:
        doubt[row["unit"]] += row["chance"] * (1 - row["chance"])
    return sorted(units, key=lambda row: (-doubt[row["unit"]], row["unit"]))
