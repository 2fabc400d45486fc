"""`export`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from auction.cli.common import (
    TIME_LIMIT,
    ConstraintsOption,
    DemandOption,
    JsonOption,
    OffersOption,
    PriceRuleOption,
    ReadingOption,
    RulesOption,
    guarded,
    print_json,
    print_text,
    progress,
    warn,
)
from auction.cli.synthetic import FamilyOption, LevelOption, PairsOption, SeedsOption

if TYPE_CHECKING:
    from auction.domain.result import Result
    from auction.domain.scenario import Scenario

MUST_MINIMISE = ["cbc", "glpk"]


class _Exported(NamedTuple):
    """What was written: whether every optimum is proven, and what to print with and without --json."""

    proven: bool
    document: dict[str, Any]
    text: str


def export(
    scenario: Annotated[
        str | None, typer.Argument(metavar="SCENARIO", help="A folder, a workbook, or the name of a bundled scenario.")
    ] = None,
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="Where to write the model: a .lp or .mps file.")
    ] = None,
    minimise: Annotated[
        bool,
        typer.Option("--minimise", "--minimize", help="Minimise minus welfare, as CBC and GLPK need of an .mps file."),
    ] = False,
    families: FamilyOption = None,
    pairs: PairsOption = None,
    seeds: SeedsOption = 3,
    levels: LevelOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write a set there: each model as .lp and .mps, and manifest.csv."),
    ] = None,
    rules: RulesOption = None,
    reading: ReadingOption = None,
    price_rule: PriceRuleOption = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each model's optimum.")] = None,
    offers: OffersOption = None,
    constraints: ConstraintsOption = None,
    demand: DemandOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the welfare stage of the MILP for another solver: one model to FILE, or a set of them to --out."""
    with guarded(as_json):
        from auction.api import load, under
        from auction.domain.problems import InputError, Problem
        from auction.study.synthetic.sets import drawn

        auctions = drawn(families or [], pairs or [], seeds, levels or [])
        wants_file = file is not None and out is None and bool(scenario) and not auctions
        wants_set = out is not None and file is None and bool(scenario or auctions)
        if not (wants_file or wants_set):
            cure = "give SCENARIO and FILE for one model, or --family or --level with --out for a set"
            raise InputError(Problem("it is not clear what to export", cure))
        if scenario is not None:
            name = Path(scenario).stem or "auction"
            auctions[name] = load(scenario, offers=offers, constraints=constraints, demand=demand)
        elif offers or constraints or demand:
            raise InputError(Problem("a table is given, but no scenario that it belongs to", "name the scenario"))
        auctions = {name: under(auction, rules, reading, price_rule) for name, auction in auctions.items()}

        inputs = [path for path in (scenario, rules, offers, constraints, demand) if path]
        if file is not None:
            written = _export_file(next(iter(auctions.values())), file, inputs, time_limit, minimise)
        elif out is not None:
            written = _export_set(auctions, out, inputs, time_limit)

        if as_json:
            print_json({"format": 1, "status": "optimal" if written.proven else "time-limit", **written.document})
        else:
            print_text(written.text)
    if not written.proven:
        raise typer.Exit(TIME_LIMIT)


def _export_file(
    auction: Scenario, file: Path, inputs: list[str | Path], time_limit: float | None, minimise: bool
) -> _Exported:
    from auction.clearing.clock import Clock
    from auction.clearing.milp.export import COMMENT_MARKS, with_cuts, write
    from auction.cli.clear import cleared
    from auction.domain.money import euro
    from auction.domain.problems import InputError, Problem
    from auction.files.output.atomic import writing

    if file.suffix.lower() not in COMMENT_MARKS:
        raise InputError(Problem("the kind of model file is not known", "end its name with .lp or .mps", str(file)))

    result = cleared(auction, time_limit)
    left = None if time_limit is None else time_limit - result.run["seconds"]["total"]
    with writing(file, inputs) as draft, progress("Finding the final cuts") as update:
        model, proven = with_cuts(result, Clock(left, lambda doing: update(doing=doing)))
        write(model, draft, minimise=minimise)
    welfare = euro(result.totals.objective)
    optimum = 0 - welfare if minimise else welfare
    cannot_read = MUST_MINIMISE if file.suffix.lower() == ".mps" and not minimise else []

    if proven:
        text = f"Wrote {file}. Its optimum is {optimum:,.2f} euro a year."
    else:
        text = f"Wrote {file}. Time ran out, so its bounds and cuts may be loose."
    if minimise:
        text += "\nIt minimises, so welfare is the negative of its objective."
    if cannot_read:
        text += "\nIt maximises, which CBC ignores and GLPK refuses in an .mps file. For those two, add --minimise."
    document = {
        "file": str(file),
        "objective": welfare,
        "optimum": optimum,
        "need_minimise": cannot_read,
        "sense": "minimise" if minimise else "maximise",
    }
    return _Exported(proven, document, text)


def _export_set(
    auctions: dict[str, Scenario], out: Path, inputs: list[str | Path], time_limit: float | None
) -> _Exported:
    from auction.api import clear_with_progress
    from auction.bench.model_set import MANIFEST, set_files, write_set
    from auction.domain.words import count, listed
    from auction.files.output.out_folder import OutFolder

    def results() -> Iterator[tuple[str, Result]]:
        for done, (name, auction) in enumerate(auctions.items()):
            update(done=done, doing=name)
            yield name, clear_with_progress(auction, time_limit, "tuned", None)

    folder = OutFolder(path=out, names=set_files(auctions), inputs=list(map(Path, inputs)), is_report=False)
    folder.check()
    warn(warning for auction in auctions.values() for warning in auction.warnings)
    with folder.writing() as stage, progress("Exporting", len(auctions)) as update:
        rows = write_set(results(), stage)
    text = f"Wrote {count(len(auctions), 'model')} to {out}, each as .lp and .mps, with {MANIFEST}."
    text += "\nEach minimises, so welfare is the negative of its objective."
    unproven = [row["auction"] for row in rows if row["optimum"] is None]
    if unproven:
        text += f"\nThe optimum is not proven, and is left blank, for: {listed(dict.fromkeys(unproven))}."
    return _Exported(not unproven, {"folder": str(out), "manifest": rows}, text)
