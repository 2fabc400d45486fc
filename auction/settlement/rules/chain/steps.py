"""The trace of a Settlement Document: each capacity line from the weeks in which it arose, and then the total."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction

from auction.domain.words import listed
from auction.settlement.results.trace import Step, added, eur, fig, shared
from auction.settlement.rules.capacity.steps import DESIGN
from auction.settlement.rules.chain.formula import CAPACITY_LINES, FUNDS, LINES, Accrual, Weekly


def line_in_words(line: str) -> str:
    """A line of a Settlement Document, as a sentence names it."""
    return "TEG compensation" if line == "ctegac" else line.replace("_", " ")


def document_steps(
    version: str, sunday: date, participant: str, document: Counter[str], accruals: Sequence[Accrual], demand: Weekly
) -> Iterator[Step]:
    """Trace one participant's Settlement Document.

    Args:
        version: The version of the chain that was settled.
        sunday: The first day of the Billing Period.
        participant: Whose document it is.
        document: Its lines, in cents.
        accruals: The capacity lines of all weeks and participants.
        demand: Each supplier's demand in each week.
    """

    def step(figure: str, cents: int, *, paragraph: str, inputs: str, arithmetic: str) -> Step:
        return Step(
            figure=figure,
            subject=participant,
            period=str(sunday),
            value=eur(cents),
            paragraph=paragraph,
            version=version,
            standing="assumed",
            inputs=inputs,
            arithmetic=arithmetic,
        )

    due_now = [accrual for accrual in accruals if accrual.due == sunday and participant in accrual.lines]
    for line in CAPACITY_LINES:
        if not document[line]:
            continue
        figure = line_in_words(line).capitalize()
        weekly = {accrual.week: accrual.lines[participant][line] for accrual in due_now}

        is_suppliers_line = line in FUNDS
        if is_suppliers_line:
            for accrual in due_now:
                inputs, arithmetic = _suppliers_share(accrual, line, participant, demand)
                yield step(figure, weekly[accrual.week], paragraph=DESIGN, inputs=inputs, arithmetic=arithmetic)
        if len(weekly) > 1 or not is_suppliers_line:
            inputs = f"what arose in the weeks from {listed(map(str, weekly), 6)}"
            arithmetic = f"{added(weekly.values())} = {eur(document[line])}"
            yield step(figure, document[line], paragraph=DESIGN, inputs=inputs, arithmetic=arithmetic)

    lines = {line: document[line] for line in LINES if document[line]}
    total = sum(lines.values())
    inputs = "; ".join(f"{line_in_words(line)} {eur(cents)}" for line, cents in lines.items())
    arithmetic = f"{added(lines.values())} = {eur(total)}"
    yield step("Settlement Document", total, paragraph="G.5.7.5", inputs=inputs or "no amounts", arithmetic=arithmetic)


def _suppliers_share(accrual: Accrual, line: str, supplier: str, demand: Weekly) -> tuple[str, str]:
    """The inputs and the arithmetic of a supplier's share of one week's capacity payments or difference charges."""
    holders_line = FUNDS[line]
    holders_total = sum(lines[holders_line] for lines in accrual.lines.values())
    suppliers_mwh = demand[accrual.week].get(supplier, Fraction(0))
    all_mwh = sum(demand[accrual.week].values(), Fraction(0))
    inputs = (
        f"all {line_in_words(holders_line)}s of the week from {accrual.week} {eur(holders_total)}; "
        f"demand {fig(suppliers_mwh)} of {fig(all_mwh)} MWh"
    )
    return inputs, shared(-holders_total, suppliers_mwh, all_mwh, accrual.lines[supplier][line])
