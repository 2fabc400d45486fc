"""The `models/` and `scenarios/` folders that ship with the product."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """Where a bundled folder is: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    if (package / folder).is_dir():
        return package / folder
    return package.parent / folder
