"""What every report on bids and margins says of the model behind them."""

from __future__ import annotations

from auction.domain.scenario import Scenario
from auction.domain.words import count, money, percent
from auction.report.views.shared.basis import Basis
from auction.study.bidding.findings import ShowsIncentivesOnly
from auction.study.bidding.margins import Valuation
from auction.study.costs import Outlook

INCENTIVES_ONLY = ShowsIncentivesOnly().sentence()


def cost_assumption(scenario: Scenario) -> str:
    """Where a scenario's costs come from, in a sentence."""
    without_cost = [pair for pair in scenario.pairs if pair.cost is None]
    if not without_cost:
        return "Every pair's cost is as the scenario gives it."
    return f"The offer price stands for the cost of {len(without_cost):,} of {count(len(scenario.pairs), 'pair')}."


def margin_basis(scenario: Scenario, outlook: Outlook) -> Basis:
    """What the margins in a scenario assume, of costs and under an outlook."""
    replacement = Valuation.of(outlook, scenario).replacement_price
    return [
        ("Costs, assumed", cost_assumption(scenario)),
        (
            "Margins, assumed",
            f"Discounted at {percent(outlook.discount_rate)} a year. A pair that bids a shorter contract earns "
            f"{money(replacement)} for its remaining years. No unit passes its cap, or withdraws unless "
            "that cap is below its cost.",
        ),
    ]
