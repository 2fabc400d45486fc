"""What the stages ask of a solver, and what it answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cache
from math import inf
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from auction.clearing.clock import Clock
from auction.clearing.milp import process
from auction.domain.problems import ClearingError

if TYPE_CHECKING:
    from auction.clearing.milp.model import Model

Options: TypeAlias = Mapping[str, bool | int | float | str]

ATTEMPTS = 3
_FOREVER = 1e6  # seconds. Not every solver takes infinity


class UnsoundAnswer(ClearingError):
    """What a solver claimed does not hold in exact arithmetic."""


class Ending(Enum):
    OPTIMAL = "optimal"
    TIME_LIMIT = "time-limit"
    INFEASIBLE = "infeasible"


class Request(NamedTuple):
    gap: float  # absolute, in the units of the goal. The relative gap is always zero
    stage: Literal["violations", "welfare", "ties"] = "ties"
    attempt: int = 0  # at the whole clearing. A solver that has other settings uses them for a later one


class SolverReply(NamedTuple):
    """Any other ending is a `ClearingError`. Where `found`, the model's variables hold the solution."""

    ending: Ending
    found: bool
    bound: float  # no solution's goal is higher
    nodes: int | None = None


class Solution(NamedTuple):
    """What comes back from a solver's process."""

    ending: Ending = Ending.TIME_LIMIT
    values: list[float] | list[float | None] | None = None  # of the model's variables
    bound: float = inf
    nodes: int | None = 0


@cache
def installed(package: str) -> str:
    """Its version, without the time that it takes to load."""
    from importlib.metadata import version

    return version(package)


@dataclass
class Effort:
    """What the solver was given and did: the largest model, and the sums over all solves."""

    open_pairs: int = 0
    variables: int = 0
    integers: int = 0
    rows: int = 0
    solves: int = 0
    nodes: int | None = 0


class Solver(ABC):
    name: str
    limits: tuple[str, ...]  # its options for the absolute gap, the time limit and the threads, which are ours to set

    def __init__(self, options: Options | None = None, threads: int = 1, verbose: bool = False) -> None:
        """When `verbose`, the solver writes its own log to standard output."""
        self.options, self.threads, self.verbose = dict(options or {}), threads, verbose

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

    def apart(self, model: Model, clock: Clock, function: Callable[..., Solution], *arguments: Any) -> SolverReply:
        """Call a function in a process that can be stopped, and give the model its solution."""
        ending, values, bound, nodes = process.call(function, arguments, clock, Solution(), self.verbose)
        for variable, value in zip(model.variables, values or (), strict=False):
            variable.set_value(value, skip_validation=True)
        return SolverReply(ending, values is not None, bound, nodes)

    @abstractmethod
    def solve(self, model: Model, request: Request, clock: Clock) -> SolverReply: ...
