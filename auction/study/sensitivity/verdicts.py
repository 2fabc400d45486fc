"""Whether the sign of a difference holds under every variant."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from auction.domain.columns import Measure
from auction.domain.reportable import Rows

AS_ASSUMED = "as assumed"  # stands among the variants for the question as it was asked


class FigureRange(NamedTuple):
    """A figure. It has two ends where it is itself a range, as over a cycle of bids."""

    value: float
    low: float
    high: float

    @staticmethod
    def at(value: float) -> FigureRange:
        """A figure that is no range."""
        return FigureRange(value, value, value)


class VariedFigure(NamedTuple):
    """A difference under one variant."""

    variant: str  # in words
    status: str  # `optimal`, `time-limit` or `failed`
    span: FigureRange | None  # None unless it is proven


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """What a difference is a difference in."""

    name: str  # the `measure` of the JSON
    label: str  # fits "Change in ...", over a key figure or a chart
    noun: str  # the same, in a sentence
    paid: str = ""  # fits "consumers pay €1 more ...". Only what may lead a report has this
    measure: Measure = Measure.MONEY


FIRST_YEAR = Quantity(name="annual_payment", label="first-year cost", noun="first-year cost", paid="in the first year")
FIRST_YEAR_PREMIUM = Quantity(name="annual_premium", label="first-year premium", noun="the first-year premium")
LOCK_IN = Quantity(name="out_of_merit_mw_years", label="lock-in", noun="lock-in", measure=Measure.MW_YEARS)


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    """One difference in one quantity: as assumed, and under each variant."""

    case: str
    against: str
    quantity: Quantity
    assumed: FigureRange
    varied: tuple[VariedFigure, ...]
    is_proven: bool = True  # the difference as assumed
    choices: str | None = None  # what bidders choose, where they respond
    interval: tuple[float, float] | None = None  # the 95% interval, where the figure is a mean over draws

    @property
    def low(self) -> float:
        """The least that the difference is, as assumed or under any variant."""
        return min(span.low for span in self._spans)

    @property
    def high(self) -> float:
        """The most that it is."""
        return max(span.high for span in self._spans)

    @property
    def turned_by(self) -> list[str]:
        """The variants under which it has the opposite sign, or any sign if it has none as assumed."""
        turning = []
        if self._is_opposite(self.assumed):
            turning.append("bids that do not settle")
        for figure in self.varied:
            if figure.span is not None and self._is_opposite(figure.span):
                turning.append(figure.variant)
        return turning

    @property
    def unfinished(self) -> list[str]:
        """The variants that timed out or failed."""
        return [figure.variant for figure in self.varied if figure.span is None]

    @property
    def verdict(self) -> Literal["holds", "turns"]:
        """It `holds` only if every variant was proven, and none turns it."""
        if self.turned_by or self.unfinished or not self.is_proven:
            return "turns"
        return "holds"

    @property
    def is_too_close(self) -> bool:
        """Whether chance alone could give it either sign."""
        return self.interval is not None and self.interval[0] < 0 < self.interval[1]

    @property
    def is_sure(self) -> bool:
        """Whether a report may state its sign: it holds, and is not too close to call."""
        return self.verdict == "holds" and not self.is_too_close

    @property
    def is_nil(self) -> bool:
        """Whether it is surely zero."""
        return self.is_sure and self.low == self.high == 0

    @property
    def _spans(self) -> list[FigureRange]:
        return [self.assumed, *(figure.span for figure in self.varied if figure.span is not None)]

    def _is_opposite(self, span: FigureRange) -> bool:
        if self.assumed.value > 0:
            return span.low < 0
        if self.assumed.value < 0:
            return span.high > 0
        return span.low != 0 or span.high != 0


def unsure_quantities(sensitivities: Iterable[Sensitivity], case: str) -> set[str]:
    """The names of the quantities, among these sensitivities, in which a case's difference has no sure sign."""
    of_case = [sensitivity for sensitivity in sensitivities if sensitivity.case == case]
    return {sensitivity.quantity.name for sensitivity in of_case if not sensitivity.is_sure}


def unfinished_variants(sensitivities: Iterable[Sensitivity]) -> Mapping[str, str]:
    """The status of each variant that is unfinished for any of these differences, by its words."""
    statuses: dict[str, str] = {}
    for sensitivity in sensitivities:
        statuses |= {figure.variant: figure.status for figure in sensitivity.varied if figure.span is None}
    return statuses


def tried_variants(sensitivities: Iterable[Sensitivity]) -> list[str]:
    """The words for each variant that was tried for any of these differences."""
    return list(dict.fromkeys(figure.variant for sensitivity in sensitivities for figure in sensitivity.varied))


def verdict_row(sensitivity: Sensitivity) -> dict[str, Any]:
    """A row of the JSON's `sensitivity`."""
    return {
        **_names(sensitivity),
        "value": sensitivity.assumed.value,
        "low": sensitivity.low,
        "high": sensitivity.high,
        "verdict": sensitivity.verdict,
        "turned_by": sensitivity.turned_by,
        "unfinished": sensitivity.unfinished,
    }


def variant_rows(sensitivity: Sensitivity) -> Rows:
    """The rows of the JSON's `variants`: the difference as assumed, and under each variant."""
    status = "optimal" if sensitivity.is_proven else "time-limit"
    rows = []
    for figure in (VariedFigure(AS_ASSUMED, status, sensitivity.assumed), *sensitivity.varied):
        figures = dict.fromkeys(FigureRange._fields) if figure.span is None else figure.span._asdict()
        rows.append({**_names(sensitivity), "variant": figure.variant, "status": figure.status, **figures})
    return rows


def _names(sensitivity: Sensitivity) -> dict[str, str]:
    names = {"case": sensitivity.case, "against": sensitivity.against}
    if sensitivity.choices is not None:
        names["choices"] = sensitivity.choices
    return {**names, "measure": sensitivity.quantity.name}
