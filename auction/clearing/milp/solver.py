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
    """How a solve ended. Any other ending is a `ClearingError`."""

    OPTIMAL = "optimal"
    TIME_LIMIT = "time-limit"
    INFEASIBLE = "infeasible"


class Request(NamedTuple):
    """What one solve is to reach, and what it is for."""

    gap: float  # absolute, in the units of the goal. The relative gap is always zero
    stage: Literal["violations", "welfare", "ties"] = "ties"
    attempt: int = 0  # at the whole clearing. A solver that has other settings uses them for a later one


class SolverReply(NamedTuple):
    """What a solver answers. Where it has `found` a solution, the model's variables hold that."""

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
    """The version of a package, without the time that it takes to load."""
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
    """A MILP solver.

    Args:
        options: the user's, in the solver's own names.
        threads: how many it may use.
        verbose: whether it writes its own log to standard output.
    """

    name: str
    limits: tuple[str, ...]  # its options for the absolute gap, the time limit and the threads, which are ours to set

    def __init__(self, options: Options | None = None, threads: int = 1, verbose: bool = False) -> None:
        self.options = dict(options or {})
        self.threads = threads
        self.verbose = verbose

    @abstractmethod
    def version(self) -> str | None:
        """Its version, or None if it is not installed."""

    @abstractmethod
    def check_options(self) -> None:
        """Raise `InputError` for an option that it is known not to take."""

    def limited(self, request: Request, clock: Clock) -> Options:
        """The user's options, and the limits of one solve."""
        values = (request.gap, min(clock.left(), _FOREVER), self.threads)
        return {**self.options, **dict(zip(self.limits, values, strict=False))}

    def apart(self, model: Model, clock: Clock, function: Callable[..., Solution], *arguments: Any) -> SolverReply:
        """Solve in a process that can be stopped, and give the model its solution.

        Args:
            model: the model whose variables take the solution.
            clock: the time limit.
            function: called there as `function(report, *arguments)`. It may `report` its best solution so far.
            arguments: what it needs.
        """
        solution = process.call(function, arguments, clock, Solution(), self.verbose)
        if solution.values is not None:
            for variable, value in zip(model.variables, solution.values, strict=False):
                variable.set_value(value, skip_validation=True)
        found = solution.values is not None
        return SolverReply(ending=solution.ending, found=found, bound=solution.bound, nodes=solution.nodes)

    @abstractmethod
    def solve(self, model: Model, request: Request, clock: Clock) -> SolverReply:
        """Maximise a model's goal.

        Args:
            model: the model, whose variables take the solution.
            request: the gap to reach.
            clock: the time limit.
        """
