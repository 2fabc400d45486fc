"""Remake the figures and the picture of docs/assessment.md: `python docs/assessment FOLDER`. It needs the `dev` extra.

Finished draws are saved in the folder, so the same command resumes.
"""

import sys
from pathlib import Path

from page import write
from runs import PARTS, run

if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    write({part.name: run(part, folder) for part in PARTS})
