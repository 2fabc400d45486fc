"""What every report on bids and margins says of the model behind them."""

from __future__ import annotations

from auction.domain.scenario import Scenario
from auction.domain.words import count, money, percent
from auction.report.views.shared.basis import Basis
from auction.study.bidding.findings import ShowsIncentivesOnly
from auction.study.bidding.margins import Valuation
from auction.study.costs import Outlook

INCENTIVES_ONLY = ShowsIncentivesOnly().sentence()
BIDDING_TERMS = {
    "margin": "What an owner's awards earn over their costs, across all its units and years, as a present value.",
    "present value": "Money of later years, discounted to what it is worth in the first.",
}


def margin_basis(scenario: Scenario, outlook: Outlook) -> Basis:
    """What the margins in a scenario assume, of costs and under an outlook."""
    without_cost = [pair for pair in scenario.pairs if pair.cost is None]
    costs = "Every pair's cost is as the scenario gives it."
    if without_cost:
        costs = f"The offer price stands for the cost of {len(without_cost):,} of {count(len(scenario.pairs), 'pair')}."
    replacement = Valuation.of(outlook, scenario).replacement_price
    return [
        ("Costs, assumed", costs),
        (
            "Margins, assumed",
            f"Discounted at {percent(outlook.discount_rate)} a year. A pair that bids a shorter contract earns "
            f"{money(replacement)} for its remaining years. No unit passes its cap or withdraws.",
        ),
    ]
