"""What a rule is asked to settle, and the circumstances of each result."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from auction.domain.result import Result
from auction.domain.series.dated import Parameters
from auction.settlement.inputs.given import Conversion, Given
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
    conversions: Collection[Conversion]


@dataclass
class Job:
    """What a rule is asked to settle: its input, and the versions."""

    rule: Rule
    name: str
    description: str
    given: Given
    parameters: Parameters
    versions: Sequence[str]
    clear: Clear
    can_clear: bool  # whether `clear` gives an auction

    def runs(self) -> Iterator[Run]:
        """A run for each version, with its own copy of the log. Reading is then over, so its errors are raised."""
        self.given.log.raise_errors()
        description = self._full_description()
        digest = self.given.digest()
        return (
            Run(
                rule=self.rule,
                name=self.name,
                description=description,
                digest=digest,
                version=version,
                parameters=self.parameters,
                log=self.given.log.fork(),
                in_sterling=self.given.in_sterling,
                conversions=self.given.conversions,
            )
            for version in self.versions
        )

    def _full_description(self) -> str:
        """The input's description and any auction's, since reports look there for the label of synthetic data."""
        parts = [self.description]
        if "synthetic" not in self.description.casefold():
            parts += [used.scenario.description for used in self.given.used if isinstance(used, Result)]
        return " ".join(parts).strip()
