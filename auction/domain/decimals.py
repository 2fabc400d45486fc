"""A column of exact numbers, for tables too long to hold as fractions."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Decimals(NamedTuple):
    """Each number is exactly `values / 10**places`."""

    values: NDArray[Any]  # int64, or Python's integers where those would overflow; 0 where blank
    places: int
    blank: NDArray[np.bool_]
