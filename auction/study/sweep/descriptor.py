"""What `sweep` takes."""

from dataclasses import replace

from auction.domain.question import Question
from auction.study import options

STUDY = replace(
    options.SOURCE,
    name="study",
    label="Study",
    metavar="STUDY",
    help="A study file, folder or workbook, or a bundled name.",
)

QUESTION = Question(
    name="sweep",
    purpose="Clear many variations of a scenario.",
    guide="sweep.md",
    inputs=(STUDY,),
    options=(options.WORKERS, options.SCHEDULER, options.RESTART, options.CERTIFY),
    function="auction.study.sweep.sweeping:sweep",
    doing="Clearing",
    resumes=True,
    saved_runs="runs.jsonl",
)
