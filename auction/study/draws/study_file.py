"""Read a study file. docs/rule-change.md describes the format."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from auction.domain.problems import InputError, Problem, suggest
from auction.domain.rules import DEFAULT_READING
from auction.domain.scenario import Scenario
from auction.files.bundled import bundled
from auction.files.formats.settings import Settings, read_toml
from auction.files.problem_log import ProblemLog
from auction.files.scenario.loading import load
from auction.files.scenario.rule_sets import PROSE
from auction.files.tables.columns import Number, Text, Whole
from auction.study import cases
from auction.study.costs import DISCOUNT_RATE, HORIZON, Outlook
from auction.study.draws.plan import Case, Study, synthetic_seed
from auction.study.draws.vary_table import listed_names, read_variations
from auction.study.sweep.summary import OWN_COLUMNS
from auction.study.sweep.trials import watched
from auction.study.synthetic.families import synthetic

MOST_RUNS = 1_000_000  # a sheet's rows

_FILE = "study.toml"
_KEYS = (
    "format", "name", "description", "scenario", "synthetic", "pairs", "rules", "readings", "against", "draws", "seed",
    "time_limit", "discount_rate", "replacement_price", "horizon", "watch", "vary",
)  # fmt: skip


def read_study(source: cases.Source) -> Study:
    """From a file, a folder that holds study.toml, or the name of a bundled study."""
    path, found = _locate(source), ProblemLog()
    settings = read_toml(path, found)
    found.raise_errors()
    settings.allow(*_KEYS)
    inputs = [str(path)]
    seed = settings.get("seed", Whole(least=0, most=10**9), 0)
    draws = settings.get("draws", Whole(least=1, most=MOST_RUNS), None)
    time_limit = settings.get("time_limit", Number(least=Fraction(1, 10**6), most=10**9), None)
    name = settings.get("name", Text(), path.resolve().parent.name if path.name == _FILE else path.stem)
    outlook = None
    with found.collecting():
        figures = (("discount_rate", DISCOUNT_RATE), ("replacement_price", None), ("horizon", HORIZON))
        rate, price, horizon = (_plain(settings.values.get(*figure)) for figure in figures)
        outlook = Outlook.of(rate, price, horizon, str(path))
    base = _base(settings, path, seed, inputs, found)
    compared = _cases(settings, path, base, inputs, found)
    variations = read_variations(settings, path, base, [case.rules for case in compared], inputs, found)
    watch = listed_names(settings, "watch")
    if base is not None:
        units = [*base.units, *(pair.unit.name for variation in variations for pair in variation.entrants)]
        for unit in watch:
            if unit not in units:
                settings.error("watch", f"unknown unit '{unit}'", suggest(unit, units))
    taken = OWN_COLUMNS | {column for unit in watch for column in watched(unit)}
    for column in sorted({v.name for v in variations} & taken | {c for u in watch for c in watched(u)} & OWN_COLUMNS):
        settings.error("vary", f"the table of runs already has a column '{column}'", "choose another name")
    description = settings.get("description", PROSE, "")
    found.raise_errors()
    assert base is not None and outlook is not None
    study = Study(
        name=name,
        description=description if "synthetic" in description.lower() else f"{description} {base.description}".strip(),
        base=base,
        family=settings.values.get("synthetic"),
        cases=tuple(compared),
        variations=tuple(variations),
        draws=draws or 1,
        seed=seed,
        outlook=outlook,
        watch=tuple(dict.fromkeys(watch)),
        time_limit=None if time_limit is None else float(time_limit),
        inputs=tuple(inputs),
    )
    if study.is_random and draws is None:
        settings.error("draws", "the study is random, and does not say how many draws to make", "add draws = 200")
    elif not study.is_random and study.draws > 1:
        settings.error("draws", "nothing is random, so every draw would be the same", "remove it")
    elif study.runs > MOST_RUNS:
        settings.error("vary", f"the study has {study.runs:,} runs", f"the most is {MOST_RUNS:,}: split it")
    found.raise_errors()
    return study


def bundled_studies() -> list[str]:
    return sorted(file.parent.name for file in bundled("scenarios").glob(f"*/{_FILE}"))


def _locate(source: cases.Source) -> Path:
    path = Path(source)
    try:
        if (path / _FILE).is_file():
            return path / _FILE
        if path.is_file():
            return path
    except (OSError, ValueError):
        pass  # a name too long or too odd to be a path is simply not found
    if str(source) in bundled_studies():  # also where --out has made a folder of that name
        return bundled("scenarios") / source / _FILE
    cure = f"give a TOML file, a folder that holds {_FILE}, or one of {', '.join(bundled_studies())}"
    raise InputError(Problem(f"there is no study at '{source}'", cure))


def _plain(value: Any) -> Any:
    """A decimal as the user typed it, for messages."""
    return float(value) if isinstance(value, Fraction) else value


def _beside(path: Path, name: str, inputs: list[str], exists: Callable[[Path], bool]) -> Path | str:
    """A path is relative to the study file. Anything else is the name of something bundled."""
    if not exists(near := path.parent / name.replace("\\", "/")):
        return near if name.lower().endswith((".toml", ".xlsx")) else name
    inputs.append(str(near))
    return near


def _base(settings: Settings, path: Path, seed: int, inputs: list[str], found: ProblemLog) -> Scenario | None:
    if ("scenario" in settings.values) == ("synthetic" in settings.values):
        settings.error(
            "scenario", "a study needs a scenario or a synthetic family", 'give one: scenario = "my-auction"'
        )
        return None
    if family := settings.get("synthetic", Text(), None):
        try:
            return synthetic(family, synthetic_seed(seed, 1), pairs=settings.get("pairs", Whole(), 380))
        except InputError as error:
            settings.error("synthetic", error.problems[0].message, error.problems[0].cure)
    elif "pairs" in settings.values:
        settings.error("pairs", "only synthetic auctions take a size", "remove it")
    if source := settings.get("scenario", Text(), None):
        with found.collecting():
            return load(_beside(path, source, inputs, os.path.exists))
    elif not found.errors:
        settings.error("scenario", "this is blank", "name a scenario or a synthetic family")
    return None


def _cases(settings: Settings, path: Path, base: Scenario | None, inputs: list[str], found: ProblemLog) -> list[Case]:
    given = [_beside(path, name, inputs, os.path.isfile) for name in listed_names(settings, "rules")]
    own_reading = base.reading if base else DEFAULT_READING
    try:
        sets, readings = cases.rules_and_readings(
            given or cases.BEFORE_AND_AFTER, listed_names(settings, "readings") or [own_reading]
        )
    except InputError as error:
        for problem in error.problems:
            found.error(replace(problem, file=problem.file or str(path)))
        return []
    names = [rules.name for rules in sets]
    pairs = [(rules, reading) for reading in readings for rules in sets]
    baselines = cases.baselines([reading for _, reading in pairs])
    against = settings.values.get("against", {})
    if not isinstance(against, dict):
        settings.error("against", "this is not a table", 'write against = { price-x-duration = "cmc-07-24" }')
        against = {}
    for name, other in against.items():
        if unknown := [str(one) for one in (name, other) if one not in names]:
            settings.error("against", f"'{unknown[0]}' is not among the study's rules", suggest(unknown[0], names))
            continue
        for first in range(0, len(pairs), len(sets)):
            baselines[first + names.index(name)] = first + names.index(other)
    labels = cases.labels([(rules.name, reading) for rules, reading in pairs])
    return [Case(label, *pair, baseline) for label, pair, baseline in zip(labels, pairs, baselines, strict=True)]
