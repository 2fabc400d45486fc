"""Unread columns that say which rows count: statuses, sides, signs, runs and markets.

Each is an error, since to pass over it would add up rows that do not belong together.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from types import UnionType
from typing import NamedTuple

from auction.domain.cures import IGNORE, MOST_WORDED, Remedy, offer
from auction.files.cells.cell import Cell, shown
from auction.files.cells.numbers import figure
from auction.files.tables.body import Body
from auction.files.tables.columns import Day, Number, Text, Time
from auction.files.tables.headers.header import Header, quoted
from auction.files.tables.headers.headings import heading
from auction.files.tables.located import Located
from auction.files.tables.renaming import cell_text

MOST_KINDS = 12  # a column with more values than this names things, and does not sort rows into kinds
_SAMPLE = 200  # rows whose figures are looked at

_STANDS = re.compile(
    r"(?:(?:conditionally|provisionally|fully|partly|partially) )?(?:(?:pre-?)?qualified|accepted|approved"
    r"|submitted|valid(?:ated)?|active|live|confirmed|final|successful|awarded|cleared|eligible|ok)"
)
_FALLS = re.compile(
    r"(?:withdr[ae]wn?|rejected|refused|declined|cancell?ed|superseded|replaced|terminated|deleted|void|failed"
    r"|lapsed|expired|excluded|retired|opted.out|(?:not |non-?|un|in|dis)" + _STANDS.pattern + r")\b"
)
_STAGES = re.compile(r"existing|new|refurbished|operat\w+|commission\w+|planned|consented|under construction|.*binding")
_DATED = re.compile(r"(?<![\d.,])(?:19|20)\d\d(?!\d)|\d\d/\d\d")
_RUN = re.compile(r"indicative|initial|provisional|[md] ?\+ ?\d+|re-?(?:run|settlement).*|(?:run|v|rev) ?\d+")
_AGAINST_THE_SIGN = re.compile(r"dr|debit|buy|bought|purchased?|consumption|payable|(?:active )?import(?: .*)?")
_NEGATIVE_MARKS = {"b", "d", "-", "-1"}  # beside their opposites, or under a heading of sides
_PAIRED_MARKS = ({"b", "s"}, {"d", "c"}, {"-", "+"}, {"-1", "1"})
_OF_SIDES = {"side", "sign", "direction", "buy", "b", "debit", "dr", "dc"}
_OTHER_MARKET = re.compile(
    r"(?:bzn|cta|mba)\|(?!ie|nie|sem).*|(?:gb|fr|de|nl|be|es|no\d|dk\d|se\d)(?:-lu)?"
    r"|great britain|france|germany|netherlands|belgium|spain"
)
_OF_STATUS = re.compile(
    r"(?:(?:(?:pre)?qualification|application|bid|offer|award|unit|cmu|row|record) )?(?:status|decision|outcome)"
    r"|(?:in|ex)cluded?(?: .*)?"
)
_OF_CASES = {"scenario", "case", "sensitivity"}
_OF_RUNS = {"run", "version", "revision", "rev", "iteration", *_OF_CASES}
# Two rows that differ only in one of these both count, as two trades or two like awards do.
_OF_PARTS = {"id", "ref", "no", "number", "pair", "band", "step", "tranche", "block", "contract"}
_OF_AWARDS = {"auction", "date"}  # likewise, unless the table is a series


def is_status(text: str) -> bool:
    """Whether a cell says that its row stands or falls, as Qualified and Withdrawn do."""
    return bool(_STANDS.fullmatch(text.casefold()) or _FALLS.match(text.casefold()))


def are_dated(cells: Sequence[object]) -> bool:
    """Whether there are cells, and each is a date or has a year, as under "Submitted" or "Delivery"."""
    return bool(cells) and all(_DATED.search(str(cell)) for cell in cells)


class _Verdict(NamedTuple):
    """What a column says of its rows."""

    what: str
    unwanted: Collection[str] = ()  # the values whose rows cannot be read as they are
    by_hand: str = ""  # the cure, where to ignore the column would be wrong


class RowKinds:
    """Looks among a table's unread columns for those that say which rows count.

    Args:
        table: Takes the errors.
        header: Its header.
        body: Its rows of data.
        repeated_hour: The rows whose time comes twice on the clock, and so may rightly be alike.
    """

    def __init__(self, table: Located, header: Header, body: Body, repeated_hour: Collection[int]) -> None:
        self.table = table
        self.header = header
        self.body = body
        self.repeated_hour = repeated_hour
        self._is_series = bool(table.spec.series or (table.spec.time_column and not self._positions(Text)))

    def check(self, positions: Sequence[int]) -> set[int]:
        """Refuse those of these columns that say which rows count, and give their positions."""
        kinds = {}
        for position in positions:
            cells = self.body.distinct(position)
            if 0 < len(cells) <= MOST_KINDS:
                kinds[position] = list(dict.fromkeys(map(cell_text, cells)))

        verdicts = {position: self._verdict(position, values) for position, values in kinds.items()}
        for position in self.header.choices.keys() - self.header.ignored:  # to choose debits does not sign them
            kinds[position] = list(map(cell_text, self.body.distinct(position)))
            if self._against_the_sign(position, kinds[position]):
                verdicts[position] = self._verdict_on_sides(position, kinds[position])
        if not any(verdicts.values()):
            verdicts = dict.fromkeys(
                self._tells_rows_apart(kinds), _Verdict("tells apart rows that are otherwise alike")
            )

        for position, verdict in verdicts.items():
            if verdict:
                self._refuse(position, kinds[position], verdict)
        return {position for position, verdict in verdicts.items() if verdict}

    def _verdict(self, position: int, values: list[str]) -> _Verdict | None:
        """What a column's values say of their rows, if they say which count."""
        is_notes = position not in self.header.unread
        says_fallen = _FALLS.fullmatch if is_notes else _FALLS.match
        fallen = [value for value in values if says_fallen(value.casefold())]
        if fallen and not self._are_awarded_nothing(position, fallen):
            return _Verdict("gives statuses", fallen)
        if is_notes or fallen:
            return None

        foreign = [value for value in values if _OTHER_MARKET.fullmatch(value.casefold())]
        if foreign and self._is_series and not self._positions(Text):
            return _Verdict("names another market than the SEM", foreign, "give the SEM's own figures")
        if self._against_the_sign(position, values):
            return self._verdict_on_sides(position, values)
        if len(values) < 2 or self._is_series:  # in a series, only rows that share a time can be rivals
            return None

        name = " ".join(heading(self.header.texts[position]).stem)
        is_of_status = _OF_STATUS.fullmatch(name) or is_status(name)
        all_stand = all(_STANDS.fullmatch(value.casefold()) or _STAGES.fullmatch(value.casefold()) for value in values)
        if is_of_status and not all_stand and not _are_figures(values) and not are_dated(values):
            return _Verdict("gives statuses")
        return None if self._words(position).isdisjoint(_OF_CASES) else _Verdict("gives cases")

    def _verdict_on_sides(self, position: int, values: list[str]) -> _Verdict | None:
        """Sides are harmless where the figures bear their signs already, or where there is only one and no sign."""
        opposed = self._against_the_sign(position, values)
        signed = []
        for column in self.table.spec.columns:
            is_amount = isinstance(column.kind, Number) and column.kind.unit in ("EUR", "MWh")
            if is_amount and self.table.has(column.name):
                signed.append(self.header.matches[column.name].position)
        if not signed:
            are_trades = not any("import" in value.casefold() for value in opposed)
            is_mixed = are_trades and len(values) > 1 and position not in self.header.choices
            return _Verdict("gives sides") if is_mixed and self._positions(Text) else None

        # The side is that of the first amount or volume. A meter reading beside it has its own sign.
        if any(figure(cell) > 0 for cell in self._cells(position, opposed, signed[0])):
            return _Verdict("gives sides or signs", opposed, f"make the figures of {quoted(opposed)} negative")
        return None

    def _tells_rows_apart(self, kinds: Mapping[int, list[str]]) -> list[int]:
        """One column, or none, in which rows differ that are otherwise about the same thing. A run's goes first."""
        runs = []
        others = []
        for position, values in kinds.items():
            words = self._words(position)
            if len(values) < 2 or position not in self.header.unread:
                continue
            both_count = _OF_PARTS if self._is_series else _OF_PARTS | _OF_AWARDS
            if not words.isdisjoint(_OF_RUNS) or any(_RUN.fullmatch(value.casefold()) for value in values):
                runs.append(position)
            elif words.isdisjoint(both_count) and not _are_figures(values):
                others.append(position)

        subject = self._positions(Text)[:1] + self._positions(Time | Day)
        for positions, key in ((runs, subject), (others, self._key())):
            count = self.body.count_distinct(key, self.repeated_hour) if positions else len(self.table)
            if count + len(self.repeated_hour) >= len(self.table):
                continue
            for position in positions:
                if self.body.count_distinct([*key, position], self.repeated_hour) > count:
                    return [position]
        return []

    def _key(self) -> list[int]:
        """The columns in which no two rows should agree: a series' times and names, or else all that are read."""
        if self._is_series:
            names = [match.position for name, match in self.header.matches.items() if name in self.table.spec.series]
            return names + self._positions(Time | Day)
        return [match.position for match in self.header.matches.values()]

    def _positions(self, kind: type | UnionType) -> list[int]:
        """Where the columns of a kind are, in the order in which the table declares them."""
        matches = (self.header.matches.get(column.name) for column in self.table.spec.columns)
        return [match.position for match in matches if match and isinstance(match.column.kind, kind)]

    def _words(self, position: int) -> set[str]:
        return set(heading(self.header.texts[position]).stem)

    def _against_the_sign(self, position: int, values: Sequence[str]) -> list[str]:
        """Those of a column's values that would make a figure negative: a debit, a purchase or an import."""
        folded = {value.casefold() for value in values}
        has_marks = folded in _PAIRED_MARKS or not self._words(position).isdisjoint(_OF_SIDES)
        opposed = []
        for value in values:
            if _AGAINST_THE_SIGN.fullmatch(value.casefold()) or (has_marks and value.casefold() in _NEGATIVE_MARKS):
                opposed.append(value)
        return opposed

    def _rows(self, position: int, values: Collection[str]) -> Sequence[int]:
        return self.body.where(position, lambda cell: cell_text(cell) in values)

    def _cells(self, position: int, values: Collection[str], column: int) -> list[Cell]:
        """The cells in another column, of the first rows that have one of these values."""
        return [self.body.cell(row, column) for row in self._rows(position, values)[:_SAMPLE]]

    def _are_awarded_nothing(self, position: int, values: Collection[str]) -> bool:
        """Whether such rows count for nothing anyway, as a loser's award of 0 MW does."""
        awarded = self.header.matches.get("cleared_mw")
        return awarded is not None and not any(map(figure, self._cells(position, values, awarded.position)))

    def _refuse(self, position: int, values: Sequence[str], verdict: _Verdict) -> None:
        name = self.table.spec.name
        text = self.header.texts[position]
        values = sorted(values, key=lambda value: self._rows(position, [value])[0])
        keep = []
        for value in values:
            if value not in verdict.unwanted:
                keep.append(Remedy(name, text, value, f"to keep the rows with {shown(value)}", setting="where"))
        remedies = keep[:MOST_WORDED]
        if not verdict.by_hand:
            remedies.append(Remedy(name, text, IGNORE, "if every row counts"))
        cure = offer(*remedies, by_hand=verdict.by_hand, others=keep[MOST_WORDED:])
        message = f"the column {shown(text)} {verdict.what} ({quoted(values)}), and is not read"
        self.table.log.error(self.table.at_header(message, cure))


def _are_figures(values: Sequence[str]) -> bool:
    """Whether some are numbers, other than the 1 and 0 of yes and no."""
    return any(figure(value) not in (0, 1) for value in values)
