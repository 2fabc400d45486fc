"""The `models/` and `scenarios/` folders that ship with the product."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
