"""Errors and warnings, gathered so that a user sees them all at once."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from auction.domain.problems import InputError, Problem, TableRead, suggest
from auction.files import limits

_COMPARISONS = 50_000  # of an unknown name with a known one, after which no more are suggested


class ProblemLog:
    """What reading one input has found so far."""

    def __init__(self) -> None:
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.error_count = 0  # listed or not
        self.decimal_marks: dict[str, set[str]] = {}  # those seen in tables, by the tables' delimiter
        self.spellings: dict[str, dict[str, str]] = {}  # the first of each name in any table, by column
        self.tables: dict[str, TableRead] = {}  # how each was read, by its name
        self.date_doubts: list[Problem] = []  # of the order of day and month, which may explain a gap
        self._cures: dict[tuple[str, int], str] = {}
        self._compared = 0

    def error(self, problem: Problem) -> None:
        """Note something that makes the input unusable. Past the limit, errors are only counted."""
        self.error_count += 1
        if len(self.errors) < limits.PROBLEMS:
            self.errors.append(problem)

    def warn(self, problem: Problem) -> None:
        """Note something doubtful, which does not stop the input from being used."""
        if len(self.warnings) < limits.PROBLEMS:
            self.warnings.append(problem)
        elif len(self.warnings) == limits.PROBLEMS:
            self.warnings.append(Problem("more warnings are not listed"))

    def checkpoint(self) -> Callable[[], None]:
        """A function that forgets every problem noted after this call."""
        errors_listed = len(self.errors)
        warnings_listed = len(self.warnings)
        error_count = self.error_count

        def forget() -> None:
            del self.errors[errors_listed:]
            del self.warnings[warnings_listed:]
            self.error_count = error_count

        return forget

    def suggest(self, name: str, known: Collection[str]) -> str:
        """The cure for an unknown name, at a bounded cost however many names are wrong."""
        key = (name, len(known))  # the count tells one list of names from another
        if key not in self._cures and self._compared < _COMPARISONS:
            self._compared += len(known) * (1 + len(name) // 20)  # a long name costs more to compare
            self._cures[key] = suggest(name, known)
        return self._cures.get(key, "check its spelling")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an `InputError` from the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.error(problem)

    def raise_errors(self) -> None:
        """Raise all errors, if there are any, file by file and row by row."""
        if not self.errors:
            return

        file_order: dict[str | None, int] = {}
        for problem in self.errors:
            file_order.setdefault(problem.file, len(file_order))
        problems = list(dict.fromkeys(self.errors))
        problems.sort(key=lambda problem: (file_order[problem.file], problem.row or 0))
        files_with_gaps = {problem.file for problem in problems if not (problem.row or problem.column)}
        doubts = [doubt for doubt in dict.fromkeys(self.date_doubts) if doubt.file in files_with_gaps]
        problems += [doubt for doubt in doubts if doubt not in problems]

        unlisted = self.error_count - len(self.errors)
        if unlisted:
            problems.append(Problem(f"{unlisted:,} more problems are not listed", "mend these and run again"))
        raise InputError(*problems)
