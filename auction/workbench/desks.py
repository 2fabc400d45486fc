"""All that the workbench keeps, in memory and nowhere else: each tab's work, and the files that were dropped.

At a limit, more is refused. Nothing that a tab still holds is ever thrown away to make room.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any

from auction.domain.problems import InputError, Problem
from auction.files import limits
from auction.workbench.questions.results import Asked
from auction.workbench.what_if.opening import Opened

MOST_DESKS = 20
MOST_RESULTS = 100
MOST_BYTES = 500 * limits.MB  # of files and reports together
_NEWEST_FILES = 200  # which a tab may be about to use
_MAKE_ROOM = "remove some results, or discard another tab's work on the first page"


@dataclass
class Desk:
    """One tab's work."""

    saved: dict[str, Any] = field(default_factory=dict)  # what its page needs after a reload, with its `inputs`
    opened: Opened | None = None  # the auction of its what-ifs
    results: list[Asked] = field(default_factory=list)

    def inputs(self) -> dict[str, Any]:
        """Its inputs as the page holds them, by family."""
        inputs = self.saved.get("inputs")
        return inputs if isinstance(inputs, dict) else {}

    def copied(self) -> Desk:
        """The same work, to go on with apart."""
        return Desk(self.saved, copy(self.opened), list(self.results))


class Desks:
    """Every tab's work. That of a program which names no tab is under the empty name."""

    def __init__(self) -> None:
        self.by_tab: dict[str, Desk] = {"": Desk()}
        self._files: dict[str, bytes] = {}  # by id, the oldest first

    def seen_by(self, tab: str) -> Desk:
        """This tab's work, which is empty if it has none."""
        return self.by_tab.get(tab) or Desk()

    def kept_for(self, tab: str) -> Desk:
        """This tab's work, to add to."""
        if tab not in self.by_tab:
            if len(self.by_tab) > MOST_DESKS:
                cure = "discard another tab's work on the first page"
                raise InputError(Problem(f"the work of {MOST_DESKS} tabs is kept already", cure))
            self.by_tab[tab] = Desk()
        return self.by_tab[tab]

    def keep_file(self, data: bytes) -> str:
        """Keep a file, and give its id."""
        file_id = sha256(data).hexdigest()
        self._files.pop(file_id, None)
        self._forget_unused_files(len(data))
        self.check_room(len(data))
        self._files[file_id] = data
        return file_id

    def file(self, name: str, file_id: str) -> bytes:
        """The file with this id. Its `name` is for the message, if it has gone."""
        if file_id not in self._files:
            raise InputError(Problem("the workbench does not hold it", "drop it on the page again", str(name)))
        return self._files[file_id]

    def check_room(self, more_bytes: int) -> None:
        """Raise an `InputError` unless so much more can be kept."""
        if self._bytes() + more_bytes > MOST_BYTES:
            raise InputError(Problem(f"the workbench keeps at most {MOST_BYTES // limits.MB} MB", _MAKE_ROOM))

    def check_room_for_result(self) -> None:
        """Raise an `InputError` unless another result can be kept."""
        if len(self._results()) >= MOST_RESULTS:
            raise InputError(Problem(f"the workbench keeps at most {MOST_RESULTS} results", _MAKE_ROOM))
        self._forget_unused_files(0)
        self.check_room(0)

    def _results(self) -> set[Asked]:
        return {asked for desk in list(self.by_tab.values()) for asked in desk.results}

    def _bytes(self) -> int:
        return sum(map(len, list(self._files.values()))) + sum(len(asked.archive) for asked in self._results())

    def _forget_unused_files(self, more_bytes: int) -> None:
        """Make room by forgetting files that no inputs name, the oldest first. Until then, Undo can go back to them."""
        saved = [desk.saved for desk in self.by_tab.values()]
        named = repr([*saved, *(asked.inputs for asked in self._results())])
        for file_id in [file_id for file_id in self._files if file_id not in named]:
            if self._bytes() + more_bytes <= MOST_BYTES // 2 and len(self._files) <= _NEWEST_FILES:
                return
            del self._files[file_id]
