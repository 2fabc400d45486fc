"""The result of a question whose differences are worked out again under variants."""

from __future__ import annotations

from dataclasses import dataclass, replace
from time import perf_counter
from typing import TYPE_CHECKING, Any, Self

from auction.domain.reportable import Rows
from auction.study.answer import Answer
from auction.study.sensitivity.verdicts import (
    Sensitivity,
    tried_variants,
    unfinished_variants,
    variant_rows,
    verdict_row,
)

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class VariedAnswer(Answer):
    """An answer with the sensitivity of its differences, if that was worked out."""

    sensitivities: tuple[Sensitivity, ...] = ()

    @property
    def sensitivity(self) -> DataFrame:
        """Each difference's range over the variants, and whether its sign holds. Empty if it was not worked out."""
        from pandas import DataFrame

        return DataFrame(self._verdict_rows())

    @property
    def variants(self) -> DataFrame:
        """Each difference under each variant. Empty if sensitivity was not worked out."""
        from pandas import DataFrame

        return DataFrame(self._variant_rows())

    def with_sensitivity(self, sensitivities: tuple[Sensitivity, ...], began: float, resumed_runs: int) -> Self:
        """This answer, once its variants have been tried.

        Args:
            sensitivities: what came of them.
            began: when the question was asked, by `perf_counter`.
            resumed_runs: how many of their runs were saved already.
        """
        run = replace(self.run, seconds=perf_counter() - began, resumed_runs=resumed_runs)
        return replace(self, sensitivities=sensitivities, run=run)

    def sensitivity_tables(self) -> dict[str, Rows]:
        """What `tables` gains if sensitivity was worked out. A list of variants is one cell there."""
        if not self.sensitivities:
            return {}
        verdicts = self._verdict_rows()
        for row in verdicts:
            row["turned_by"] = "; ".join(row["turned_by"])
            row["unfinished"] = "; ".join(row["unfinished"])
        return {"sensitivity": verdicts, "variants": self._variant_rows()}

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        document = super().to_dict()
        run = document.pop("run")
        run["variants"] = len(tried_variants(self.sensitivities))
        run["unfinished_variants"] = len(unfinished_variants(self.sensitivities))
        return {**document, "sensitivity": self._verdict_rows(), "variants": self._variant_rows(), "run": run}

    def _verdict_rows(self) -> Rows:
        return [verdict_row(sensitivity) for sensitivity in self.sensitivities]

    def _variant_rows(self) -> Rows:
        return [row for sensitivity in self.sensitivities for row in variant_rows(sensitivity)]
