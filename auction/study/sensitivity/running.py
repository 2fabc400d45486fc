"""Run the variants on a study's workers. Each is saved as it finishes, so an interrupted question resumes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, TypeAlias

from auction.domain.problems import ClearingError, InputError
from auction.domain.question import Progress
from auction.study.draws.plan import Study
from auction.study.running.runner import Record, Runner, Running, failed_run, open_runner
from auction.study.sensitivity.variants import Variant
from auction.study.sensitivity.verdicts import FigureRange, VariedFigure

_QUICK_SECONDS = 2  # workers take about so long to start, and less work is not worth saving


class VariantRun(NamedTuple):
    """What came of one variant."""

    status: str  # `optimal`, `time-limit` or `failed`
    records: Sequence[Record]  # one for each part

    @staticmethod
    def of(records: Sequence[Record]) -> VariantRun:
        """The run that these records make up. It is no better than the worst of them."""
        statuses = {run["status"] for record in records for run in record["runs"]}
        for status in ("failed", "time-limit"):
            if status in statuses:
                return VariantRun(status, records)
        return VariantRun("optimal", records)


@dataclass(frozen=True, kw_only=True)
class VariantWork:
    """Every part of a question, under every variant."""

    variants: Sequence[Variant]
    do_part: Callable[[Variant, Study, int], Record]  # such as one draw or one play, from 0. It must pickle
    parts: int = 1

    @property
    def size(self) -> int:
        """How many parts there are in all."""
        return len(self.variants) * self.parts

    def record(self, study: Study, number: int) -> Record:
        """Do the part that has this number among them all."""
        place, part = divmod(number, self.parts)
        return self.do_part(self.variants[place], study, part)

    def run_by(self, runner: Runner) -> VariantRuns:
        """Do it all with a runner that is open."""
        return self._by_variant(runner.run(self.record, range(self.size)))

    def run_here(self, study: Study, progress: Progress | None = None) -> VariantRuns:
        """Do it all in this process, and save nothing. Progress counts as a runner's does."""
        records = []
        for number in range(self.size):
            try:
                records.append(self.record(study, number))
            except (ClearingError, InputError) as error:
                records.append({"runs": [failed_run(error)]})
            if progress:
                progress(len(records) * len(study.cases), self.size * len(study.cases))
        return self._by_variant(iter(records))

    def run(self, study: Study, asked: str, how: Running, seconds_each: float) -> tuple[VariantRuns, int]:
        """Do it all, on workers unless it is quick. Also gives the number of runs that were resumed.

        Args:
            study: what each part is given.
            asked: the digest of the question, which names its saved runs.
            how: on what workers.
            seconds_each: about how long one variant takes.
        """
        is_quick = seconds_each * len(self.variants) < _QUICK_SECONDS
        if is_quick and how.workers in (None, 1) and how.scheduler is None:
            return self.run_here(study, how.progress), 0
        with open_runner(study, (asked, self.variants), how, f"sensitivity {asked}") as runner:
            return self.run_by(runner), runner.resumed_runs

    def _by_variant(self, records: Iterator[Record]) -> VariantRuns:
        return {variant: VariantRun.of(list(islice(records, self.parts))) for variant in self.variants}


VariantRuns: TypeAlias = dict[Variant, VariantRun]


def record_of(figures: object, *, is_proven: bool) -> Record:
    """The record of one part: its `figures`, which JSON must be able to hold, and whether its clearings were proven."""
    return {"figures": figures, "runs": [{"status": "optimal" if is_proven else "time-limit"}]}


def varied_figures(
    runs: VariantRuns, variants: Sequence[Variant], read: Callable[[Sequence[Record]], FigureRange]
) -> tuple[VariedFigure, ...]:
    """One difference under each of its variants. A variant that was not proven gives no figure.

    Args:
        runs: what came of all variants.
        variants: those that apply to this difference.
        read: finds the difference in a variant's records.
    """
    figures = []
    for variant in variants:
        run = runs[variant]
        span = read(run.records) if run.status == "optimal" else None
        figures.append(VariedFigure(variant.words, run.status, span))
    return tuple(figures)


def part_of(progress: Progress | None, before: int, total: int) -> Progress | None:
    """The progress of one stage of a question, told as part of the whole.

    Args:
        progress: that of the whole.
        before: how much is finished when the stage begins.
        total: how much the whole has.
    """
    if progress is None:
        return None
    return lambda finished, _of_stage: progress(before + finished, total)
