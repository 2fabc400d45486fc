"""What stands behind "proven optimal" besides our own search, as `run["evidence"]` records it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

_MILP = {
    "agrees": "HiGHS solved the whole MILP and agrees",
    "unfinished": "HiGHS did not finish the whole MILP in the time allowed",
    "failed": "HiGHS failed on the whole MILP",
}


def sentence(evidence: Mapping[str, Any] | None) -> str:
    """A run's evidence in one line of words."""
    if not evidence:
        return "Evidence: our own search alone, since no independent check was asked for."
    if evidence["proof"] == "checked":
        proof = "an exact proof of the optimum passed an independent checker"
    else:
        proof = f"there is no checked proof, because {evidence['no_proof_because']}"
    return f"Evidence: {_MILP[evidence['milp']]}; {proof}."
