"""What the result of every question has: its tables, its findings, what it assumes, and one `run` block."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from auction.domain.finding import Certainty, Finding, Unproven
from auction.domain.problems import Problem
from auction.domain.reportable import Reportable
from auction.domain.version import VERSION
from auction.study.evidence import Certified

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class RunBlock:
    """How a question was answered: the digest of its input, and all that may differ between two answers to it."""

    input_digest: str
    seconds: float
    evidence: Certified
    clearings: int  # all that the answer rests on, resumed or not
    unproven_clearings: int
    resumed_runs: int = 0
    versions: Mapping[str, str] = field(default_factory=dict)  # of any solver that took part
    counts: Mapping[str, int] = field(default_factory=dict)  # of other work, by name

    def to_dict(self) -> dict[str, Any]:
        """The `run` of a JSON document."""
        return {
            "versions": {"sem-auction": VERSION, **self.versions},
            "seconds": {"total": self.seconds},
            "input_digest": self.input_digest,
            "evidence": self.evidence._asdict(),
            "certified": self.evidence._asdict(),  # the same counts: both names are released
            "clearings": self.clearings,
            "unproven_clearings": self.unproven_clearings,
            "resumed_runs": self.resumed_runs,
            **self.counts,
        }


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Answer(Reportable):
    """The result of a question. A subclass adds its figures as public fields, which are all that its view reads."""

    name: str
    run: RunBlock
    warnings: tuple[Problem, ...] = ()  # about the input
    input_files: tuple[str, ...] = ()  # those of a study that was read, which `--out` must leave alone

    @abstractmethod
    def own_conclusions(self) -> list[Finding]:
        """What it found, in the order in which to read it."""

    @abstractmethod
    def facts(self) -> dict[str, Any]:
        """The keys of its document that are its own, such as `rules` and `assumptions`."""

    @property
    def status(self) -> str:
        """`optimal` if every clearing behind it was proven, and otherwise `time-limit`."""
        return "time-limit" if self.run.unproven_clearings else "optimal"

    @property
    def conclusions(self) -> list[Finding]:
        """The findings as data. If any clearing was not proven, a warning leads, and all but premises are unproven."""
        if self.status == "optimal":
            return self.own_conclusions()
        findings: list[Finding] = [Unproven()]
        for finding in self.own_conclusions():
            is_premise = finding.certainty is Certainty.ASSUMED
            findings.append(finding if is_premise else replace(finding, certainty=Certainty.UNPROVEN))
        return findings

    @property
    def findings(self) -> list[str]:
        """The conclusions, in plain words."""
        return [finding.sentence() for finding in self.conclusions]

    def document_tables(self) -> dict[str, Any]:
        """The tables as the JSON document has them, which is by default as `--out` writes them."""
        return self.tables()

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return {
            "format": FORMAT,
            "name": self.name,
            "status": self.status,
            "findings": self.findings,
            **self.facts(),
            **self.document_tables(),
            "run": self.run.to_dict(),
        }


def frame(table: str, doc: str) -> property:
    """A property that gives one of a result's tables as a DataFrame, for notebooks.

    Args:
        table: its name in `tables()`.
        doc: the property's docstring.
    """

    def get(result: Reportable) -> DataFrame:
        from pandas import DataFrame

        return DataFrame(result.tables()[table])

    return property(get, doc=doc)
