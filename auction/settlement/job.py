"""What a rule is asked to settle, and the circumstances of each result."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from auction.domain.result import Result
from auction.domain.series.dated import DatedValue, Parameters
from auction.settlement.inputs.given import Given
from auction.settlement.rule import Rule
from auction.settlement.run_log import RunLog

Clear: TypeAlias = Callable[[], Result | None]  # the auction that the input names; settlement cannot clear it itself


@dataclass(frozen=True)
class Run:
    """The circumstances of one result."""

    rule: Rule
    name: str
    description: str
    digest: str | None
    version: str
    parameters: Parameters
    log: RunLog
    in_sterling: Collection[str]  # units and participants
    conversions: Collection[
        tuple[str | None, DatedValue[Fraction]]
    ]  # each file with sterling, and each rate that it took


@dataclass
class Job:
    rule: Rule
    name: str
    description: str
    given: Given
    parameters: Parameters
    versions: Sequence[str]
    clear: Clear
    can_clear: bool

    def runs(self) -> Iterator[Run]:
        """Reading is over: raise its errors, or give each version its own copy of the log."""
        self.given.log.raise_errors()
        # Reports look in the description for the label of synthetic data, and an auction's must reach them too.
        auctions = [used.scenario.description for used in self.given.used if isinstance(used, Result)]
        described = [self.description, *(auctions if "synthetic" not in self.description.casefold() else ())]
        about = (self.rule, self.name, " ".join(described).strip(), self.given.digest())
        return (
            Run(*about, version, self.parameters, self.given.log.fork(), self.given.in_sterling, self.given.conversions)
            for version in self.versions
        )
