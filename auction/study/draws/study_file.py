"""Read a study: a TOML file, a folder that holds one, or a workbook. docs/sweep.md describes the format."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import Any

from auction.domain.bidders.beliefs import ASSUMED, Beliefs
from auction.domain.bidders.selectors import is_among, names_in
from auction.domain.offers import Unit
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.rules import DEFAULT_READING
from auction.domain.scenario import Scenario
from auction.files.bundled import bundled
from auction.files.cells.values import PYTHON
from auction.files.formats.grid import WORKBOOK_SUFFIXES
from auction.files.formats.settings import Settings, read_toml
from auction.files.formats.sources import Source
from auction.files.problem_log import ProblemLog
from auction.files.scenario.beliefs import BELIEFS, STUDY_FILE, is_study, read_beliefs, read_bidder, study_settings
from auction.files.scenario.loading import load
from auction.files.scenario.tables import OFFERS
from auction.files.tables.columns import Text, Whole, YesNo
from auction.study import cases
from auction.study.costs import DISCOUNT_RATE, HORIZON, Outlook
from auction.study.draws.plan import COMMON_MOVE, Case, PriceRange, Study, TrialQuestion, synthetic_seed
from auction.study.draws.study_sheets import SETTINGS, VARY, vary_rows
from auction.study.draws.vary_table import listed_names, read_variations, vary_tables
from auction.study.options import MOST_RUNS
from auction.study.sweep.trials import OWN_COLUMNS, watched_columns
from auction.study.synthetic.families import synthetic

_KEYS = (*SETTINGS, "scenario", "synthetic", "pairs", "beliefs", "readings", "against", "vary")
_QUESTIONS = ("respond", "sequence")  # each is a table of the study, and a package that holds `question.read`


def read_study(source: cases.Source) -> Study:
    """From a file, a folder that holds study.toml, a workbook with a sheet `study`, or a bundled study's name."""
    if not isinstance(source, str | os.PathLike):
        cure = "give the path of a study file, which names a scenario and says what varies"
        raise InputError(Problem(f"a {type(source).__name__} is not a study", cure))
    if (path := locate_study(source)) is None:
        names = ", ".join(bundled_studies())
        cure = f"give a TOML file, a folder that holds {STUDY_FILE}, a workbook with a sheet 'study', or one of {names}"
        raise InputError(Problem(f"there is no study at '{source}'", cure))
    return _Reader(path).study()


def open_study(source: Scenario | cases.Source) -> Study:
    """A study, or a scenario as a study of one auction under its own rules."""
    is_path = isinstance(source, str | os.PathLike)
    if not isinstance(source, Scenario) and is_path and (path := locate_study(source)):
        return _Reader(path).study()
    base = cases.scenario_of(source)
    only = Case(base.rules.name, base.rules, base.reading, None)
    outlook, inputs = Outlook.of(DISCOUNT_RATE, None, HORIZON), (str(source),) if is_path else ()
    return Study(base.name, base.description, base, None, (only,), (), 1, 0, outlook, (), None, inputs)


def bundled_studies() -> list[str]:
    return sorted(file.parent.name for file in bundled("scenarios").glob(f"*/{STUDY_FILE}"))


def locate_study(source: cases.Source) -> Path | None:
    """Its TOML file or its workbook."""
    try:
        if ((path := Path(source).expanduser()) / STUDY_FILE).is_file():
            return path / STUDY_FILE
        is_file = path.is_file()
    except (OSError, ValueError, RuntimeError):
        return None  # a name too long or too odd to be a path is simply not found
    if is_file:
        return path if path.suffix.lower() not in WORKBOOK_SUFFIXES or is_study(Source(path)) else None
    # A bundled name holds even where --out has made a folder of that name.
    return bundled("scenarios") / source / STUDY_FILE if str(source) in bundled_studies() else None


def settings_of_study(path: Path, log: ProblemLog) -> tuple[Settings, Source | None]:
    """And the folder or workbook that the study can take tables from."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return study_settings(home := Source(path), log), home
    return read_toml(path, log), Source(path.parent) if path.name == STUDY_FILE else None


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path, self._log, self._inputs = path, ProblemLog(), [str(path)]
        self._settings, self._home = settings_of_study(path, self._log)
        self._log.raise_errors()
        self._holds_offers = self._home is not None and not self._settings.values.keys() & {"scenario", "synthetic"}

    def study(self) -> Study:
        settings, path = self._settings, self._path
        asked = {name: self._table_of(name) for name in _QUESTIONS}
        settings.allow(*_KEYS)
        seed, draws, time_limit, description = map(self._get, ("seed", "draws", "time_limit", "description"))
        outlook, base = self._outlook(), self._base(seed)
        beliefs = None if base is None else self._beliefs(base)
        compared = self._cases(base, own_rules=beliefs is not None)
        tables = vary_tables(settings)
        if self._home and self._home.workbook:
            tables += vary_rows(self._home.find(VARY, self._log, required=False), self._log)
        variations = read_variations(tables, path.parent, base, [case.rules for case in compared], self._inputs)
        if base is None or outlook is None:
            self._log.raise_errors()
        assert base is not None and outlook is not None
        bidder = beliefs.bidder if beliefs else read_bidder(settings, base)
        entrants = (pair.unit for variation in variations for pair in variation.entrants)
        units, participants = self._watched([*base.units.values(), *entrants], bidder)
        notes = [description, "" if "synthetic" in description.lower() else base.description]
        study = Study(
            name=self._get("name") or (path.resolve().parent.name if path.name == STUDY_FILE else path.stem),
            description=" ".join(filter(None, [*notes, ASSUMED if beliefs and ASSUMED not in "".join(notes) else ""])),
            base=replace(base, warnings=tuple(dict.fromkeys((*base.warnings, *self._log.warnings)))),
            family=settings.values.get("synthetic"),
            cases=tuple(compared),
            variations=tuple(variations),
            draws=draws or 1,
            seed=seed,
            outlook=outlook,
            watch=units,
            time_limit=None if time_limit is None else float(time_limit),
            inputs=tuple(self._inputs),
            participants=participants,
            beliefs=beliefs,
            bidder=bidder,
            kept=self._kept(),
            questions=tuple(self._question(name, table, base) for name, table in asked.items() if table),
        )
        self._check_columns(study)
        self._log.raise_errors()
        if study.is_random and draws is None:
            settings.error("draws", "the study is random, and does not say how many draws to make", "add draws = 200")
        elif not study.is_random and beliefs:  # sure beliefs are an edit away from unsure ones
            study = replace(study, draws=1)
        elif not study.is_random and study.draws > 1:
            settings.error("draws", "nothing is random, so every draw would be the same", "remove it")
        if study.runs > MOST_RUNS:
            settings.error("vary", f"the study has {study.runs:,} runs", f"the most is {MOST_RUNS:,}: split it")
        self._log.raise_errors()
        return study

    def _get(self, key: str) -> Any:
        return self._settings.get(key, SETTINGS[key].kind, SETTINGS[key].default)

    def _beside(self, name: str, exists: Callable[[Path], bool]) -> Path | str:
        """A path is relative to the study file. Anything else is the name of something bundled."""
        if not exists(near := self._path.parent / name.replace("\\", "/")):
            return near if name.lower().endswith((".toml", ".xlsx", ".csv")) else name
        self._inputs.append(str(near))
        return near

    def _outlook(self) -> Outlook | None:
        settings, defaults = (
            self._settings,
            {"discount_rate": DISCOUNT_RATE, "replacement_price": None, "horizon": HORIZON},
        )
        given = {key: settings.values.get(key) if settings.dialect == PYTHON else self._get(key) for key in defaults}
        rate, price, horizon = (defaults[key] if value is None else _plain(value) for key, value in given.items())
        with self._log.collecting():
            return Outlook.of(rate, price, horizon, settings.file)
        return None

    def _base(self, seed: int) -> Scenario | None:
        settings, home = self._settings, self._home
        if "pairs" in settings.values and "synthetic" not in settings.values:
            settings.error("pairs", "only synthetic auctions take a size", "remove it")
        if home and self._holds_offers and home.holds(OFFERS):
            self._inputs += [] if home.workbook else [str(home.path)]
            with self._log.collecting():  # offers that are named are taken as written, with no beliefs applied
                return load(home.path, offers=home.find(OFFERS, self._log))
        elif ("scenario" in settings.values) == ("synthetic" in settings.values):
            cure = 'give one: scenario = "my-auction"'
            settings.error("scenario", "a study needs a scenario or a synthetic family", cure)
        elif family := settings.get("synthetic", Text(), None):
            try:
                return synthetic(family, synthetic_seed(seed, 1), pairs=settings.get("pairs", Whole(), 380))
            except InputError as error:
                settings.error("synthetic", error.problems[0].message, error.problems[0].cure)
        elif source := settings.get("scenario", Text(), None):
            with self._log.collecting():
                return load(self._beside(source, os.path.exists))
        elif not self._log.errors:
            settings.error("scenario", "this is blank", "name a scenario or a synthetic family")
        return None

    def _beliefs(self, base: Scenario) -> Beliefs | None:
        settings, home = self._settings, self._home
        if name := settings.get("beliefs", Text(), None):
            return read_beliefs(self._beside(name, os.path.isfile), settings, base)
        if home and (home.workbook or self._holds_offers) and (sheet := home.find(BELIEFS, self._log, required=False)):
            return read_beliefs(sheet, settings, base)
        if self._get("common_spread"):
            settings.error("common_spread", "there are no beliefs for it to move", "add them, or remove it")
        return None

    def _kept(self) -> PriceRange | None:
        low, high = self._get("keep_price_from"), self._get("keep_price_to")
        if low is not None and high is not None and low > high:
            self._settings.error("keep_price_to", "it is below keep_price_from", "swap them")
        return None if low is None and high is None else PriceRange(low or Fraction(0), high)

    def _cases(self, base: Scenario | None, *, own_rules: bool) -> list[Case]:
        """A bidder faces the scenario's own rules. Any other study sets the proposal beside the Code before it."""
        settings = self._settings
        given = [self._beside(name, os.path.isfile) for name in listed_names(settings, "rules")]
        try:
            sets, readings = cases.rules_and_readings(
                given or ([base.rules] if base and own_rules else cases.BEFORE_AND_AFTER),
                listed_names(settings, "readings") or [base.reading if base else DEFAULT_READING],
            )
        except InputError as error:
            for problem in error.problems:
                self._log.error(replace(problem, file=problem.file or settings.file))
            return []
        names = [rules.name for rules in sets]
        pairs = [(rules, reading) for reading in readings for rules in sets]
        baselines = cases.baselines([reading for _, reading in pairs])
        for name, other in self._against().items():
            if unknown := [str(one) for one in (name, other) if one not in names]:
                settings.error("against", f"'{unknown[0]}' is not among the study's rules", suggest(unknown[0], names))
                continue
            for first in range(0, len(pairs), len(sets)):
                baselines[first + names.index(name)] = first + names.index(other)
        labels = cases.labels([(rules.name, reading) for rules, reading in pairs])
        return [Case(label, *pair, baseline) for label, pair, baseline in zip(labels, pairs, baselines, strict=True)]

    def _against(self) -> dict[str, Any]:
        settings = self._settings
        if isinstance(against := settings.values.get("against", {}), dict):
            return against
        if settings.dialect != PYTHON:
            return {a.strip(): b.strip() for a, _, b in (one.partition("=") for one in names_in(str(against)))}
        settings.error("against", "this is not a table", 'write against = { price-x-duration = "cmc-07-24" }')
        return {}

    def _watched(self, units: Sequence[Unit], bidder: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Units, and participants. A name that finds a unit is not tried as a participant's."""
        names, known = listed_names(self._settings, "watch"), [unit.name for unit in units]
        owners = sorted({unit.participant for unit in units} - {""})
        cut = next((i for i, name in enumerate(names) if name.casefold().startswith("all but ")), len(names))
        watched: list[str] = []
        participants = [bidder] if bidder else []
        for name in names[:cut] or ["*"] * len(names[:1]):
            if found := [name] if name in known else [one for one in known if is_among((one,), (name,))]:
                watched += found
            elif found := [one for one in owners if is_among((one,), (name,))]:
                participants += found
            else:
                cure = suggest(name, [*known, *owners])
                self._settings.error("watch", f"unknown unit or participant '{name}'", cure)
        watched += [unit.name for unit in units if unit.participant in participants]
        left = {unit.name for unit in units if is_among((unit.name, unit.participant), tuple(names[cut:]))}
        return tuple(name for name in dict.fromkeys(watched) if name in left), tuple(dict.fromkeys(participants))

    def _table_of(self, name: str) -> Settings | None:
        """Takes out `[name]`, `name = true`, or a sheet's settings that start with the name."""
        settings, table = self._settings, Settings({}, self._settings.file, self._log)
        for key in [key for key in settings.values if key.startswith(f"{name}_")]:
            table.values[own := key.removeprefix(f"{name}_")] = settings.values.pop(key)
            table.rows[own] = settings.rows.get(key, 0)
        table.dialect, is_asked = settings.dialect, bool(table.values)
        if isinstance(given := settings.values.get(name), dict):
            table.values, table.file, is_asked = table.values | given, f"{settings.file}, [{name}]", True
        else:
            is_asked = settings.get(name, YesNo(), is_asked)
        settings.values.pop(name, None)
        return table if is_asked else None

    @staticmethod
    def _question(name: str, table: Settings, base: Scenario) -> TrialQuestion:
        question: TrialQuestion = import_module(f"auction.study.{name}.question").read(table, base)
        return question

    def _check_columns(self, study: Study) -> None:
        own = (
            OWN_COLUMNS
            | {COMMON_MOVE}
            | {one.name for q in study.questions for c in q.columns for one in (c, c.change())}
        )
        watched = set(watched_columns(study))
        for column in sorted({one.name for one in study.variations} & (own | watched) | watched & own):
            self._settings.error("vary", f"the table of runs already has a column '{column}'", "choose another name")


def _plain(value: Any) -> Any:
    """A decimal as the user typed it, for messages."""
    return float(value) if isinstance(value, Fraction) else value
