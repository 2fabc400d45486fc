"""What the tests of sweeps share. Worker processes import it too."""

import json
import os
from pathlib import Path

SAMPLE = Path(__file__).parent / "format-1"
RANDOM = f"""
scenario = '{SAMPLE / "auction"}'
draws = 24

[[vary]]
what = "required_mw"
area = "Dublin"
set = {{ uniform = [0, 400] }}

[[vary]]
what = "price"
area = "Dublin"
scale = {{ uniform = [0.4, 1.2] }}
each = true
"""


def outcome(sweep):
    """All that must not depend on how a sweep was run."""
    return {key: value for key, value in sweep.to_dict().items() if key != "run"}


def saved_trials(journal):
    """The number of every whole line, in the order saved."""
    lines = journal.read_text().splitlines()[1:]
    return [json.loads(line)["trial"] for line in lines if line.endswith("}]}")]


def dies_on_three(number):
    if number == 3:
        os._exit(1)
    return f"line {number}"
