"""From the constraints table to a tree of areas, net of earlier awards."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

from auction.domain.areas import Area
from auction.domain.cures import IGNORE, Remedy, offer
from auction.domain.money import mw
from auction.domain.words import listed, megawatts
from auction.files import limits
from auction.files.cells.cell import shown
from auction.files.cells.values import NOTHING
from auction.files.tables.headers.headings import GUESSED, heading
from auction.files.tables.table import ReadTable

AREA_WITHOUT_OFFERS = "area-without-offers"  # the code of a warning
_MOST_NAMES_TRIED = 30
_ALIKE = 0.8  # as difflib scores two names
_LABELS = {"level", "id", "code", "no", "number", "rank", "order", "yr", "version"}  # figures that are not quantities


class AreasRead(NamedTuple):
    """What the constraints table holds."""

    areas: tuple[Area, ...] | None  # None if not even their names could be read
    ancestors: dict[int, set[int]]  # the areas around each inner area, all by their index in the table


def read_areas(table: ReadTable, offered_in: Iterable[str | None] = ()) -> AreasRead:
    """The areas of a constraints `table`. Faults go to its log. `offered_in` has the area that each offer names."""
    if not table.has("area") or (not table.ok and not len(table)):
        return AreasRead(None, {})

    _check_requirements_were_read(table)
    _check_gross_and_net(table)
    _blame_misspelt(table, offered_in)
    indexes = _indexes_by_name(table)
    parents = _parents(table, indexes)
    _check_awards(table, parents)
    areas = tuple(_area(table, index, parents) for index in indexes.values())
    return AreasRead(areas, _ancestors(table, parents))


def check_served(table: ReadTable, read: AreasRead, offered_in: set[str | None]) -> None:
    """Warn of a requirement with no offers. It is often a totals row, or an area whose inner ones lack their parent.

    Args:
        table: the constraints, which have no errors.
        read: what `read_areas` made of them.
        offered_in: the areas that the offers name.
    """
    areas = read.areas or ()
    served = set()
    for index, area in enumerate(areas):
        if area.name in offered_in:
            served.add(index)
            served.update(read.ancestors.get(index, ()))

    for index, area in enumerate(areas):
        if area.required_kw and index not in served:
            message = f"no offer lies in {shown(area.name)}, so it will end short"
            table.warn(index, "area", message, code=AREA_WITHOUT_OFFERS)


def _blame_misspelt(table: ReadTable, offered_in: Iterable[str | None]) -> None:
    """Where several cells agree on a name that is no area, and none names an area like it, that area is the slip."""
    naming = Counter(name for name in (*offered_in, *table["parent"]) if name)
    named = {name.casefold() for name in naming}
    areas = {name.casefold(): index for index, name in enumerate(table["area"]) if name}
    unnamed = [name for name in areas if name not in named]
    for name, cells in naming.most_common(_MOST_NAMES_TRIED):
        if cells < 2 or name.casefold() in areas:
            continue
        alike = get_close_matches(name.casefold(), unnamed, n=1, cutoff=_ALIKE)
        if alike:
            index = areas[alike[0]]
            message = f"nothing lies in {shown(table['area'][index])}, but {cells:,} rows name {shown(name)}"
            table.error(index, "area", message, f"did you mean {shown(name)}? If not, add a row for that area")
            table["area"][index] = name  # so that those rows are not blamed too
            areas[name.casefold()] = index
            unnamed.remove(alike[0])


def _check_requirements_were_read(table: ReadTable) -> None:
    """Refuse a table with no requirements if a column that was not read may hold them."""
    if not table.header or table.has("required_mw"):
        return
    suspects = [text for text in table.unread_figures if _LABELS.isdisjoint(heading(text).stem)]
    if not suspects and not table.has("maximum_mw"):
        suspects = list(table.header.unread.values())
    if not suspects:
        return

    suspect = suspects[0]
    cure = offer(
        Remedy(table.spec.name, suspect, "required_mw", f"if {shown(suspect)} is that column"),
        Remedy(table.spec.name, suspect, IGNORE, "if there are no requirements"),
    )
    table.error(None, None, "no column 'required_mw', so every requirement would be 0", cure)


def _check_gross_and_net(table: ReadTable) -> None:
    """See that earlier awards are taken once from a requirement that is headed as gross, or as net beside it."""
    if not table.header or not table.has("required_mw"):
        return
    required = table.header.matches["required_mw"]
    theirs = table.header.theirs(required)
    if "gross" in required.heading.stem and not table.has("awarded_mw"):
        as_net = Remedy(table.spec.name, theirs, "required_mw", "if there are none")
        message = f"{shown(theirs)} is gross, and no column gives earlier awards"
        table.error(None, "required_mw", message, offer(as_net, by_hand="add a column 'awarded_mw'"))
    elif (
        "net" in required.heading.stem
        and table.ok
        and any("gross" in heading(text).stem for text in table.header.texts)
    ):
        awarded = table["awarded_mw"]  # they have been taken already, and `_area` takes them again
        table.columns["required_mw"] = [
            net + earlier for net, earlier in zip(table["required_mw"], awarded, strict=True)
        ]
    elif "net" in required.heading.stem and any(table["awarded_mw"]):
        awards = table.header.theirs(table.header.matches["awarded_mw"])
        cure = offer(
            Remedy(table.spec.name, awards, IGNORE, "if they have been taken already"),
            Remedy(table.spec.name, theirs, "required_mw", "if not"),
        )
        table.error(None, "required_mw", f"{shown(theirs)} is net, and {shown(awards)} would be taken from it", cure)


def _indexes_by_name(table: ReadTable) -> dict[str, int]:
    """Each area's index in the table, by its case-folded name."""
    indexes: dict[str, int] = {}
    for index, name in enumerate(table["area"]):
        if name is None:
            continue
        first = indexes.setdefault(name.casefold(), index)
        if first != index:
            message = f"area {shown(name)} is also in row {table.row(first)}"
            table.error(index, "area", message, "give each area one row")
    return indexes


def _parents(table: ReadTable, indexes: dict[str, int]) -> dict[int, int]:
    """The parent of each inner area, both by their index in the table."""
    parents = {}
    is_guessed = bool(table.header and table.has("parent") and table.header.matches["parent"].rank == GUESSED)
    for index, name in enumerate(table["parent"]):
        if name is None or (is_guessed and name == table["area"][index]):  # as Ireland's "Jurisdiction" is Ireland
            continue
        if name.casefold() in indexes:
            parents[index] = indexes[name.casefold()]
        elif name.casefold() not in NOTHING:
            names = [table["area"][known] for known in indexes.values()]
            table.error(index, "parent", f"unknown area {shown(name)}", table.log.suggest(name, names))
    return parents


def _area(table: ReadTable, index: int, parents: dict[int, int]) -> Area:
    required_kw = table["required_mw"][index] or 0
    maximum_kw = table["maximum_mw"][index]
    awarded_kw = table["awarded_mw"][index] or 0
    if maximum_kw is not None and maximum_kw < required_kw:
        table.warn(index, "maximum_mw", "the maximum is below the requirement, so one of them will be violated")

    return Area(
        name=table["area"][index],
        parent=table["area"][parents[index]] if index in parents else None,
        required_kw=max(0, required_kw - awarded_kw),
        maximum_kw=None if maximum_kw is None else max(0, maximum_kw - awarded_kw),
        shortfall_price=table["shortfall_price"][index],
        excess_price=table["excess_price"][index],
    )


def _check_awards(table: ReadTable, parents: dict[int, int]) -> None:
    """Warn where an area's earlier awards are less than those of the areas inside it, which they should include."""
    awarded_kw = [kw or 0 for kw in table["awarded_mw"]]
    children: dict[int, list[int]] = {}
    for index, parent in parents.items():
        children.setdefault(parent, []).append(index)

    for parent, inner in children.items():
        inner_kw = sum(awarded_kw[index] for index in inner)
        if inner_kw > awarded_kw[parent]:
            names = listed(shown(table["area"][index]) for index in inner if awarded_kw[index])
            around = f"{megawatts(mw(awarded_kw[parent]))} in {shown(table['area'][parent])} around it"
            message = f"{megawatts(mw(inner_kw))} are awarded in {names}, but only {around}"
            table.warn(parent, "awarded_mw", message, "an area's awarded_mw includes that of the areas inside it")


def _ancestors(table: ReadTable, parents: dict[int, int]) -> dict[int, set[int]]:
    """The areas around each inner area, by index. A cycle or too many levels is an error."""
    if parents.keys().isdisjoint(parents.values()):  # two levels, as is usual, are not worth a slower start
        return {index: {parent} for index, parent in parents.items()}
    import networkx as nx

    tree = nx.DiGraph((parent, index) for index, parent in parents.items())
    cycles = list(nx.simple_cycles(tree))
    for first in sorted(min(cycle) for cycle in cycles):
        outwards = list(nx.dfs_preorder_nodes(tree.reverse(copy=False), first))[: limits.LEVELS]
        circle = " in ".join(shown(table["area"][index]) for index in [*outwards, first])
        table.error(first, "parent", f"a cycle of areas, {circle}", "leave the outermost area's parent blank")
    if cycles:
        return {}

    levels = list(nx.topological_generations(tree))
    if len(levels) > limits.LEVELS:
        for index in levels[limits.LEVELS]:
            table.error(index, "parent", f"areas nest more than {limits.LEVELS} levels deep", "that is the limit")
        return {}
    return {index: nx.ancestors(tree, index) for index in parents}
