"""Each question's document against the one that release 0.1.0 wrote for the same command."""

import json

import pytest

from tests.study.sweeps import SAMPLE

AUCTION = SAMPLE / "auction"
COMMANDS = {
    "bid": (AUCTION, "Birch", "--step", 25_000, "--workers", 1),
    "compare": (AUCTION, "--no-certify"),
    "explain": (AUCTION, "REFURB-1"),
    "power": (AUCTION,),
    "respond": (AUCTION, "--step", 50_000, "--workers", 1, "--no-certify"),
    "sequence": (AUCTION, "--years", 3, "--no-certify"),
    "sweep": (SAMPLE / "study.toml", "--workers", 1, "--no-certify"),
}
# These must be there, but may differ: they tell how the work was done, or are words.
FREE_TO_DIFFER = {"versions", "seconds", "proof_seconds", "input_digest", "clearings", "tried", "findings", "why"}


def assert_has_all(today, stored, path):
    if isinstance(stored, dict):
        assert stored.keys() <= today.keys(), path
        for key, value in stored.items():
            assert_has_all(today[key], value, (*path, key))
    elif FREE_TO_DIFFER.intersection(path):
        assert type(today) is type(stored), path
    elif isinstance(stored, list):
        assert len(today) == len(stored), path
        for place, item in enumerate(stored):
            assert_has_all(today[place], item, (*path, place))
    else:
        assert today == stored, path


@pytest.mark.parametrize("name", COMMANDS)
def test_a_document_has_every_released_key_and_the_same_figures(command, name):
    stored = json.loads((SAMPLE / "results" / f"{name}.json").read_text(encoding="utf-8"))
    today = json.loads(command(name, *COMMANDS[name], "--json").out)
    assert_has_all(today, stored, (name,))
