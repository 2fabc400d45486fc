"""What the prover keeps at each node of its tree."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from auction.clearing.proof.branching import total
from auction.clearing.proof.check_proof import Auction, Case, Goal
from auction.clearing.proof.relaxation import Relaxed

Steps: TypeAlias = list[list[Any]]


class Beaten(Exception):
    """An outcome scores below the target."""

    def __init__(self, cleared: list[int]) -> None:
        self.cleared = cleared


@dataclass
class WorkingGoal:
    """The checker's `Goal` while its steps are being written, with the best outcome that is known."""

    scope: int
    outer: int
    target: int
    best: list[int] | None = None
    can_fall: bool = False  # whether an outcome below the target lowers it, or else raises `Beaten`

    def as_it_stands(self) -> Goal:
        return Goal(self.scope, self.outer, self.target)

    def offer(self, auction: Auction, cleared: list[int]) -> bool:
        """Hold a lawful outcome against the target, and say whether it lowered it."""
        score = auction.score(cleared, self.scope) - self.outer * total(auction.members[self.scope], cleared)
        if score >= self.target:
            return False
        if not self.can_fall:
            raise Beaten(cleared)
        self.target = score
        self.best = cleared
        return True


class Witness(NamedTuple):
    """The outcome at which an area reaches its floor."""

    cleared: list[int]
    kw: int  # the area's total
    fenced: bool = False  # whether the area's total has been narrowed around it


@dataclass
class ProofNode:
    """A case, and the steps that have been taken in it."""

    case: Case
    goal: WorkingGoal
    depth: int = 0
    witnesses: dict[int, Witness] = field(default_factory=dict)  # of the areas that a floor stands for
    strained: tuple[int, ...] = ()  # those areas, once for each split of their total
    steps: Steps = field(default_factory=list)


class NodeBound(NamedTuple):
    """A node's relaxation, and the lower bound that its prices give."""

    relaxed: Relaxed  # with each witness in its area
    slack: int  # from the bound up to the target
    step: list[Any]  # the `prices` step that shows it
    grouped: bool  # whether the bounds of the case's group were in the way
