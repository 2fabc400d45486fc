"""Print each dependency at the lowest version that pyproject.toml declares, as constraints for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).resolve().parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["scip"], *extras["dask"]]:
    print(re.sub(r"\[.*\]", "", requirement).replace(">=", "=="))
