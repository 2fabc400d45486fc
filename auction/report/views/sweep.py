"""The report of a sweep: what the outcome depends on, how it is distributed, and what a bidder can expect."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import product

from auction.domain.columns import Measure
from auction.domain.finding import Certainty
from auction.domain.reportable import Rows
from auction.domain.scenario import Scenario
from auction.domain.words import count, listed, percent
from auction.report.charts import spreads
from auction.report.view import Chart, KeyFigure, View
from auction.report.views.shared import columns as common
from auction.report.views.shared import story, studies, sweep_columns, sweep_tables
from auction.report.views.shared.basis import (
    Basis,
    chief_assumptions,
    cost_basis,
    delivery_assumptions,
    delivery_basis,
    input_basis,
    price_assumption,
    rules_basis,
    run_basis,
    tables_basis,
)
from auction.study.draws import wording
from auction.study.draws.plan import Study
from auction.study.draws.premises import UnitsNotOffered
from auction.study.sweep.chance import FALSE_ALARMS
from auction.study.sweep.columns import subjects
from auction.study.sweep.conclusions import auctions_short, mean_contrasts
from auction.study.sweep.findings import MeanContrast
from auction.study.sweep.result import Sweep

_MOST_CHANCES_CHARTED = 4
_MOST_CONTRASTS = 7  # among the key figures
_CLEAR_OF_CHANCE = (
    "By a permutation test on the draws, corrected for the number of factors and outcomes tried. At most "
    f"{percent(FALSE_ALARMS)} of studies would name any random factor that has no bearing."
)
_DRAWN = "Each auction is synthetic, drawn from a seed."


def view(sweep: Sweep) -> View:
    """What the report of a sweep holds."""
    study = sweep.study
    base = None if study.family else study.central

    @cache
    def runs() -> Rows:
        """Perhaps millions of cells, which the terminal does without."""
        return sweep.tables()["runs"]

    return View(
        subject="Study of many auctions",
        title=sweep.name,
        notices=[
            *story.synthetic_notice(sweep.description, base.description if base else _DRAWN),
            *studies.assumed_notice(study),
            *map(story.rules_notice, study.rule_sets),
        ],
        answer=_answer(sweep),
        figures=_key_figures(sweep),
        flags=_unsolved(sweep, runs),
        details=[
            sweep_tables.watched(sweep),
            lambda: _grid_charts(study, _solved(runs())),
            *sweep_tables.drivers(sweep),
            *sweep_tables.means(sweep),
            lambda: _distributions(study, _solved(runs())),
            *sweep_tables.spreads(sweep),
            *sweep_tables.chances(sweep),
            sweep_tables.percentiles(sweep),
            studies.assumptions(sweep.statistics["assumed"]),
            lambda: sweep_tables.runs(sweep, runs()),
        ],
        basis=_basis(sweep, base),
        inputs=base,
        terms=studies.TERMS,
        assumptions=_assumptions(sweep),
    )


def _answer(sweep: Sweep) -> list[str]:
    """The findings. The lead is a first sentence, with whatever qualifies it, and the rest of that finding follows."""
    findings = [finding for finding in sweep.conclusions if finding.certainty is not Certainty.ASSUMED]
    if not findings:
        labels = [case.label for case in sweep.study.cases]
        return [f"{count(sweep.study.runs, 'auction')} cleared under {listed(labels)}."]
    first, *others = [finding.sentence() for finding in findings]
    lead, *rest = story.sentences(first)
    cautions = [finding.sentence() for finding in sweep.conclusions if isinstance(finding, UnitsNotOffered)]
    return [" ".join([*cautions, lead]), " ".join(rest), *others]


def _assumptions(sweep: Sweep) -> list[str]:
    """The study's own premises, then what it varies, the price rule, and how later years are valued."""
    study = sweep.study
    usual = []
    if study.variations:
        varied = listed(dict.fromkeys(wording.subject(study, variation.name) for variation in study.variations), 3)
        usual.append(f"The study's own values for {varied}. They are no forecast.")
    usual.append(price_assumption(study.base))
    usual.append(f"Later years are discounted at {percent(study.outlook.discount_rate)} a year.")
    return chief_assumptions([*studies.premises(sweep), *delivery_assumptions(study.base)], usual)


def _solved(runs: Rows) -> Rows:
    return [run for run in runs if run["status"] == "optimal"]


def _unsolved(sweep: Sweep, runs: Callable[[], Rows]) -> list[str]:
    """A flag for each run that failed or was not proven."""
    if sweep.status == "optimal":
        return []
    unsolved = [run for run in runs() if run["status"] != "optimal"]
    return [f"Run {run['run']}, {run['case']}: {run['error'] or run['status']}" for run in unsolved]


def _key_figures(sweep: Sweep) -> list[KeyFigure]:
    study = sweep.study
    contrasts = mean_contrasts(sweep.all_runs, sweep.statistics["summary"])
    figures = [KeyFigure("Auctions tried", study.trials, Measure.COUNT)]
    for shortfall in auctions_short(sweep.all_runs):
        figures.insert(0, KeyFigure("Auctions with a shortfall", shortfall.short, Measure.COUNT, alarming=True))
    if len(contrasts) == 1:
        figures += _mean_changes(contrasts[0])
    elif contrasts:
        for contrast in contrasts[:_MOST_CONTRASTS]:
            figures.append(KeyFigure(f"Winners change, {contrast.case}", contrast.winners_change, Measure.SHARE))
    elif study.points == 1:
        figures += _expectations(sweep)
    return figures


def _mean_changes(contrast: MeanContrast) -> list[KeyFigure]:
    """How often the winners change, and each mean change whose sign the draws tell."""
    figures = [KeyFigure("Auctions whose winners change", contrast.winners_change, Measure.SHARE)]
    changes = [
        ("first-year payment", contrast.annual_payment_change, Measure.MONEY),
        ("present value", contrast.present_value_change, Measure.MONEY),
        ("lock-in", contrast.out_of_merit_mw_years_change, Measure.MW_YEARS),
    ]
    for name, change, measure in changes:
        if not change.is_too_close:
            mean = round(change.mean) if measure.currency else change.mean
            figures.append(KeyFigure(f"Mean change in {name}", mean, measure, signed=True))
    return figures


def _expectations(sweep: Sweep) -> list[KeyFigure]:
    """The median price if there are draws, and a participant's earnings if just one is watched."""
    figures = []
    medians = [row["p50"] for row in sweep.statistics["spreads"] if row["measure"] == "clearing_price"]
    if medians:
        figures.append(KeyFigure("Median clearing price", round(medians[0]), Measure.CAPACITY_PRICE))

    watched = sweep.statistics["watched"]
    if len(sweep.study.participants) != 1 or not watched:
        return figures
    earnings = watched[0]
    labels = {"annual_payment": "First-year revenue", "margin": "Margin"}
    if sweep.study.is_random:
        labels = {
            "annual_payment": "Mean first-year revenue",
            "margin": "Mean margin",
            "margin_p5": "5th-percentile margin",
        }
    return figures + [KeyFigure(label, round(earnings[name]), Measure.MONEY) for name, label in labels.items()]


def _grid_charts(study: Study, solved: Rows) -> list[Chart]:
    if not solved:
        return []
    axes = sweep_columns.axes(study)
    cases = [case.label for case in study.cases]
    charts = spreads.grids(solved, axes)
    for unit, axis in list(product(study.watch, axes))[:_MOST_CHANCES_CHARTED]:
        charts.append(spreads.chances(solved, cases, unit, axis))
    return charts


def _distributions(study: Study, solved: Rows) -> list[Chart]:
    """Changes are charted over the auctions whose winners change, and levels over all."""
    if study.trials == 1 or not solved:
        return []
    cases = [case.label for case in study.cases]
    pooled = ", over the whole grid" if study.grid_factors else ""

    charts = []
    changed = [run for run in solved if run["winners_change"]]
    if changed:
        caption = f"In the auctions whose winners change{pooled}."
        for column in (common.ANNUAL_PAYMENT, common.PRESENT_VALUE, common.LOCK_IN, common.WELFARE):
            charts.append(spreads.distribution(changed, cases, column.change(), caption))

    participants = [subject for subject in subjects(study) if subject.unit is None]
    margins = [sweep_columns.earned_by(participant, sweep_columns.MARGIN) for participant in participants]
    for column in (common.CLEARING_PRICE, common.ANNUAL_PAYMENT, *margins):
        charts.append(spreads.distribution(solved, cases, column, f"In all the auctions{pooled}."))
    return charts


def _basis(sweep: Sweep, base: Scenario | None) -> Basis:
    """`base` is the auction with nothing drawn. A family of synthetic auctions has none."""
    study = sweep.study
    basis = [*rules_basis(study.rule_sets, study.readings, study.price_rules), cost_basis(study.outlook)]
    basis += delivery_basis(study.base)
    if study.watch:
        basis.append(studies.margin_basis(study.outlook))
    basis += [("Also asked", str(question)) for question in study.questions]

    description = sweep.description
    if base:  # its description is given below
        description = description.replace(base.description, "").strip()
    if description:
        basis.append(("Study", description))
    if base:
        basis += [input_basis(base), *tables_basis(base)]
    else:
        basis.append(("Input", _DRAWN))

    run = sweep.run.to_dict()
    return [
        *basis,
        ("Statistics", "Only runs that were proven optimal count. Intervals are at 95%."),
        ("Clear of chance", _CLEAR_OF_CHANCE),
        studies.evidence_basis(run, "The runs with the least, median and greatest headline figure"),
        *run_basis(run),
    ]
