from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """Reference cases and public data that are not ours to ship. They lie beside the checkout, where they exist."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "cases.toml").is_file():
        pytest.skip("the reference cases and public data are not beside this checkout")
    return folder
