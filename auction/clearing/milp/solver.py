"""What the stages ask of a solver, and what it answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from auction.clearing.clock import Clock
from auction.domain.problems import ClearingError

if TYPE_CHECKING:
    from auction.clearing.milp.model import Model

Options: TypeAlias = Mapping[str, bool | int | float | str]

_FOREVER = 1e6  # seconds. Not every solver takes infinity


class UnsoundAnswer(ClearingError):
    """What a solver claimed does not hold in exact arithmetic."""


class Ending(Enum):
    OPTIMAL = "optimal"
    TIME_LIMIT = "time-limit"
    INFEASIBLE = "infeasible"


class Request(NamedTuple):
    gap: float  # absolute, in the units of the goal. The relative gap is always zero


class Answer(NamedTuple):
    """Any other ending is a `ClearingError`. Where `found`, the model's variables hold the solution."""

    ending: Ending
    found: bool
    bound: float  # no solution's goal is higher
    nodes: int | None = None


class Solver(ABC):
    name: str
    limits: tuple[str, ...]  # its options for the absolute gap, the time limit and the threads, which are ours to set

    def __init__(self, options: Options | None = None, threads: int = 1) -> None:
        self.options, self.threads = dict(options or {}), threads

    @abstractmethod
    def version(self) -> str | None:
        """None if it is not installed."""

    @abstractmethod
    def check_options(self) -> None:
        """Raise `InputError` for an option that it is known not to take."""

    def limited(self, request: Request, clock: Clock) -> Options:
        """The user's options, and the limits of one solve."""
        values = (request.gap, min(clock.left(), _FOREVER), self.threads)
        return {**self.options, **dict(zip(self.limits, values, strict=False))}

    @abstractmethod
    def solve(self, model: Model, request: Request, clock: Clock) -> Answer: ...
