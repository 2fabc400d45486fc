"""Draw a benchmark's findings from its runs. The first is the headline, and claims no lead that noise could explain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from auction.bench import findings
from auction.bench.spreads import Spread
from auction.bench.standings import grouped
from auction.domain.finding import Finding
from auction.domain.reportable import Rows

if TYPE_CHECKING:
    from auction.bench.against import EarlierBench
    from auction.bench.results import Bench

BUSY_SHARE = 0.85  # of a core. A run that had less was waiting for it


def conclusions(bench: Bench) -> list[Finding]:
    """All that a benchmark shows, the ranking first."""
    ranked = [row for row in bench.summary if row["ranked"]]
    drawn = [_ranking(formulation, rows) for formulation, rows in grouped(ranked, "formulation").items()]
    if not drawn:
        drawn.append(findings.NoSolverRanked())
    if bench.earlier is not None:
        drawn += _changes(bench, bench.earlier)
    return [*drawn, *_faults(bench.runs), *_load(bench.runs), *_left_out(bench)]


def _ranking(formulation: str, summary: Rows) -> Finding:
    """Who is fastest under one formulation, given its contenders in rank order."""
    sound = [row for row in summary if not row["wrong"]]
    if not sound or not sound[0]["proven"]:
        return findings.NoSoundContender(formulation)

    fastest, *others = sound
    close = [row for row in others if _spread(fastest).overlaps(_spread(row))]
    if close:
        means = tuple(_mean(row) for row in (fastest, *close))
        return findings.CloseContenders(formulation, fastest["auctions"], means)
    second = _mean(others[0]) if others else None
    return findings.FastestContender(
        formulation=formulation, auctions=fastest["auctions"], first=_mean(fastest), second=second
    )


def _spread(row: dict[str, Any]) -> Spread:
    return Spread(row["least_seconds"], row["most_seconds"])


def _mean(row: dict[str, Any]) -> findings.MeanTime:
    return findings.MeanTime(row["contender"], row["mean_seconds"], row["proven"])


def _changes(bench: Bench, earlier: EarlierBench) -> Iterator[Finding]:
    for contender, rows in grouped(bench.against, "contender").items():
        yield findings.SinceEarlierRun(
            contender=contender,
            earlier_version=rows[0]["earlier_solver_version"],
            version=rows[0]["solver_version"],
            verdicts=tuple(row["verdict"] for row in rows),
        )
    if len(bench.medians) > len(bench.against):
        yield findings.NotInEarlierRun(len(bench.medians) - len(bench.against))

    differences = [key for key in ("time_limit", "threads") if earlier.settings[key] != bench.settings[key]]
    if earlier.machine != bench.machine:
        differences.append("machine")
    if differences:
        yield findings.RunsDiffer(tuple(differences))


def _faults(runs: Rows) -> Iterator[Finding]:
    wrong = [run for run in runs if run["status"] == "wrong"]
    if wrong:
        yield findings.WrongAnswers(_distinct(wrong, "contender"))
    elif any(run["welfare"] is not None for run in runs):
        yield findings.NoWrongAnswer(audited=True)
    elif any(run["incumbent"] is not None for run in runs):
        yield findings.NoWrongAnswer(audited=False)

    broken = [run for run in runs if run["status"] in ("failed", "hung", "crashed")]
    if broken:
        yield findings.RunsWithoutAnswer(len(broken), _distinct(broken, "contender"))

    unfinished = [run for run in runs if run["status"] == "optimal" and run["ties"] not in (None, "settled")]
    if unfinished:
        yield findings.TiesUnfinished(len(unfinished), _distinct(unfinished, "contender"))


def _load(runs: Rows) -> Iterator[Finding]:
    measured = [run for run in runs if run.get("cpu_seconds")]
    cpu_seconds = sum(run["cpu_seconds"] for run in measured)
    wall_seconds = sum(run["total_seconds"] for run in measured)
    if wall_seconds > 1 and cpu_seconds < BUSY_SHARE * wall_seconds:
        yield findings.BusyMachine(cpu_seconds / wall_seconds)


def _left_out(bench: Bench) -> Iterator[Finding]:
    """Who was not ranked, or not run as asked."""
    tuned_means = [row["mean_seconds"] for row in bench.summary if row["formulation"] == "tuned"]
    if tuned_means:
        yield findings.TunedNotRanked(min(tuned_means))

    unlimited = [run for run in bench.runs if run["threads"] is None]
    if unlimited:
        yield findings.UnlimitedNotRanked(_distinct(unlimited, "solver"))

    allowed = bench.settings["threads"]
    on_one_thread = [run for run in bench.runs if run["threads"] not in (None, allowed)]
    if on_one_thread:
        yield findings.OnOneThread(allowed, _distinct(on_one_thread, "contender"))

    if bench.absent:
        yield findings.SolversAbsent(tuple(bench.absent))


def _distinct(runs: Rows, key: str) -> tuple[str, ...]:
    return tuple(grouped(runs, key))
