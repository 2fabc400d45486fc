"""Fewer garbage collections during long work.

A search, a study or a large table makes millions of small objects and few cycles. At Python's usual threshold,
looking for those cycles takes up to a fifth of the time.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

THRESHOLD = 100_000  # new objects between collections


@contextmanager
def seldom_collected() -> Iterator[None]:
    """Raise the collector's threshold for a block or a function, and then put the caller's back."""
    before, *_ = gc.get_threshold()
    if not 0 < before < THRESHOLD:  # collection is off, or other work has raised it and will put it back
        yield
        return

    gc.set_threshold(THRESHOLD)
    try:
        yield
    finally:
        gc.set_threshold(before)
