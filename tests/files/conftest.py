import pytest
from typer.testing import CliRunner

import auction

PLAIN = {"offers": "unit,mw,price,flexible\nA,100,40000,yes\n", "demand": "mw,price\n100,90000\n200,0\n"}


@pytest.fixture
def folder(tmp_path):
    """Writes a scenario: a plain one, with any table or `auction` (the settings) given as text or bytes."""

    def write(**files):
        home = tmp_path / "scenario"
        home.mkdir(exist_ok=True)
        for name, text in (PLAIN | files).items():
            path = home / f"{name}.{'toml' if name in ('auction', 'mine') else 'csv'}"
            path.write_bytes(text.encode() if isinstance(text, str) else text)
        return home

    return write


@pytest.fixture
def load(folder):
    return lambda **files: auction.load(folder(**files))


@pytest.fixture
def refused(load):
    """The problems of a scenario that must not load."""

    def problems(**files):
        with pytest.raises(auction.InputError) as caught:
            load(**files)
        return caught.value.problems

    return problems


@pytest.fixture
def command():
    from auction.cli import app

    return lambda *words: CliRunner().invoke(app, list(map(str, words)))
