"""The rows of a large CSV file as DataFrames, a chunk at a time, with its text left as typed."""

from __future__ import annotations

import io
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO, Any, NamedTuple, TypeAlias

import pandas as pd

_CHUNK_CELLS = 2_000_000
_BLOCK_CELLS = 18_000_000  # at worst, where each line of a block is blank
_THREADS = 2


class CsvLayout(NamedTuple):
    """What pandas must be told of a file. Columns are given by position."""

    delimiter: str
    decimal_mark: str
    width: int
    texts: Sequence[int]  # the columns that pandas must not take for numbers
    repeating: Sequence[int]  # those of them that hold few distinct cells, such as names and times


Chunks: TypeAlias = Callable[[IO[str], CsvLayout], Iterator[pd.DataFrame]]


def in_turn(stream: IO[str], layout: CsvLayout) -> Iterator[pd.DataFrame]:
    """The chunks of a stream with this layout, parsed one after another."""
    yield from pd.read_csv(stream, chunksize=_CHUNK_CELLS // layout.width, **_options(layout, ()))


def in_threads(stream: IO[str], layout: CsvLayout) -> Iterator[pd.DataFrame]:
    """Blocks of whole lines, parsed side by side. A cut inside a quoted cell leaves it open: a `ParserError`."""
    categories = set(layout.repeating)

    def parsed(block: bytes) -> pd.DataFrame:
        while True:
            asked = categories.copy()
            chunk: pd.DataFrame = pd.read_csv(io.BytesIO(block), **_options(layout, asked))
            # Categories are quickest, but pandas makes numbers of them where it can, and 007 would become 7.
            changed = [position for position in asked if not is_text(chunk[position].cat.categories)]
            if not changed:
                return chunk
            categories.difference_update(changed)

    waiting: deque[Future[pd.DataFrame]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        while block := stream.read(_BLOCK_CELLS // layout.width) + stream.readline():
            waiting.append(pool.submit(parsed, block.encode()))
            if len(waiting) > _THREADS:
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()


def is_text(cells: pd.Series[Any] | pd.Index[Any]) -> bool:
    """Whether every cell that is not blank is text."""
    return pd.api.types.infer_dtype(cells) in ("string", "empty")


def _options(layout: CsvLayout, categories: Collection[int]) -> dict[str, Any]:
    return {
        "sep": layout.delimiter,
        "decimal": layout.decimal_mark,
        "header": None,
        "names": list(range(layout.width)),
        "index_col": False,
        "dtype": {position: "category" if position in categories else object for position in layout.texts},
        "keep_default_na": False,
        "na_values": [""],
        "skip_blank_lines": False,
        "skipinitialspace": True,
        "low_memory": False,
        "engine": "c",
    }
