"""Versions of a rule side by side: who gains, and who loses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, repeat
from operator import add, itemgetter
from typing import Any

from auction.domain.columns import Column, Measure
from auction.domain.problems import Problem
from auction.settlement.results.base import FORMAT, Figure, Settlement, Traceable, table_property
from auction.settlement.results.listing import PARTICIPANT, PERIOD, UNIT, Listing, amount, largest
from auction.settlement.results.trace import Focus, Step

_DELAYED = ("have less deferred", "Paid sooner", "have more deferred", "Paid later")

Figures = Mapping[tuple[Any, ...], float | None]  # one version's figures, by the keys of their rows


class SettlementComparison(Traceable):
    """Each `change` is `proposed` less `baseline`: by default, after the modification less before it."""

    def __init__(self, results: Sequence[Settlement], varied: str = "") -> None:
        self._varied, self._headings = varied, {result._label: result._heading for result in results}
        self.results = {result._label: result for result in results}
        self.versions = tuple(self.results)
        self.baseline = self.versions[0]
        self.proposed = "after" if "after" in self.versions[1:] else self.versions[-1]
        self._main = main = self.results[self.proposed]
        self.rule, self.title, self.name, self.notes = main.rule, main.title, main.name, main.notes
        self.description, self.measure = main.description, main.measure
        self.warnings: tuple[Problem, ...] = tuple(dict.fromkeys(chain(*(result.warnings for result in results))))

    def __repr__(self) -> str:
        return f"<SettlementComparison {self.rule}: {', '.join(self.versions)}>"

    participants = table_property("participants", "Each participant's total under each version, biggest gain first.")
    units = table_property("units", "Each unit's total under each version, biggest gain first.")
    timeline = table_property("timeline", "Each period under each version.")

    @property
    def headline(self) -> list[Figure]:
        changes = [round(record[-1] * 100) for record in self._table("participants").records]
        if not changes:
            return [Figure("Rows that change", sum(row[-1] != 0 for row in self._table("rows").records))]
        up, more, down, less = _DELAYED if self._main._is_delay else ("gain", "Their gains", "lose", "Their losses")
        return [
            Figure(f"Participants that {up}", sum(change > 0 for change in changes)),
            Figure(more, sum(change for change in changes if change > 0) / 100, Measure.MONEY),
            Figure(f"Participants that {down}", sum(change < 0 for change in changes)),
            Figure(less, sum(change for change in changes if change < 0) / 100, Measure.MONEY),
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "rule": self.rule,
            "name": self.name,
            "versions": list(self.versions),
            "baseline": self.baseline,
            "proposed": self.proposed,
            "compared": self._main._compared,
            "skipped": [],
            **self.tables(),
            "results": [result.to_dict() for result in self.results.values()],
            **self._main._circumstances(self.warnings),
        }

    def _tables(self) -> dict[str, Listing]:
        results, main = self.results.values(), self._main._listings["rows"]
        columns = dict(zip(main.names, main.columns, strict=True))
        keys, compared = [columns[key] for key in self._main._keys], columns[self._main._compared]
        totals = self._each(amount("", ""))
        by_row = (self._column(result) for result in results)
        by_participant = (_totals(((one.participant,), one.cents) for one in result._amounts()) for result in results)
        by_unit = (_totals(((a.unit, a.participant), a.cents) for a in result._unit_amounts()) for result in results)
        by_period = ({(row["period"],): row["amount"] for row in result.over_time()} for result in results)
        skipped = [result._table("skipped") for result in results]
        sides = (self.baseline, self.proposed, "change")
        return {
            "rows": Listing(
                main.title,
                (*keys, *self._each(compared)),
                self._side_by_side(by_row),
                # Participants' totals say what changes in an amount, but not in a price.
                (*self._main._keys, *sides) if compared.measure is not Measure.MONEY else (),
                lambda rows: [row for row in rows if len({row[version] for version in self.versions}) > 1],
                f"{compared.heading}, under each version.",
            ),
            "participants": Listing(
                f"{self.measure}: who {'waits for what' if self._main._is_delay else 'gains and who loses'}",
                (PARTICIPANT, *totals),
                self._by_gain(by_participant),
                ("participant", *sides),
                largest("change"),
            ),
            "units": Listing(
                "Every unit", (UNIT, PARTICIPANT, *totals), self._by_gain(by_unit), caption=self._main._of_units
            ),
            "timeline": Listing("Over time", (PERIOD, *self._each(self._main._timed)), self._side_by_side(by_period)),
            **{name: self._stacked(name, one) for name, one in self._main._listings.items() if one.stacked},
            "skipped": skipped[0]._replace(records=list(dict.fromkeys(chain(*(table.records for table in skipped))))),
        }

    def _stacked(self, name: str, one: Listing) -> Listing:
        """Every version's rows, with those of each subject together."""

        def records() -> Iterator[tuple[Any, ...]]:
            each = [(label, *row) for label, result in self.results.items() for row in result._table(name).records]
            keys = 1 + next(place for place, column in enumerate(one.columns) if column.measure.numeric)
            yield from sorted(each, key=lambda record: [part or "" for part in record[1:keys]])

        columns = (self._version_column, *(column._replace(summed=False) for column in one.columns))
        essential = ("version", *one.essential) if one.essential else ()
        return one._replace(columns=columns, records=records(), essential=essential, notable=list)

    @property
    def _version_column(self) -> Column:
        if not self._varied:
            return Column("version", "Version")
        return Column("version", self._varied.replace("_", " ").capitalize(), words=self._headings)

    @property
    def _against(self) -> str:
        varied = f"{self._varied.replace('_', ' ')} at " * bool(self._varied)
        return f"{varied}{self._headings[self.proposed]} against {self._headings[self.baseline]}"

    def _each(self, figure: Column) -> list[Column]:
        """A column of this figure for each version, and one for its change."""
        versions = [
            figure._replace(name=version, heading=self._headings[version], meaning="") for version in self.versions
        ]
        return [*versions, figure._replace(name="change", heading="Change", meaning="", signed=True)]

    @staticmethod
    def _column(result: Settlement) -> Figures:
        main = result._table("rows")
        keys, value = [main.names.index(key) for key in result._keys], main.names.index(result._compared)
        *named, figures = (map(itemgetter(place), main.records) for place in (*keys, value))
        return dict(zip(zip(*named, strict=True), figures, strict=True))

    def _side_by_side(self, each: Iterable[Figures]) -> Iterator[tuple[Any, ...]]:
        """A row that a version lacks is one in which it pays nothing. None is a figure that it leaves undefined."""
        columns = dict(zip(self.versions, each, strict=True))
        keys = list(dict.fromkeys(chain(*columns.values())))
        figures = {version: list(map(column.get, keys, repeat(0.0))) for version, column in columns.items()}
        changes = map(_change, figures[self.baseline], figures[self.proposed])
        yield from map(add, keys, zip(*figures.values(), changes, strict=True))

    def _by_gain(self, each: Iterable[Figures]) -> Iterator[tuple[Any, ...]]:
        yield from sorted(self._side_by_side(each), key=lambda record: (-record[-1], record[0]))

    def _focus(self, what: Iterable[str | date]) -> Focus:
        return self._main._focus(what)

    def _rates(self) -> Iterator[Step]:
        return iter(
            {step._replace(version=""): step for one in self.results.values() for step in one._rates()}.values()
        )

    def _steps(self, focus: Focus) -> Iterator[Step]:
        seen: set[Step] = set()  # in the chain, most versions share most of their steps
        for result in self.results.values():
            steps = [step for step in result._steps(focus) if step not in seen]
            seen.update(steps)
            yield from steps


def _change(old: float | None, new: float | None) -> float | None:
    """Through decimals, so that 0.3 less 0.1 is 0.2."""
    if old is None or new is None:
        return None
    return 0.0 if old == new else float(Decimal(str(new)) - Decimal(str(old)))


def _totals(amounts: Iterable[tuple[tuple[Any, ...], int]]) -> Figures:
    sums: Counter[tuple[Any, ...]] = Counter()
    for key, cents in amounts:
        sums[key] += cents
    return {key: cents / 100 for key, cents in sums.items()}
