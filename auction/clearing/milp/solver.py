"""What the stages ask of a solver, and what it answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from auction.clearing.book import Cleared
from auction.clearing.clock import Clock

if TYPE_CHECKING:
    from auction.clearing.milp.model import Model

Options: TypeAlias = Mapping[str, bool | int | float | str]


class Ending(Enum):
    OPTIMAL = "optimal"
    TIME_LIMIT = "time-limit"
    INFEASIBLE = "infeasible"


class Request(NamedTuple):
    gap: float  # absolute, in the units of the goal. The relative gap is always zero
    start: Cleared | None = None
    small: bool = False  # a few pairs, on which presolve and heuristics cost more than they save


class Answer(NamedTuple):
    """Any other ending is a `ClearingError`. Where `found`, the model's variables hold the solution."""

    ending: Ending
    found: bool
    bound: float  # no solution's goal is higher
    nodes: int | None = None


class Solver(ABC):
    """Runs on one thread, unless an option says otherwise."""

    name: str

    def __init__(self, options: Options | None = None) -> None:
        self.options = dict(options or {})

    @abstractmethod
    def version(self) -> str: ...

    @abstractmethod
    def solve(self, model: Model, request: Request, clock: Clock) -> Answer: ...
