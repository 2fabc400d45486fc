"""What a benchmark shows, in sentences. The first is the headline, and claims no lead that noise could explain."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from auction.bench.spreads import Spread
from auction.bench.standings import grouped
from auction.domain.reportable import Rows
from auction.domain.words import count, listed, number, percent

if TYPE_CHECKING:
    from auction.bench.against import Earlier
    from auction.bench.results import Bench

VERDICTS = {
    "faster": "faster",
    "slower": "slower",
    "too-close": "too close to call",
    "now-proven": "now proven",
    "no-longer-proven": "no longer proven",
    "never-proven": "proven in neither",
    "another-model": "not the same model",
}
BUSY_SHARE = 0.85  # of a core. A run that had less was waiting for it
_TASKS = {"file": "On the same model files", "direct": "On the whole model"}


def findings(bench: Bench) -> list[str]:
    ranked = grouped([row for row in bench.summary if row["ranked"]], "formulation")
    said = [f"{_TASKS[name]}, {_ranking(rows)}" for (name,), rows in ranked.items()] or ["No solver is ranked."]
    if bench.earlier:
        said += _changes(bench, bench.earlier)
    return [*said, *_faults(bench.runs), *_load(bench.runs), *_apart(bench)]


def _ranking(rows: Rows) -> str:
    sound = [row for row in rows if not row["wrong"]]
    if not (sound and sound[0]["proven"]):
        return "no contender proved an auction and gave no wrong answer."
    best, *others = sound
    spread, mean = Spread(best["least_seconds"], best["most_seconds"]), _seconds(best["mean_seconds"])
    close = [row for row in others if spread.overlaps(Spread(row["least_seconds"], row["most_seconds"]))]
    if close:
        each = [
            f"{row['contender']} ({_seconds(row['mean_seconds'])}, {row['proven']} proven)" for row in (best, *close)
        ]
        return (
            f"it is too close to call between {listed(each)}, in mean time over {count(best['auctions'], 'auction')}."
        )
    proves = f"proves {best['proven']} of {count(best['auctions'], 'auction')}, in a mean of {mean}"
    if not others:
        return f"{best['contender']} {proves}."
    second = f"{others[0]['contender']} takes {_seconds(others[0]['mean_seconds'])}"
    return f"{best['contender']} leads. It {proves}, and {second}."


def _seconds(seconds: float) -> str:
    return f"{number(seconds, 3 if seconds < 1 else 1)} s"


def _changes(bench: Bench, earlier: Earlier) -> Iterator[str]:
    for (contender,), rows in grouped(bench.against, "contender").items():
        was, now = rows[0]["earlier_solver_version"], rows[0]["solver_version"]
        verdicts = Counter(row["verdict"] for row in rows)
        tally = listed((f"{words} on {verdicts[code]}" for code, words in VERDICTS.items() if verdicts[code]), 7)
        versions = f"version {now} in both" if was == now else f"version {was}, now {now}"
        yield f"Against the earlier run, {contender} ({versions}): {tally} of {count(len(rows), 'auction')}."
    if new := len(bench.medians) - len(bench.against):
        yield f"The earlier run has nothing to compare with {count(new, 'row')} of this one."
    differ = [
        key.replace("_", " ") for key in ("time_limit", "threads") if earlier.settings[key] != bench.settings[key]
    ]
    if differ := differ + ["machine"] * (earlier.machine != bench.machine):
        yield f"The two runs differ in {listed(differ)}, so a change may not be the solver's."


def _faults(runs: Rows) -> Iterator[str]:
    if wrong := [run["contender"] for run in runs if run["status"] == "wrong"]:
        yield f"Wrong answers came from {listed(dict.fromkeys(wrong))}."
    elif any(run["welfare"] is not None for run in runs):
        yield "Every answer passed the audit, and none that was called optimal was beaten."
    elif any(run["incumbent"] is not None for run in runs):
        yield "No answer or bound contradicts the best welfare that is known."
    if broken := [run["contender"] for run in runs if run["status"] in ("failed", "hung", "crashed")]:
        yield f"No answer came from {count(len(broken), 'run')}, of {listed(dict.fromkeys(broken))}."
    if tied := [
        run["contender"] for run in runs if run["status"] == "optimal" and run["ties"] not in (None, "settled")
    ]:
        yield (
            f"{count(len(tied), 'run')}, of {listed(dict.fromkeys(tied))}, proved welfare but did not finish the ties. "
            "That does not count against them."
        )


def _load(runs: Rows) -> Iterator[str]:
    timed = [run for run in runs if run.get("cpu_seconds")]
    cpu, wall = (sum(run[key] for run in timed) for key in ("cpu_seconds", "total_seconds"))
    if wall > 1 and cpu < BUSY_SHARE * wall:
        yield f"The machine was busy: runs had {percent(round(cpu / wall, 2))} of a core, so their times are too long."


def _apart(bench: Bench) -> Iterator[str]:
    asked = bench.settings["threads"]
    if tuned := [row for row in bench.summary if row["formulation"] == "tuned"]:
        quickest = _seconds(min(row["mean_seconds"] for row in tuned))
        yield f"Tuned runs (at best {quickest}) are not ranked: they time our own search, and seldom a solver."
    if unlimited := [run["solver"] for run in bench.runs if run["threads"] is None]:
        yield f"Not ranked, as we cannot set their limits or check their options: {listed(dict.fromkeys(unlimited))}."
    if fewer := [run["contender"] for run in bench.runs if run["threads"] not in (None, asked)]:
        yield f"On one thread, and not {asked}: {listed(dict.fromkeys(fewer))}."
    if bench.absent:
        yield f"Not installed, and skipped: {listed(bench.absent)}."
