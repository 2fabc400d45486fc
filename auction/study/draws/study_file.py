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
from auction.domain.bidders.projects import ProjectOption
from auction.domain.bidders.selectors import names_in
from auction.domain.cures import Surface, cures_for
from auction.domain.problems import InputError, Problem, suggest
from auction.domain.question import Option
from auction.domain.scenario import Scenario
from auction.files import memory
from auction.files.bundled import bundled
from auction.files.cells.values import PYTHON
from auction.files.formats.grid import WORKBOOK_SUFFIXES
from auction.files.formats.settings import Settings, read_toml
from auction.files.formats.sources import Source, open_source
from auction.files.problem_log import ProblemLog
from auction.files.scenario.beliefs import BELIEFS, STUDY_FILE, is_study, read_beliefs, read_bidder, study_settings
from auction.files.scenario.loading import load
from auction.files.scenario.projects import PROJECTS, projects_in, read_projects
from auction.files.scenario.tables import OFFERS
from auction.files.tables.columns import Text, Whole, YesNo
from auction.study import cases
from auction.study.cases import Case
from auction.study.costs import Outlook
from auction.study.draws.plan import COMMON_MOVE, PriceRange, Study, TrialQuestion, synthetic_seed
from auction.study.draws.study_sheets import SETTINGS, VARY, vary_rows
from auction.study.draws.variations import Variation
from auction.study.draws.vary_table import listed_names, read_variations, vary_tables
from auction.study.draws.watching import read_watched
from auction.study.options import DISCOUNT_RATE, HORIZON, MOST_RUNS, REPLACEMENT_PRICE
from auction.study.sweep.columns import OWN_COLUMNS, optional_columns, watched_columns
from auction.study.synthetic.families import synthetic

_KEYS = (*SETTINGS, "scenario", "synthetic", "pairs", "beliefs", "projects", "readings", "against", "vary")
_QUESTIONS = ("respond", "sequence")  # each is a table of the study, and a package that holds `settings.read`


def read_study(source: cases.Source) -> Study:
    """Read a study from a file, a folder that holds study.toml, a workbook with a sheet `study`, or a bundled name."""
    if not isinstance(source, str | os.PathLike):
        cure = "give the path of a study file, which names a scenario and says what varies"
        raise InputError(Problem(f"a {type(source).__name__} is not a study", cure))
    path = locate_study(source)
    if path is None:
        names = ", ".join(bundled_studies())
        cure = f"give a TOML file, a folder that holds {STUDY_FILE}, a workbook with a sheet 'study', or one of {names}"
        raise InputError(Problem(f"there is no study at '{source}'", cure))
    return _Reader(path).study()


def open_study(source: Scenario | cases.Source) -> Study:
    """A study, or a scenario as a study of one auction under its own rules."""
    inputs: tuple[str, ...] = ()
    if isinstance(source, str | os.PathLike):
        path = locate_study(source)
        if path is not None:
            return _Reader(path).study()
        inputs = (str(source),)
    base = cases.scenario_of(source)
    projects: tuple[ProjectOption, ...] = ()
    if isinstance(source, str | os.PathLike):
        log = ProblemLog()
        projects = projects_in(open_source(source), base, log)
        log.raise_errors()
        base = replace(base, warnings=(*base.warnings, *log.warnings))
    return Study(
        name=base.name,
        description=base.description,
        base=base,
        family=None,
        cases=tuple(cases.expand([base])),
        variations=(),
        draws=1,
        seed=0,
        outlook=Outlook.of(DISCOUNT_RATE.default, None, HORIZON.default),
        watch=(),
        time_limit=None,
        inputs=inputs,
        projects=projects,
    )


def bundled_studies() -> list[str]:
    """The names of the studies that come with the product."""
    return sorted(file.parent.name for file in bundled("scenarios").glob(f"*/{STUDY_FILE}"))


def locate_study(source: cases.Source) -> Path | None:
    """The TOML file or workbook of the study at this path or of this name. None if there is no such study."""
    try:
        path = Path(source).expanduser()
        may_look = memory.may_look_at(path)
        if may_look and (path / STUDY_FILE).is_file():
            return path / STUDY_FILE
        is_file = memory.held_bytes(path) is not None or (may_look and path.is_file())
    except (OSError, ValueError, RuntimeError):
        return None  # a name too long or too odd to be a path is simply not found
    if is_file:
        is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES
        return path if not is_workbook or is_study(Source(path)) else None
    # A bundled name holds even where --out has made a folder of that name.
    return bundled("scenarios") / source / STUDY_FILE if str(source) in bundled_studies() else None


def settings_of_study(path: Path, log: ProblemLog) -> tuple[Settings, Source | None]:
    """The settings in a study's file, and the folder or workbook that it can take tables from, if any."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        workbook = Source(path)
        return study_settings(workbook, log), workbook
    folder = Source(path.parent) if path.name == STUDY_FILE else None
    return read_toml(path, log), folder


class _Reader:
    """Reads one study, and gathers all its problems before it raises any."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._log = ProblemLog()
        self._inputs = [str(path)]
        self._scenario_source: Path | str | None = None  # if the study names a scenario
        self._settings, self._home = settings_of_study(path, self._log)
        self._log.raise_errors()
        names_an_auction = bool(self._settings.values.keys() & {"scenario", "synthetic"})
        self._holds_offers = self._home is not None and not names_an_auction

    def study(self) -> Study:
        settings = self._settings
        asked = {name: self._table_of(name) for name in _QUESTIONS}
        settings.allow(*_KEYS, "columns", "where")
        seed = self._get("seed")
        draws = self._get("draws")
        time_limit = self._get("time_limit")
        description = self._get("description")
        below_cost = self._get("below_cost")
        outlook = self._outlook()
        with cures_for(Surface.SETTINGS), settings.renaming():
            base = self._base(seed)
            beliefs = None if base is None else self._beliefs(base)
            projects = () if base is None else self._projects(base)
            compared = self._cases(base, own_rules=beliefs is not None)
            variations = self._variations(base, compared)
        if base is None or outlook is None:
            self._log.raise_errors()
        assert base is not None and outlook is not None

        bidder = beliefs.bidder if beliefs else read_bidder(settings, base)
        entrants = [pair.unit for variation in variations for pair in variation.entrants]
        watched = read_watched(settings, [*base.units.values(), *entrants], bidder)
        warnings = tuple(dict.fromkeys((*base.warnings, *self._log.warnings)))
        study = Study(
            name=self._get("name") or self._name_by_path(),
            description=_described(description, base, beliefs),
            base=replace(base, warnings=warnings, below_cost=below_cost),
            family=settings.values.get("synthetic"),
            cases=tuple(compared),
            variations=tuple(variations),
            draws=draws or 1,
            seed=seed,
            outlook=outlook,
            watch=watched.units,
            time_limit=None if time_limit is None else float(time_limit),
            inputs=tuple(self._inputs),
            participants=watched.participants,
            beliefs=beliefs,
            bidder=bidder,
            kept=self._kept(),
            questions=tuple(self._question(name, table, base) for name, table in asked.items() if table),
            projects=projects,
        )
        self._check_columns(study)
        self._log.raise_errors()
        return self._with_draws_checked(study, is_stated=draws is not None)

    def _with_draws_checked(self, study: Study, *, is_stated: bool) -> Study:
        settings = self._settings
        if study.is_random and not is_stated:
            settings.error("draws", "the study is random, and does not say how many draws to make", "add draws = 200")
        elif not study.is_random and study.beliefs:  # sure beliefs are an edit away from unsure ones
            study = replace(study, draws=1)
        elif not study.is_random and study.draws > 1:
            settings.error("draws", "nothing is random, so every draw would be the same", "remove it")
        if study.runs > MOST_RUNS:
            settings.error("vary", f"the study has {study.runs:,} runs", f"the most is {MOST_RUNS:,}: split it")
        self._log.raise_errors()
        return study

    def _name_by_path(self) -> str:
        return self._path.resolve().parent.name if self._path.name == STUDY_FILE else self._path.stem

    def _variations(self, base: Scenario | None, compared: Sequence[Case]) -> list[Variation]:
        tables = vary_tables(self._settings)
        if self._home:
            tables += vary_rows(self._home.find(VARY, self._log, required=False), self._log)
        return read_variations(tables, self._path.parent, base, [case.rules for case in compared], self._inputs)

    def _get(self, key: str) -> Any:
        return self._settings.get(key, SETTINGS[key].kind, SETTINGS[key].default)

    def _beside(self, name: str, exists: Callable[[Path], bool]) -> Path | str:
        """The file that the study names, relative to itself; or else that name, as of something bundled."""
        near = self._path.parent / name.replace("\\", "/")
        if exists(near):
            self._inputs.append(str(near))
            return near
        return near if name.lower().endswith((".toml", ".xlsx", ".csv")) else name

    def _outlook(self) -> Outlook | None:
        rate = self._figure(DISCOUNT_RATE)
        price = self._figure(REPLACEMENT_PRICE)
        horizon = self._figure(HORIZON)
        with self._log.collecting():
            return Outlook.of(rate, price, horizon, self._settings.file)
        return None

    def _figure(self, option: Option) -> Any:
        """A setting that is also a command's option, as the user typed it, for that option to check."""
        is_toml = self._settings.dialect == PYTHON
        value = self._settings.values.get(option.name) if is_toml else self._get(option.name)
        if value is None:
            return option.default
        return float(value) if isinstance(value, Fraction) else value

    def _base(self, seed: int) -> Scenario | None:
        """The study's auction: its own offers, a synthetic family, or a scenario that it names. None after an error."""
        settings = self._settings
        home = self._home
        if "pairs" in settings.values and "synthetic" not in settings.values:
            settings.error("pairs", "only synthetic auctions take a size", "remove it")
        if home and self._holds_offers and home.holds(OFFERS):
            if not home.workbook:
                self._inputs.append(str(home.path))
            with self._log.collecting():  # offers that are named are taken as written, with no beliefs applied
                return load(home.path, offers=home.find(OFFERS, self._log))
            return None
        if ("scenario" in settings.values) == ("synthetic" in settings.values):
            cure = 'give one: scenario = "my-auction"'
            settings.error("scenario", "a study needs a scenario or a synthetic family", cure)
            return None

        family = settings.get("synthetic", Text(), None)
        source = settings.get("scenario", Text(), None)
        if family:
            try:
                return synthetic(family, synthetic_seed(seed, 1), pairs=settings.get("pairs", Whole(), 380))
            except InputError as error:
                settings.error("synthetic", error.problems[0].message, error.problems[0].cure)
        elif source:
            self._scenario_source = self._beside(source, os.path.exists)
            with self._log.collecting():
                return load(self._scenario_source)
        elif not self._log.errors:
            settings.error("scenario", "this is blank", "name a scenario or a synthetic family")
        return None

    def _beliefs(self, base: Scenario) -> Beliefs | None:
        settings = self._settings
        name = settings.get("beliefs", Text(), None)
        if name:
            return read_beliefs(self._beside(name, os.path.isfile), settings, base)
        if self._home and (self._home.workbook or self._holds_offers):
            sheet = self._home.find(BELIEFS, self._log, required=False)
            if sheet:
                return read_beliefs(sheet, settings, base)
        if self._get("common_spread"):
            settings.error("common_spread", "there are no beliefs for it to move", "add them, or remove it")
        return None

    def _projects(self, base: Scenario) -> tuple[ProjectOption, ...]:
        """The options in the table that the study names, or else beside the study, or else beside its scenario."""
        name = self._settings.get("projects", Text(), None)
        if name:
            return read_projects(self._beside(name, os.path.isfile), base, self._log)
        if self._home and (self._holds_offers or self._home.holds(PROJECTS)):
            return projects_in(self._home, base, self._log)
        if self._scenario_source is None:
            return ()
        return projects_in(open_source(self._scenario_source), base, self._log)

    def _kept(self) -> PriceRange | None:
        low = self._get("keep_price_from")
        high = self._get("keep_price_to")
        if low is None and high is None:
            return None
        if low is not None and high is not None and low > high:
            self._settings.error("keep_price_to", "it is below keep_price_from", "swap them")
        return PriceRange(low or Fraction(0), high)

    def _cases(self, base: Scenario | None, *, own_rules: bool) -> list[Case]:
        """The cases. By default a bidder faces the scenario's own rules, and any other study the Code and proposal."""
        settings = self._settings
        rules = [self._beside(name, os.path.isfile) for name in listed_names(settings, "rules")]
        if not rules and not own_rules:
            rules = list(cases.BEFORE_AND_AFTER)
        try:
            expanded = cases.expand([] if base is None else [base], rules, listed_names(settings, "readings"))
        except InputError as error:
            for problem in error.problems:
                self._log.error(replace(problem, file=problem.file or settings.file))
            return []
        return self._with_baselines(expanded) if expanded else []

    def _with_baselines(self, expanded: list[Case]) -> list[Case]:
        """The cases, with each rule set that `against` names measured against its own, under the same reading."""
        names = [case.rules.name for case in expanded]
        places = {(case.rules.name, case.reading): place for place, case in enumerate(expanded)}
        for name, other in self._against().items():
            unknown = [str(given) for given in (name, other) if given not in names]
            if unknown:
                message = f"'{unknown[0]}' is not among the study's rules"
                self._settings.error("against", message, suggest(unknown[0], names))
                continue
            for place, case in enumerate(expanded):
                if case.rules.name == name:
                    expanded[place] = case._replace(against=places[other, case.reading])
        return expanded

    def _against(self) -> dict[str, Any]:
        settings = self._settings
        against = settings.values.get("against", {})
        if isinstance(against, dict):
            return against
        if settings.dialect == PYTHON:
            settings.error("against", "this is not a table", 'write against = { price-x-duration = "cmc-07-24" }')
            return {}
        baselines = {}
        for written in names_in(str(against)):
            name, _, other = written.partition("=")
            baselines[name.strip()] = other.strip()
        return baselines

    def _table_of(self, name: str) -> Settings | None:
        """Take a question's settings out of the study's: `[name]`, `name = true`, or those that start with the name."""
        settings = self._settings
        table = Settings({}, settings.file, self._log)
        table.dialect = settings.dialect
        for key in list(settings.values):
            if key.startswith(f"{name}_"):
                inner = key.removeprefix(f"{name}_")
                table.values[inner] = settings.values.pop(key)
                table.rows[inner] = settings.rows.get(key, 0)

        given = settings.values.get(name)
        if isinstance(given, dict):
            table.values |= given
            table.file = f"{settings.file}, [{name}]"
            is_asked = True
        else:
            is_asked = settings.get(name, YesNo(), bool(table.values))
        settings.values.pop(name, None)
        return table if is_asked else None

    @staticmethod
    def _question(name: str, table: Settings, base: Scenario) -> TrialQuestion:
        question: TrialQuestion = import_module(f"auction.study.{name}.settings").read(table, base)
        return question

    def _check_columns(self, study: Study) -> None:
        """Refuse a name that would head two columns of the table of runs."""
        ours = {*OWN_COLUMNS, *optional_columns(study), COMMON_MOVE}
        for question in study.questions:
            for column in question.columns:
                ours |= {column.name, column.change().name}
        watched = set(watched_columns(study))
        varied = {variation.name for variation in study.variations}
        for name in sorted((varied & ours) | (varied & watched) | (watched & ours)):
            self._settings.error("vary", f"the table of runs already has a column '{name}'", "choose another name")


def _described(description: str, base: Scenario, beliefs: Beliefs | None) -> str:
    """The study's description, with what a reader must know of its auction and its beliefs."""
    notes = [description]
    if "synthetic" not in description.lower():
        notes.append(base.description)
    if beliefs and ASSUMED not in "".join(notes):
        notes.append(ASSUMED)
    return " ".join(filter(None, notes))
