import shutil

import pytest

from tests.study.sweeps import SAMPLE


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """Where a sweep saves its runs when given no place: never the developer's own cache."""
    for variable in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(tmp_path / "cache"))
    return tmp_path / "cache" / "sem-auction"


@pytest.fixture
def study(tmp_path):
    """Writes a study file and gives its path."""

    def write(text):
        (tmp_path / "study.toml").write_text(text, encoding="utf-8")
        return tmp_path / "study.toml"

    return write


@pytest.fixture
def sample(tmp_path):
    """A copy of the kept study, to change."""
    return shutil.copytree(SAMPLE, tmp_path / "sample")
