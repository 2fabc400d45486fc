"""What a benchmark can conclude. Each kind of finding holds its figures, and puts them into words."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from auction.domain.finding import Certainty, Finding
from auction.domain.words import count, listed, number, percent

VERDICTS = {
    "faster": "faster",
    "slower": "slower",
    "too-close": "too close to call",
    "now-proven": "now proven",
    "no-longer-proven": "no longer proven",
    "never-proven": "proven in neither",
    "another-model": "not the same model",
}
_TASKS = {"file": "On the same model files", "direct": "On the whole model"}


class MeanTime(NamedTuple):
    """A contender's mean seconds to a proof, and how many auctions it proved."""

    contender: str
    seconds: float
    proven: int


def _seconds(seconds: float) -> str:
    decimals = 3 if seconds < 1 else 1
    return f"{number(seconds, decimals)} s"


@dataclass(frozen=True)
class NoSolverRanked(Finding):
    """Every run timed our own search, or a solver whose limits cannot be set."""

    code = "no-solver-ranked"

    def sentence(self) -> str:
        return "No solver is ranked."


@dataclass(frozen=True)
class NoSoundContender(Finding):
    """Under one formulation, each contender proved nothing or gave a wrong answer."""

    code = "no-sound-contender"
    formulation: str

    def sentence(self) -> str:
        return f"{_TASKS[self.formulation]}, no contender proved an auction and gave no wrong answer."


@dataclass(frozen=True)
class CloseContenders(Finding):
    """Noise could explain the differences between the fastest contenders."""

    code = "close-contenders"
    formulation: str
    auctions: int
    means: tuple[MeanTime, ...]
    certainty: Certainty = field(default=Certainty.TOO_CLOSE, kw_only=True)

    def sentence(self) -> str:
        contenders = [f"{mean.contender} ({_seconds(mean.seconds)}, {mean.proven} proven)" for mean in self.means]
        return (
            f"{_TASKS[self.formulation]}, it is too close to call between {listed(contenders)}, "
            f"in mean time over {count(self.auctions, 'auction')}."
        )


@dataclass(frozen=True)
class FastestContender(Finding):
    """One contender leads by more than noise, or is the only one that gave no wrong answer."""

    code = "fastest-contender"
    formulation: str
    auctions: int
    first: MeanTime
    second: MeanTime | None
    certainty: Certainty = field(default=Certainty.ESTIMATED, kw_only=True)

    def sentence(self) -> str:
        opening = f"{_TASKS[self.formulation]}, {self.first.contender}"
        proves = f"proves {self.first.proven} of {count(self.auctions, 'auction')}"
        mean = f"in a mean of {_seconds(self.first.seconds)}"
        if self.second is None:
            return f"{opening} {proves}, {mean}."
        second = f"{self.second.contender} takes {_seconds(self.second.seconds)}"
        return f"{opening} leads. It {proves}, {mean}, and {second}."


@dataclass(frozen=True)
class SinceEarlierRun(Finding):
    """How one contender compares with itself in an earlier run."""

    code = "since-earlier-run"
    contender: str
    earlier_version: str
    version: str
    verdicts: tuple[str, ...]  # a key of `VERDICTS` for each auction
    certainty: Certainty = field(default=Certainty.ESTIMATED, kw_only=True)

    def sentence(self) -> str:
        tallies = []
        for verdict, words in VERDICTS.items():
            if verdict in self.verdicts:
                tallies.append(f"{words} on {self.verdicts.count(verdict)}")
        if self.earlier_version == self.version:
            versions = f"version {self.version} in both"
        else:
            versions = f"version {self.earlier_version}, now {self.version}"
        return (
            f"Against the earlier run, {self.contender} ({versions}): "
            f"{listed(tallies, len(VERDICTS))} of {count(len(self.verdicts), 'auction')}."
        )


@dataclass(frozen=True)
class NotInEarlierRun(Finding):
    """Some contenders, or some auctions, were not in the earlier run."""

    code = "not-in-earlier-run"
    rows: int

    def sentence(self) -> str:
        return f"The earlier run has nothing to compare with {count(self.rows, 'row')} of this one."


@dataclass(frozen=True)
class RunsDiffer(Finding):
    """The earlier run had other settings, or another machine."""

    code = "runs-differ"
    settings: tuple[str, ...]

    def sentence(self) -> str:
        names = [setting.replace("_", " ") for setting in self.settings]
        return f"The two runs differ in {listed(names)}, so a change may not be the solver's."


@dataclass(frozen=True)
class WrongAnswers(Finding):
    """Some answers were disproved."""

    code = "wrong-answers"
    contenders: tuple[str, ...]

    def sentence(self) -> str:
        return f"Wrong answers came from {listed(self.contenders)}."


@dataclass(frozen=True)
class NoWrongAnswer(Finding):
    """No answer was disproved. A clearing's is audited, and that of a file only held to the best welfare."""

    code = "no-wrong-answer"
    audited: bool

    def sentence(self) -> str:
        if self.audited:
            return "Every answer passed the audit, and none that was called optimal was beaten."
        return "No answer or bound contradicts the best welfare that is known."


@dataclass(frozen=True)
class RunsWithoutAnswer(Finding):
    """Some runs failed, hung or crashed."""

    code = "runs-without-answer"
    runs: int
    contenders: tuple[str, ...]

    def sentence(self) -> str:
        return f"No answer came from {count(self.runs, 'run')}, of {listed(self.contenders)}."


@dataclass(frozen=True)
class TiesUnfinished(Finding):
    """Some runs proved the welfare, and stopped in the ties."""

    code = "ties-unfinished"
    runs: int
    contenders: tuple[str, ...]

    def sentence(self) -> str:
        return (
            f"{count(self.runs, 'run')}, of {listed(self.contenders)}, proved welfare but did not finish the ties. "
            "That does not count against them."
        )


@dataclass(frozen=True)
class BusyMachine(Finding):
    """The runs had to wait for a core."""

    code = "busy-machine"
    share_of_core: float

    def sentence(self) -> str:
        share = percent(round(self.share_of_core, 2))
        return f"The machine was busy: runs had {share} of a core, so their times are too long."


@dataclass(frozen=True)
class TunedNotRanked(Finding):
    """Runs of our own search are left out of the ranking."""

    code = "tuned-not-ranked"
    least_mean_seconds: float

    def sentence(self) -> str:
        quickest = _seconds(self.least_mean_seconds)
        return f"Tuned runs (at best {quickest}) are not ranked: they time our own search, and seldom a solver."


@dataclass(frozen=True)
class UnlimitedNotRanked(Finding):
    """Solvers that cannot be held to the shared limits are left out of the ranking."""

    code = "unlimited-not-ranked"
    solvers: tuple[str, ...]

    def sentence(self) -> str:
        return f"Not ranked, as we cannot set their limits or check their options: {listed(self.solvers)}."


@dataclass(frozen=True)
class OnOneThread(Finding):
    """Some contenders could not use the threads that they were allowed."""

    code = "on-one-thread"
    allowed: int
    contenders: tuple[str, ...]

    def sentence(self) -> str:
        return f"On one thread, and not {self.allowed}: {listed(self.contenders)}."


@dataclass(frozen=True)
class SolversAbsent(Finding):
    """Some solvers that were asked for are not installed."""

    code = "solvers-absent"
    solvers: tuple[str, ...]

    def sentence(self) -> str:
        return f"Not installed, and skipped: {listed(self.solvers)}."
