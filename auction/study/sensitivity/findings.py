"""What holds under every variant, and what turns: the findings with which a report opens."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from auction.domain.columns import Measure
from auction.domain.finding import Certainty, Finding
from auction.domain.words import capital, count, listed, millions, more_or_less, moves, number
from auction.study.sensitivity.verdicts import Sensitivity, tried_variants, unfinished_variants

# Ends the lead of a result whose sensitivity was not worked out.
UNTESTED = "on one set of assumptions: sensitivity was not worked out"

_MOST_NAMED = 3  # variants, in one sentence
_OPENING_FINDINGS = 3  # those that are sure of a place on the first screen, after one on shortfall
_LEAST_ROUNDED = 1_000  # euro


@dataclass(frozen=True)
class PayHolds(Finding):
    """What consumers pay under a case less under its baseline, by each measure whose sign holds."""

    code = "pay-holds"
    sensitivities: tuple[Sensitivity, ...]  # of one difference
    premise: str = ""  # such as "with the same offers"

    def sentence(self) -> str:
        first, *others = self.sensitivities
        than = "as" if first.assumed.low == first.assumed.high == 0 else "than"
        text = (
            f"consumers pay {_amount_paid(first)} under {first.case} {than} under {first.against} "
            f"({_range_over_variants(first, _paid_range(first.low, first.high))})"
        )
        for other in others:
            text += f", and {_amount_paid(other)}"
            if not _is_one_figure(other):
                text += f" ({_paid_range(other.low, other.high)})"
        return _opened(self.premise, text)


@dataclass(frozen=True)
class ChangeHolds(Finding):
    """The changes in other quantities, such as lock-in or a margin, whose signs hold."""

    code = "change-holds"
    sensitivities: tuple[Sensitivity, ...]  # of one difference
    premise: str = ""

    def sentence(self) -> str:
        first, *others = self.sensitivities
        text = f"{_under(first)}, {_change(first)} ({_range_over_variants(first, signed_range(first))})"
        for other in others:
            text += f", and {_change(other)}"
            if not _is_one_figure(other):
                text += f" ({signed_range(other)})"
        return _opened(self.premise, text)


@dataclass(frozen=True)
class SignUntold(Finding):
    """A difference whose sign cannot be told: a variant turns it or was not finished, or it is too close to call."""

    code = "sign-untold"
    sensitivity: Sensitivity
    premise: str = ""
    certainty: Certainty = field(default=Certainty.TOO_CLOSE, kw_only=True)

    def sentence(self) -> str:
        sensitivity = self.sensitivity
        start = f"{_under(sensitivity)}, the change in {sensitivity.quantity.noun} has no sign that can be told"
        if not sensitivity.turned_by:
            return _opened(self.premise, f"{start}: {_why_untold(sensitivity)}")

        text = _opened(self.premise, f"{start}: it runs from {signed_range(sensitivity)}")
        variants = _turning_variants(sensitivity)
        if sensitivity.assumed.low == sensitivity.assumed.high == 0:
            return f"{text} It is zero as assumed, but not with {variants}."
        return f"{text} It turns with {variants}."


@dataclass(frozen=True)
class VariantsUnfinished(Finding):
    """Some variants timed out or failed, so they show nothing."""

    code = "variants-unfinished"
    statuses: Mapping[str, str]  # by each one's words
    tried: int
    certainty: Certainty = field(default=Certainty.UNPROVEN, kw_only=True)

    def sentence(self) -> str:
        parts = []
        for status, verb in (("time-limit", "reached the time limit"), ("failed", "failed")):
            variants = [variant for variant in self.statuses if self.statuses[variant] == status]
            if variants:
                parts.append(f"{len(variants)} {verb} ({listed(variants, _MOST_NAMED)})")
        return f"Of {count(self.tried, 'other assumption')} tried, {listed(parts)}. None of those counts as agreement."


def holds_then_turns(
    sensitivities: Sequence[Sensitivity],
    premise_of: Callable[[Sensitivity], str] = lambda _: "",
    certainty: Certainty = Certainty.EXACT,
) -> list[Finding]:
    """The findings on these sensitivities: what holds, then what turns, then any variants that were not finished.

    Args:
        sensitivities: each difference's, with the quantity that matters most first.
        premise_of: gives the words with which a difference's sentences open, if it needs any.
        certainty: of what holds.
    """
    sure_by_difference: dict[tuple[str, str, str | None], list[Sensitivity]] = {}
    untold_pay: list[Finding] = []
    untold_others: list[Finding] = []
    for sensitivity in sensitivities:
        if sensitivity.is_sure:
            difference = (sensitivity.case, sensitivity.against, sensitivity.choices)
            sure_by_difference.setdefault(difference, []).append(sensitivity)
        elif sensitivity.quantity.paid:
            untold_pay.append(SignUntold(sensitivity, premise_of(sensitivity)))
        else:
            untold_others.append(SignUntold(sensitivity, premise_of(sensitivity)))

    pay: list[Finding] = []
    other_changes: list[Finding] = []
    for sure in sure_by_difference.values():
        premise = premise_of(sure[0])
        paid = tuple(sensitivity for sensitivity in sure if sensitivity.quantity.paid)
        others = tuple(sensitivity for sensitivity in sure if not sensitivity.quantity.paid and not sensitivity.is_nil)
        if paid:
            pay.append(PayHolds(paid, premise, certainty=certainty))
        if others:
            other_changes.append(ChangeHolds(others, premise, certainty=certainty))

    # Lesser changes must not push a cost that turns off the first screen.
    if pay and len(pay) + len(other_changes) + len(untold_pay) > _OPENING_FINDINGS:
        findings = [*pay, *untold_pay, *other_changes, *untold_others]
    else:
        findings = [*pay, *other_changes, *untold_pay, *untold_others]

    statuses = unfinished_variants(sensitivities)
    if statuses:
        findings.append(VariantsUnfinished(statuses, len(tried_variants(sensitivities))))
    return findings


def signed_range(sensitivity: Sensitivity) -> str:
    """A difference's range over the variants, in words: -€2.1 million to +€9.2 million."""
    ends = " to ".join(_shown_ends(sensitivity))
    measure = sensitivity.quantity.measure
    return ends if measure is Measure.MONEY else f"{ends} {measure.unit}"


def _shown_ends(sensitivity: Sensitivity) -> list[str]:
    """The two ends of a range, or only one if they read alike."""
    if sensitivity.quantity.measure is Measure.MONEY:
        ends = [millions(_rounded(end), signed=True) for end in (sensitivity.low, sensitivity.high)]
    else:
        ends = [number(end, 1, signed=True) for end in (sensitivity.low, sensitivity.high)]
    return list(dict.fromkeys(ends))


def _is_one_figure(sensitivity: Sensitivity) -> bool:
    return len(_shown_ends(sensitivity)) == 1


def _opened(premise: str, text: str) -> str:
    """A whole sentence."""
    if premise:
        text = f"{premise}, {text}"
    return f"{capital(text)}."


def _under(sensitivity: Sensitivity) -> str:
    return f"under {sensitivity.case} against {sensitivity.against}"


def _amount_paid(sensitivity: Sensitivity) -> str:
    return f"{_paid_range(sensitivity.assumed.low, sensitivity.assumed.high)} {sensitivity.quantity.paid}"


def _paid_range(low: float, high: float) -> str:
    """A range that does not cross zero, as what consumers pay: €5.4 million to €9.2 million more."""
    nearest, furthest = sorted((_rounded(low), _rounded(high)), key=abs)
    if millions(nearest) == millions(furthest):
        return more_or_less(furthest)
    if not nearest:
        return f"from nothing to {more_or_less(furthest)}"
    return f"{millions(abs(nearest))} to {more_or_less(furthest)}"


def _change(sensitivity: Sensitivity) -> str:
    quantity = sensitivity.quantity
    change = sensitivity.assumed.value
    if sensitivity.assumed.low != sensitivity.assumed.high:
        return f"{quantity.noun} {'rises' if change > 0 else 'falls'}"
    if quantity.measure is Measure.MONEY:
        return f"{quantity.noun} {moves(_rounded(change))}"
    return f"{quantity.noun} {moves(round(change, 1) or change, quantity.measure.unit)}"


def _range_over_variants(sensitivity: Sensitivity, range_in_words: str) -> str:
    tried = count(len(sensitivity.varied), "other assumption")
    if _is_one_figure(sensitivity):
        return f"as under each of {tried}"
    return f"{range_in_words}, across {tried}"


def _turning_variants(sensitivity: Sensitivity) -> str:
    """What turns a difference. Of many, it names the first and the one that turns it furthest."""
    turning = sensitivity.turned_by
    if len(turning) <= _MOST_NAMED:
        return listed(turning)
    spans = {figure.variant: figure.span for figure in sensitivity.varied if figure.variant in turning and figure.span}
    furthest = max(spans, key=lambda variant: abs(spans[variant].value))
    named = listed(dict.fromkeys([turning[0], furthest]))
    return f"{len(spans)} of {count(len(sensitivity.varied), 'other assumption')}, such as {named}"


def _rounded(amount: float) -> float:
    """An amount without cents, unless it is small."""
    return round(amount) if abs(amount) >= _LEAST_ROUNDED else amount


def _why_untold(sensitivity: Sensitivity) -> str:
    """Why a difference that no variant turns still has no sure sign."""
    if sensitivity.interval is not None and sensitivity.is_too_close:
        low, high = (millions(_rounded(end), signed=True) for end in sensitivity.interval)
        return f"it is too close to call, with a 95% interval of {low} to {high}"
    if not sensitivity.is_proven:
        return "the time limit came before its proof"
    return f"{len(sensitivity.unfinished)} of {count(len(sensitivity.varied), 'other assumption')} gave no result"
