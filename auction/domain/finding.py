"""A finding: one conclusion of a result, as data."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import Enum
from typing import ClassVar


class Certainty(Enum):
    """How sure a finding is."""

    EXACT = "exact"  # it follows from proven clearings, under the stated assumptions
    ESTIMATED = "estimated"  # from draws, or from bids that did not settle
    TOO_CLOSE = "too-close"  # its sign cannot be told
    UNPROVEN = "unproven"  # some clearing behind it was not proven
    ASSUMED = "assumed"  # it states a premise, and is no result


@dataclass(frozen=True)
class Finding(ABC):
    """One conclusion. Each kind is a subclass, whose fields are its figures.

    Logic looks at the class, the figures and the certainty. Only `sentence` makes words, and nothing reads them back.
    """

    code: ClassVar[str]
    certainty: Certainty = field(default=Certainty.EXACT, kw_only=True)

    @abstractmethod
    def sentence(self) -> str:
        """The finding in plain words."""


@dataclass(frozen=True)
class Unproven(Finding):
    """The time limit stopped some clearing before its proof."""

    code = "unproven"
    certainty: Certainty = field(default=Certainty.UNPROVEN, kw_only=True)

    def sentence(self) -> str:
        return "The time limit came before the proof in some clearings, so these findings may be wrong."
