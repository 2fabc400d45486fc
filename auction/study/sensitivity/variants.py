"""The variants: each is one change to something that is only assumed. A kind of variant is one entry in `_KINDS`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

from auction.clearing.rules.price import PRICE_RULES
from auction.domain.curve import Curve
from auction.domain.rules import READINGS
from auction.domain.scenario import REFURBISHED_CAPS, Scenario
from auction.domain.words import money, number
from auction.study.draws.plan import Study

Settings = TypeVar("Settings")

_DEMAND = "demand_mw"  # the one variant that is no field of a record
_HALF_PER_CENT = (Fraction(-1, 2), Fraction(1, 2))
_UP_TO_ONE_PER_CENT = tuple(Fraction(quarters, 4) for quarters in (-4, -2, -1, 1, 2, 4))


@dataclass(frozen=True)
class Variant:
    """One assumption, changed."""

    setting: str  # a field of a scenario or of a question's settings, or `demand_mw`
    value: Any  # for demand, the per cent by which its MW move
    words: str  # they fit after "It turns with", and on a chart's axis

    def applied(self, scenario: Scenario) -> Scenario:
        """A scenario under this variant."""
        if self.setting != _DEMAND:
            return self.applied_to_settings(scenario)
        factor = 1 + self.value / 100
        corners = tuple((round(kw * factor), price) for kw, price in scenario.curve.corners)
        return replace(scenario, curve=Curve(corners))

    def applied_to_settings(self, settings: Settings) -> Settings:
        """A dataclass under this variant. One that has no such setting stays as it is."""
        if not hasattr(settings, self.setting):
            return settings
        changed: Settings = replace(settings, **{self.setting: self.value})  # type: ignore[type-var]
        return changed


@dataclass(frozen=True, kw_only=True)
class _VariantKind:
    """The variants of one setting."""

    setting: str
    questions: tuple[str, ...]  # those that try it
    others: Callable[[Any], Iterable[Any]]  # the values to try, given the present one
    words: Callable[[Any], str]
    is_rule: bool = False  # only these are tried in a study with draws, which has their spread already


def _demand_in_words(per_cent: Fraction) -> str:
    direction = "more" if per_cent > 0 else "less"
    return f"{number(abs(per_cent))}% {direction} demand"


_KINDS = (
    _VariantKind(
        setting="price_rule",
        questions=("compare", "sequence", "respond", "bid"),
        others=lambda present: [rule for rule in PRICE_RULES if rule != present],
        words=lambda rule: f"the price rule {rule}",
        is_rule=True,
    ),
    _VariantKind(
        setting="reading",
        questions=("compare", "sequence", "bid"),
        others=lambda present: [reading for reading in READINGS if reading != present],
        words=lambda reading: f"the reading {reading}",
        is_rule=True,
    ),
    _VariantKind(
        setting="clearance_ratio",
        questions=("compare", "sequence", "bid"),
        others=lambda present: [Fraction(0) if present else Fraction(1)],
        words=lambda ratio: f"a clearance ratio of {ratio}",
        is_rule=True,
    ),
    _VariantKind(
        setting=_DEMAND,
        questions=("compare", "sequence"),
        others=lambda _: _UP_TO_ONE_PER_CENT,
        words=_demand_in_words,
    ),
    _VariantKind(
        setting=_DEMAND,
        questions=("respond", "bid"),
        others=lambda _: _HALF_PER_CENT,
        words=_demand_in_words,
    ),
    _VariantKind(
        setting="seed",
        questions=("compare", "sequence"),
        others=lambda present: [present + 1],
        words=lambda seed: f"ties broken by seed {seed}",
    ),
    _VariantKind(
        setting="step",
        questions=("respond",),
        others=lambda present: [2 * present],
        words=lambda step: f"a step of {money(step)}",
    ),
    _VariantKind(
        setting="start",
        questions=("respond",),
        others=lambda present: ["offers" if present == "caps" else "caps"],
        words=lambda start: f"a start from the {start}",
    ),
    _VariantKind(
        setting="refurbished_cap",
        questions=("respond",),
        others=lambda present: [cap for cap in REFURBISHED_CAPS if cap != present],
        words=lambda cap: f"the {cap} cap on refurbishments",
    ),
)


def variants_for(
    question: str, scenarios: Sequence[Scenario], settings: object = None, *, only_rules: bool = False
) -> list[Variant]:
    """The variants under which one difference is worked out again.

    Args:
        question: the name of the question that is asked.
        scenarios: those between which the difference lies. A setting in which they differ is left alone.
        settings: the question's own, if it has any that can vary.
        only_rules: whether to vary only the rules.
    """
    variants = []
    for kind in _KINDS:
        if question not in kind.questions or (only_rules and not kind.is_rule):
            continue
        holders = [settings] if hasattr(settings, kind.setting) else scenarios
        present_values = {getattr(holder, kind.setting, None) for holder in holders}
        if len(present_values) > 1:
            continue
        for value in kind.others(present_values.pop()):
            variants.append(Variant(kind.setting, value, kind.words(value)))
    return variants


def has_draws(study: Study) -> bool:
    """Whether a study's figures are means over draws that differ."""
    return study.is_random and study.draws > 1


def all_of(variant_lists: Iterable[Iterable[Variant]]) -> list[Variant]:
    """The variants of several differences, each once."""
    return list(dict.fromkeys(variant for variants in variant_lists for variant in variants))
